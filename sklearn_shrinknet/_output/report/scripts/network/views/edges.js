// All the edges, in the order in which to follow them up.

// In a narrower table, the modules' names would push the chance of noise out of sight.
const WIDTH_FOR_MODULES = 600;

function edgesView() {
  const order = noise ? "The solid edges come first, by their strength." : "The strongest come first.";
  const explanation = note(
    "An edge joins two genes that are still correlated when the other genes are held fixed. ",
    `An edge does not show that one gene regulates the other. ${order}`,
  );
  const listed = live((width) => {
    const leading = [pairColumn()];
    if (data.modules.length && width >= WIDTH_FOR_MODULES) leading.push({ heading: "Module", cell: modulesOfEdge });
    return edgeTable(leading, allEdges, 50);
  });
  const content = [html("h2", {}, "Edges"), explanation, thinningOfEdges(), listed];
  return { tab: "edges", content, hasEdges: true };
}

function modulesOfEdge(edge) {
  const ends = [moduleOf[edges.first[edge]], moduleOf[edges.second[edge]]];
  if (ends[0] === ends[1]) return ends[0] === null ? "none" : moduleLink(ends[0]);
  const [first, second] = ends.map((module) => (module === null ? "none" : moduleLink(module, String(module))));
  return together(first, " and ", second);
}
