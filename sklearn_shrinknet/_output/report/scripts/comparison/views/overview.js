// The first view of a comparison: the changed modules, the rewired genes and the changed edges.

const MOST_LISTED_MODULES = 25;

function changesView() {
  const content = [modulesSection(), rewiredSection(), changedEdgesSection(), changesNetwork()];
  return { tab: "overview", content };
}

function modulesSection() {
  if (!data.modules.length) return null;
  const ofModule = (module) => data.modules[module];
  const moduleColumns = [
    moduleColumn("Module"),
    { heading: "Genes", value: (module) => ofModule(module).genes.length, format: whole },
    changeColumn((module) => ofModule(module).change, (module) => ofModule(module).direction),
    ...groupColumns("Mean correlation", (module) => ofModule(module).means),
    qColumn((module) => ofModule(module).q),
    ...cautionColumns(data.comparison.moduleOrder, (module) => ofModule(module).genes),
  ];
  const count = data.modules.filter(({ hasChanged }) => hasChanged).length;
  const rowClass = (module) => (ofModule(module).hasChanged ? null : "faint");
  return html(
    "section",
    { id: "modules" },
    html("h2", {}, `${counted(count, "changed module")}, of ${whole(data.modules.length)}`),
    note(`A module is a set of co-expressed genes. The numbers are their mean correlation in each group. ${ON_SCORES}`),
    table("Modules", moduleColumns, data.comparison.moduleOrder, { shown: clamp(count, 5, MOST_LISTED_MODULES), rowClass }),
  );
}

function rewiredSection() {
  const found = html("section", { id: "rewired", class: "narrow" }, html("h2", {}, counted(rewired.size, "rewired gene")));
  if (!rewired.size) return found;
  const geneColumns = [geneColumn("Gene", ({ gene }) => gene)];
  let explanation = "Their edges differ as a whole, even where no single edge differs significantly.";
  if (fits) {
    geneColumns.push(...groupColumns("Correlation with its prediction from its neighbours", ({ gene }) => ofGene(fits, gene)));
    explanation += " The numbers are each gene's correlation with its prediction from its neighbours. They stay similar for a gene that has only exchanged its neighbours.";
  }
  const rows = data.comparison.rewired;
  const genesOf = ({ gene }) => [gene];
  const mostChanged = {
    ...geneColumn("Most changed edge", ({ neighbours }) => neighbours[0]),
    meaning: "The neighbour with which its partial correlation differs most",
  };
  geneColumns.push(qColumn(({ gene }) => geneQ[gene]), mostChanged, ...cautionColumns(rows, genesOf));
  found.append(note(explanation), table("Rewired genes", geneColumns, rows, { shown: 12, genesOf }));
  return found;
}

function changedEdgesSection() {
  const found = html("section", { id: "changed", class: "narrow" }, html("h2", {}, counted(allEdges.length, "changed edge")));
  if (!allEdges.length) {
    found.append(note("No single edge differs significantly. Detecting a changed edge takes more samples than detecting a changed gene or module."));
    return found;
  }
  const explanation = note(
    "The numbers are partial correlations: what is left of two genes' correlation when their ",
    "other neighbours are held fixed.",
  );
  found.append(explanation, changesTable("Changed edges", allEdges));
  return found;
}

function changeLine(edge) {
  const partials = partialsOf(edge);
  return {
    first: edges.first[edge],
    second: edges.second[edge],
    colour: data.edgeColours[edges.change[edge]],
    weight: Math.min(largest(partials) - smallest(partials), 1),
    words: `${edges.change[edge]} ${directionText(edges.direction[edge])}`,
  };
}

// Lone pairs are read better in the table, so this draws the edges that share a gene.
function changesNetwork() {
  const isJoined = (edge) => edgesOf[edges.first[edge]].length + edgesOf[edges.second[edge]].length > 2;
  const joined = allEdges.filter(isJoined);
  if (!joined.length) return null;
  const genes = [...new Set(joined.flatMap(endsOf))];
  const drawn = live((width) => {
    const fitting = genesThatFit(genes, width);
    const among = edgesAmong(fitting).slice(0, LINES_PER_GENE * fitting.length);
    const changes = [...new Set(among.map((edge) => edges.change[edge]))];
    const key = [moduleKey(fitting), legend(changes.map((change) => changeLabel(change, null)), "thicker: a larger change")];
    const caption = among.length < joined.length ? `${whole(among.length)} of ${whole(joined.length)} are drawn.` : "";
    const title = `Changed edges ${groups.length === 2 ? directionText(null) : `between ${groups.join(", ")}`}`;
    return figure(title, networkPicture(fitting, among.map(changeLine), width, title), { key, caption, isFramed: true });
  });
  return html("section", {}, html("h2", {}, "Changed edges that share a gene"), drawn);
}
