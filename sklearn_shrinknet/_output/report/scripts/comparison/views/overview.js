// The first view of a comparison: the changed modules, the rewired genes and the changed edges.

const MOST_LISTED_MODULES = 25;

function changesView() {
  const content = [modulesSection(), columns(rewiredSection(), changedEdgesSection()), changesNetwork()];
  return { tab: "overview", content };
}

function modulesSection() {
  if (!data.modules.length) return null;
  const ofModule = (module) => data.modules[module];
  const moduleColumns = [
    { heading: "Module", cell: (module) => moduleLink(module) },
    { heading: "Genes", isNumber: true, cell: (module) => whole(ofModule(module).genes.length) },
    changeColumn((module) => ofModule(module).change, (module) => ofModule(module).direction),
    ...groupColumns("The mean correlation of the module's genes", (module) => ofModule(module).means),
    qColumn((module) => ofModule(module).q),
  ];
  const count = data.modules.filter(({ hasChanged }) => hasChanged).length;
  const rowClass = (module) => (ofModule(module).hasChanged ? null : "faint");
  return html(
    "section",
    { id: "modules" },
    html("h2", {}, `${counted(count, "changed module")}, of ${whole(data.modules.length)}`),
    note("A module is a set of co-expressed genes. The numbers are their mean correlation in each group."),
    table(moduleColumns, data.comparison.moduleOrder, { shown: clamp(count, 5, MOST_LISTED_MODULES), rowClass }),
  );
}

function rewiredSection() {
  const found = html("section", { id: "rewired" }, html("h2", {}, counted(rewired.size, "rewired gene")));
  if (!rewired.size) return found;
  const geneColumns = [{ heading: "Gene", cell: ({ gene }) => markedGene(gene) }];
  let explanation = "Their edges differ as a whole, even where no single edge differs significantly.";
  if (fits) {
    geneColumns.push(...groupColumns("Its correlation with its prediction from its neighbours", ({ gene }) => ofGene(fits, gene)));
    explanation += " The numbers are each gene's correlation with its prediction from its neighbours. They stay similar for a gene that has only exchanged its neighbours.";
  }
  geneColumns.push(qColumn(({ gene }) => geneQ[gene]), {
    heading: "Most changed edge",
    meaning: "The neighbour with which its partial correlation differs most",
    cell: ({ neighbours }) => (neighbours.length ? geneLink(neighbours[0]) : ""),
  });
  found.append(note(explanation), table(geneColumns, data.comparison.rewired, { shown: 12 }));
  return found;
}

function changedEdgesSection() {
  const found = html("section", { id: "changed" }, html("h2", {}, counted(allEdges.length, "changed edge")));
  if (!allEdges.length) {
    found.append(note("No single edge differs significantly. Detecting a changed edge takes more samples than detecting a changed gene or module."));
    return found;
  }
  const explanation = note(
    "The numbers are partial correlations: what is left of two genes' correlation when their ",
    "other neighbours are held fixed.",
  );
  found.append(explanation, changesTable(allEdges));
  return found;
}

function changeLine(edge) {
  const partials = partialsOf(edge);
  return {
    first: edges.first[edge],
    second: edges.second[edge],
    colour: data.edgeColours[edges.change[edge]],
    weight: Math.min(largest(partials) - smallest(partials), 1),
    words: `${edges.change[edge]} ${directionOr(edges.direction[edge])}`,
  };
}

// Lone pairs are read better in the table, so this draws the edges that share a gene.
function changesNetwork() {
  const isJoined = (edge) => edgesOf[edges.first[edge]].length + edgesOf[edges.second[edge]].length > 2;
  const joined = allEdges.filter(isJoined);
  if (!joined.length) return null;
  const genes = [...new Set(joined.flatMap((edge) => [edges.first[edge], edges.second[edge]]))];
  const drawn = live((width) => {
    const fitting = genesThatFit(genes, width);
    const among = edgesAmong(fitting).slice(0, LINES_PER_GENE * fitting.length);
    const changes = [...new Set(among.map((edge) => edges.change[edge]))];
    const key = legend(changes.map((change) => changeLabel(change, null)));
    const caption = among.length < joined.length ? `${whole(among.length)} of ${whole(joined.length)} are drawn.` : "";
    const drawing = networkPicture(fitting, among.map(changeLine), width, "Changed edges");
    return figure(drawing, { key, caption, isFramed: true });
  });
  return html("section", {}, html("h2", {}, "Changed edges that share a gene"), drawn);
}
