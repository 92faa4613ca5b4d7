// The first view of a comparison: the rewired genes and the changed edges.

function changesView() {
  const geneColumns = [
    { heading: "Gene", cell: geneLink },
    { heading: "Changed edges", isNumber: true, cell: (gene) => whole(edgesOf[gene].length) },
    { heading: "q-value", isNumber: true, cell: (gene) => probability(geneTests.q[gene]) },
  ];
  const { rewired } = geneTests;
  const genes = html("section", { id: "rewired" }, html("h2", {}, counted(rewired.length, "rewired gene")));
  if (rewired.length) genes.append(table(geneColumns, rewired));
  const changed = html("section", { id: "changed" }, html("h2", {}, counted(allEdges.length, "changed edge")));
  if (allEdges.length) changed.append(changesTable(pairColumn(), allEdges));
  return { tab: "overview", content: wideAndNarrow(changed, genes) };
}
