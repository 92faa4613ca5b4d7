// What the views of a comparison share: the words, columns and panels for its groups.

const { geneQ, cautions, fits, levels, scatters } = data.comparison;
// In quotation marks, so that a group named "negative" is not read as a sign.
const groups = data.comparison.groups.map((name) => `“${name}”`);
const rewired = new Map(data.comparison.rewired.map((entry) => [entry.gene, entry]));

const ON_SCORES = "Correlations are those of the normal scores of the values' ranks, as in the tests.";

function changeLabel(change, direction) {
  const colour = data.edgeColours[change] ?? RULE;
  return html("span", {}, together(stroke(colour), change), direction ? [" ", nameCell(direction)] : null);
}

// With more than two groups, each change has its own direction: the places of two groups.
function directionText(direction) {
  const [from, to] = direction ?? [0, 1];
  return `from ${groups[from]} to ${groups[to]}`;
}

function changeColumn(changeOf, directionOf) {
  const heading = groups.length === 2 ? `Change in ${groups[1]}` : "Change";
  const between = (row) => directionOf(row) && directionText(directionOf(row));
  const value = (row) => [changeOf(row), between(row)].filter(Boolean).join(" ");
  return { heading, value, cell: (row) => changeLabel(changeOf(row), between(row)) };
}

// A column for each group. `valuesOf` gives a row's values, and `measure` says what they are.
function groupColumns(measure, valuesOf, prefix = null) {
  return groups.map((group, place) => {
    const saved = { heading: `${measure} in ${group}`, value: (row) => valuesOf(row)[place] };
    const heading = prefix ? `${prefix} in ${group}` : `In ${group}`;
    return { heading, meaning: saved.heading, value: saved.value, saved: [saved], format: decimal };
  });
}

// A gene's value in each group, from a list with a row for each group.
function ofGene(rows, gene) {
  return rows.map((row) => row[gene]);
}

function partialsOf(edge) {
  return edges.partial.map((inGroup) => inGroup[edge]);
}

function changesTable(name, someEdges) {
  const all = [
    pairColumn("Edge", (edge) => link(`edge/${edge}`, edgeName(edge))),
    changeColumn((edge) => edges.change[edge], (edge) => edges.direction[edge]),
    ...groupColumns("Partial correlation", partialsOf),
    qColumn((edge) => edges.q[edge]),
    ...cautionColumns(someEdges, endsOf),
  ];
  return table(name, all, someEdges, { shown: 12, genesOf: endsOf });
}

// The genes that a technical difference between the groups affects, and its kinds.
function cautionsAmong(genes) {
  const touched = genes.filter((gene) => cautions[gene].length);
  return { touched, kinds: [...new Set(touched.flatMap((gene) => cautions[gene]))].join(" and ") };
}

// A column for those differences, if any row has one.
function cautionColumns(rows, genesOf) {
  function value(row) {
    const genes = genesOf(row);
    const { touched, kinds } = cautionsAmong(genes);
    if (!touched.length) return null;
    return genes.length === 1 ? kinds : `${kinds} in ${whole(touched.length)} of ${whole(genes.length)}`;
  }
  const column = {
    heading: "Caution",
    meaning: "The groups differ in this, in so many of the genes. That alone can look like a change.",
    value,
    sortKey: (row) => -cautionsAmong(genesOf(row)).touched.length / genesOf(row).length,
    cell: (row) => (value(row) ? tag(value(row), "caution") : ""),
  };
  return rows.some(value) ? [column] : [];
}

function cautionText(genes) {
  const { touched, kinds } = cautionsAmong(genes);
  if (!touched.length) return "";
  const names = firstFew(touched.map((gene) => data.genes[gene]), 5);
  const share = genes.length > 2 ? ` (${whole(touched.length)} of these ${counted(genes.length, "gene")})` : "";
  return `The groups differ in the ${kinds} of ${names}${share}. That alone can look like a change.`;
}

function cautionNote(genes) {
  return cautionText(genes) ? warningNote(cautionText(genes)) : null;
}

// One panel for each group. `draw` gets the group's place and the width.
function groupPanels(width, detailOf, draw) {
  const each = panelWidth(width, groups.length);
  return groups.map((group, place) => ({ heading: `Group ${group}`, detail: detailOf(place), drawing: draw(place, each) }));
}

function withoutValuesNote() {
  return note("This page was written without the values and their groups, so it cannot show the samples.");
}

// Two genes against each other. A cloud is { axes, correlation }: one group's packed values across and up.

const SCATTER_ADVICE = "Be wary of a change that depends on a few points, or on a row of tied values.";

// The values' own correlation can be far from that of their normal scores, so both are named.
function valuesFigure(ends, clouds, ofScores) {
  const detailOf = (group) => `Correlation of these values ${decimal(clouds[group].correlation)}; of their normal scores ${decimal(ofScores[group])}`;
  return scatterFigure(ends, "", clouds, detailOf);
}

function scatterFigure(ends, suffix, clouds, detailOf) {
  const names = ends.map((gene) => data.genes[gene]);
  const points = clouds.map(({ axes }) => axes.map(unpack));
  const [across, up] = names.map((name, axis) => ({ title: name + suffix, values: points.flatMap((inGroup) => inGroup[axis]) }));
  const radius = 0.8 * markRadius(largest(points.map(([values]) => values.length)));
  const title = `${names[1]} against ${names[0]}${suffix}`;

  // All the groups have the same axes, and no colour that could be taken for an edge's sign.
  function draw(group, availableWidth) {
    const width = Math.min(availableWidth, 480);
    const height = 300;
    const frame = scatterFrame(width, height, across, up);
    const [xs, ys] = points[group];
    const marks = scatters.samples[group].map((name, sample) => {
      return mark(frame.x.at(xs[sample]), frame.y.at(ys[sample]), radius, { colour: SOFT }, tooltip(name));
    });
    return picture(width, height, `${title} in ${groups[group]}`, frame.axes, marks, trendLine(xs, ys, frame));
  }

  const counts = scatters.sizes.map((size, group) => {
    const drawn = scatters.samples[group].length;
    return `${drawn < size ? `${drawn} of ${whole(size)}, chosen at random,` : whole(size)} in ${groups[group]}`;
  });
  const caption = `Each point is a sample: ${counts.join("; ")}. ${cautionText(ends)}`;
  return live((width) => figure(title, groupPanels(width, detailOf, draw), { caption }));
}
