// What the views of a comparison share: the words, columns and panels for its groups.

const { groups, geneQ, cautions, fits, levels, scatters } = data.comparison;
const rewired = new Map(data.comparison.rewired.map((entry) => [entry.gene, entry]));

function changeLabel(change, direction) {
  const colour = data.edgeColours[change] ?? RULE;
  return html("span", {}, together(stroke(colour), change), direction ? [" ", nameCell(direction)] : null);
}

// With more than two groups, each change has its own direction.
function directionOr(direction) {
  return direction ?? `from ${groups[0]} to ${groups[1]}`;
}

function changeColumn(changeOf, directionOf) {
  const heading = groups.length === 2 ? `Change in ${groups[1]}` : "Change";
  return { heading, cell: (row) => changeLabel(changeOf(row), directionOf(row)) };
}

// A column for each group. `valuesOf` gives a row's values, or null.
function groupColumns(meaning, valuesOf, prefix = null) {
  return groups.map((group, place) => ({
    heading: prefix ? `${prefix}, ${group}` : group,
    meaning: `${meaning}, in ${group}`,
    isNumber: true,
    cell: (row) => decimal(valuesOf(row)?.[place] ?? null),
  }));
}

function qColumn(valueOf) {
  const meaning = "The false discovery rate at which this is found";
  return { heading: "q-value", meaning, isNumber: true, cell: (row) => probability(valueOf(row)) };
}

// A gene's value in each group, from a list with a row for each group.
function ofGene(rows, gene) {
  return rows.map((row) => row[gene]);
}

function partialsOf(edge) {
  return edges.partial.map((inGroup) => inGroup[edge]);
}

function edgeName(edge) {
  return `${data.genes[edges.first[edge]]} – ${data.genes[edges.second[edge]]}`;
}

function changesTable(someEdges) {
  const all = [
    { heading: "Edge", cell: (edge) => link(`edge/${edge}`, edgeName(edge)) },
    changeColumn((edge) => edges.change[edge], (edge) => edges.direction[edge]),
    ...groupColumns("The partial correlation", partialsOf),
    qColumn((edge) => edges.q[edge]),
  ];
  return table(all, someEdges, { shown: 12 });
}

// A gene's link, with a sign if a technical difference between the groups affects it.
function markedGene(gene) {
  if (!cautions[gene].length) return geneLink(gene);
  return [geneLink(gene), html("span", { class: "caution" }, ` differs in ${cautions[gene].join(" and ")}`)];
}

function cautionNote(genes) {
  const touched = genes.filter((gene) => cautions[gene].length);
  if (!touched.length) return null;
  const kinds = [...new Set(touched.flatMap((gene) => cautions[gene]))].join(" and ");
  const names = touched.slice(0, 5).map((gene) => data.genes[gene]).join(", ");
  const others = touched.length > 5 ? ` and ${whole(touched.length - 5)} more` : "";
  const share = genes.length > 2 ? ` (${whole(touched.length)} of these ${counted(genes.length, "gene")})` : "";
  const words = `The groups differ in the ${kinds} of ${names}${others}${share}. That alone can look like a change.`;
  return html("p", { class: "warnings" }, words);
}

// One panel for each group, side by side. `draw` gets the group's place and the width.
function groupPanels(subtitleOf, draw) {
  const panels = groups.map((group, place) => {
    const title = html("h4", {}, group, html("span", { class: "note" }, subtitleOf(place)));
    return html("div", {}, title, live((width) => draw(place, width)));
  });
  return html("div", { class: "panels" }, panels);
}

function withoutValuesNote() {
  return note("This page was written without the values and their groups, so it cannot show the samples.");
}

// Two genes against each other. A cloud is { axes, correlation }: one group's packed values across and up.

const SCATTER_ADVICE = "Each point is a sample. Be wary of a change that depends on a few points, or on a row of tied values.";

function scatterPanels(clouds, titles, measure) {
  return groupPanels(
    (group) => `${measure} ${decimal(clouds[group].correlation)}`,
    (group, width) => scatterFigure(clouds, titles, group, width),
  );
}

// All the groups have the same axes.
function scatterFigure(clouds, titles, group, availableWidth) {
  const points = clouds.map(({ axes }) => axes.map(unpack));
  const [across, up] = titles.map((title, axis) => ({ title, values: points.flatMap((inGroup) => inGroup[axis]) }));
  const width = Math.min(availableWidth, 480);
  const height = 300;
  const frame = scatterFrame(width, height, across, up);
  const [xs, ys] = points[group];
  const radius = 0.8 * markRadius(largest(points.map(([values]) => values.length)));
  const marks = scatters.samples[group].map((name, sample) => {
    return mark(frame.x.at(xs[sample]), frame.y.at(ys[sample]), radius, levelStyle(group), tooltip(name));
  });
  const description = `${titles[1]} against ${titles[0]} in ${groups[group]}`;
  const drawing = picture(width, height, description, frame.axes, marks, trendLine(xs, ys, frame));
  const size = scatters.sizes[group];
  const caption = xs.length < size ? `${xs.length} of ${whole(size)} samples, chosen at random.` : `${counted(size, "sample")}.`;
  return figure(drawing, { caption });
}
