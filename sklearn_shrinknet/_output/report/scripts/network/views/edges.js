// All the edges, in the order in which to follow them up.

// In a narrower table, the modules' names would leave no space for the numbers.
const WIDTH_FOR_MODULES = 600;

function edgesView() {
  const order = noise ? "The solid edges come first, by their strength." : "The strongest come first.";
  const explanation = note(
    "An edge joins two genes that are still correlated when the other genes are held fixed. ",
    `An edge does not show that one gene regulates the other. ${order}`,
  );
  const listed = live((width) => {
    const leading = [pairColumn()];
    if (data.modules.length) leading.push(modulesColumn(width >= WIDTH_FOR_MODULES));
    return edgeTable("Edges", leading, allEdges, { shown: 50 });
  });
  const content = [html("h2", {}, "Edges"), explanation, thinningOfEdges(), listed];
  return { tab: "edges", content, hasEdges: true };
}

function modulesColumn(hasNames) {
  const saved = ["Gene's module", "Partner's module"].map((heading, end) => ({ heading, value: (edge) => moduleOf[endsOf(edge)[end]] }));
  const numbered = (module) => (module === null ? "none" : moduleLink(module, String(module)));
  function cell(edge) {
    const [first, second] = saved.map(({ value }) => value(edge));
    if (first !== second) return together(numbered(first), " and ", numbered(second));
    return hasNames && first !== null ? moduleLink(first) : numbered(first);
  }
  return { heading: "Module", value: saved[0].value, saved, cell };
}
