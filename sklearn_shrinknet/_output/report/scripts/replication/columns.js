// What the views of a replication share: how an edge and a module fared in the second cohort.

const missingGenes = new Set(data.replication.missing);
const VERDICT_COLOURS = { preserved: "#0072b2", "much weaker": "#e69f00", "not preserved": "#d55e00", "not tested": RULE };
const EDGE_FILTERS = [
  { name: "all tested edges", keeps: () => true },
  { name: "edges that keep their sign", keeps: keepsSign },
  { name: "edges that change their sign", keeps: (edge) => !keepsSign(edge) },
];

const edgeFilter = choice("edges", EDGE_FILTERS.length);

function keepsSign(edge) {
  return edges.t[edge] > 0;
}

function outcomeColumns() {
  return [
    {
      heading: "Correlation here",
      meaning: "The marginal correlation of the two genes in the second cohort",
      value: (edge) => edges.correlation[edge],
      format: decimal,
    },
    {
      heading: "t value",
      meaning: "Positive where the sign holds. Above 2, the second cohort supports the edge by itself.",
      value: (edge) => edges.t[edge],
      format: (value) => decimal(value, 1),
    },
    { heading: "Same sign", value: (edge) => (keepsSign(edge) ? "yes" : "no") },
  ];
}

function keptNote(someEdges) {
  const shown = someEdges.filter(isShown);
  if (!shown.length) return null;
  const nKept = shown.filter(keepsSign).length;
  return html("p", { class: "kept" }, `The sign is kept by ${whole(nKept)} of ${counted(shown.length, "edge")}${noiseSuffix()}.`);
}

// Some edges, under a heading with the menu that chooses among them.
function testedEdges(heading, name, someEdges, shown) {
  const listed = live(() => {
    const filter = EDGE_FILTERS[edgeFilter.value];
    const kept = someEdges.filter(filter.keeps);
    const options = { shown, trailing: outcomeColumns(), suffix: `, ${filter.name}${noiseSuffix()}` };
    return [keptNote(someEdges), kept.length ? edgeTable(name, [pairColumn()], kept, options) : note(`There are no ${filter.name}.`)];
  });
  const filterMenu = menu("Show", EDGE_FILTERS.map((filter) => filter.name), edgeFilter, listed.redraw);
  const explanation = note(
    "Strength, sign and any chance of noise are from the first cohort. The t value is positive where the sign ",
    "holds; above 2, the second cohort supports the edge by itself.",
  );
  return html("section", { id: "tested" }, headingWith(heading, filterMenu), explanation, listed, thinningOfEdges());
}

function verdictLabel(verdict) {
  return together(stroke(VERDICT_COLOURS[verdict]), verdictWords(verdict));
}

function verdictWords(verdict) {
  return verdict === "much weaker" ? "preserved, but much weaker" : verdict;
}

function whyMissing(gene) {
  const reason = droppedAs.get(data.genes[gene]);
  return reason ? `dropped among the ${reason}` : "absent or constant";
}
