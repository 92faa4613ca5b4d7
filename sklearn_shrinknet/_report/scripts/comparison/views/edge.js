// One changed edge, with the samples behind it.

const MOST_GIVEN_NAMES = 12;

function changedEdgeView(address) {
  const edge = placeIn(allEdges, address);
  if (edge === null) return null;
  const ends = [edges.first[edge], edges.second[edge]];
  const title = html("h2", {}, geneLink(ends[0]), " – ", geneLink(ends[1]));
  const partials = groups.map((group, place) => `${decimal(edges.partial[place][edge])} in ${group}`);
  const facts = note(
    changeLabel(edges.change[edge], null),
    ` ${directionOr(edges.direction[edge])}: q = ${probability(edges.q[edge])}. `,
    `The partial correlation is ${partials.join(", ")}.`,
  );
  const heading = headingWith(title, previousAndNext("edge", allEdges, edge));
  return { tab: null, content: [heading, facts, cautionNote(ends), ...samplesBehind(edge)] };
}

function samplesBehind(edge) {
  if (!scatters) return [withoutValuesNote()];
  if (edge >= scatters.edges.length) {
    return [note(`To stay small, this page holds the samples of the best ${counted(scatters.edges.length, "edge")} only.`)];
  }
  const { given, groups: points } = scatters.edges[edge];
  const measured = groupPanels(
    (group) => `correlation ${decimal(points[group].correlation)}`,
    (group, width) => scatterFigure(edge, "values", group, width),
  );
  const tested = groupPanels(
    (group) => `partial correlation ${decimal(edges.partial[group][edge])}`,
    (group, width) => scatterFigure(edge, "residuals", group, width),
  );
  const advice = note("Each point is a sample. Distrust a change that rests on a few points, or on a row of equal values.");
  return [
    html("section", { id: "measured" }, html("h3", {}, "The values"), advice, measured),
    html("section", { id: "tested" }, html("h3", {}, "What was tested"), givenNote(given), tested),
  ];
}

function givenNote(given) {
  const start = "The same samples, as ranks on a common scale, with any covariates taken out.";
  if (!given.length) return note(start);
  let names = given.slice(0, MOST_GIVEN_NAMES).join(", ");
  if (given.length > MOST_GIVEN_NAMES) names += ` and ${given.length - MOST_GIVEN_NAMES} more`;
  return note(`${start} These neighbours are held fixed: ${names}.`);
}

// All the groups have the same axes.
function scatterFigure(edge, kind, group, availableWidth) {
  const points = scatters.edges[edge].groups.map((inGroup) => inGroup[kind].map(unpack));
  const [across, up] = [edges.first[edge], edges.second[edge]].map((gene, axis) => ({
    values: points.flatMap((inGroup) => inGroup[axis]),
    title: kind === "values" ? data.genes[gene] : `${data.genes[gene]}, adjusted`,
  }));
  const width = Math.min(availableWidth, 480);
  const height = 300;
  const frame = scatterFrame(width, height, across, up);
  const [xs, ys] = points[group];
  const radius = 0.8 * markRadius(largest(points.map(([values]) => values.length)));
  const marks = scatters.samples[group].map((name, sample) => {
    return mark(frame.x.at(xs[sample]), frame.y.at(ys[sample]), radius, levelStyle(group), tooltip(name));
  });
  const description = `${edgeName(edge)} in ${groups[group]}`;
  const drawing = picture(width, height, description, frame.axes, marks, trendLine(xs, ys, frame));
  const size = scatters.sizes[group];
  const caption = xs.length < size ? `${xs.length} of ${whole(size)} samples, chosen at random.` : `${counted(size, "sample")}.`;
  return figure(drawing, { caption });
}
