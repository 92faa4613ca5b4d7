// One changed edge, with the samples behind it.

const MOST_GIVEN_NAMES = 12;

function changedEdgeView(address) {
  const edge = placeIn(allEdges, address);
  if (edge === null) return null;
  const ends = endsOf(edge);
  const title = html("h2", {}, geneLink(ends[0]), " – ", geneLink(ends[1]));
  const partials = groups.map((group, place) => `${decimal(edges.partial[place][edge])} in ${group}`);
  const facts = note(
    changeLabel(edges.change[edge], null),
    ` ${directionText(edges.direction[edge])}: q = ${probability(edges.q[edge])}. `,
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
  const behind = scatters.edges[edge];
  const measured = valuesFigure(endsOf(edge), behind.measured, behind.ofScores);
  const detailOf = (group) => `Partial correlation ${decimal(edges.partial[group][edge])}`;
  const tested = scatterFigure(endsOf(edge), ", adjusted", behind.tested, detailOf);
  const advice = note(SCATTER_ADVICE);
  return [
    html("section", { id: "measured" }, html("h3", {}, "The values"), advice, measured),
    html("section", { id: "tested" }, html("h3", {}, "What was tested"), givenNote(behind.given), tested),
  ];
}

function givenNote(given) {
  const start = "The same samples, as normal scores of their ranks, with any covariates regressed out.";
  if (!given.length) return note(start);
  return note(`${start} These neighbours are held fixed: ${firstFew(given, MOST_GIVEN_NAMES)}.`);
}
