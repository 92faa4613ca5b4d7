// The first view: the map of families and modules, and the strongest edges.

// With more linked genes than this, a picture of them all would be a tangle.
const SMALL_NETWORK = 100;

function overviewView() {
  const content = [];
  if (data.modules.length) content.push(mapSection());
  if (allEdges.length) {
    const heading = html("h2", {}, strongestHeading());
    const listed = live(() => edgeTable([pairColumn()], allEdges, 12));
    const drawn = wholeNetwork();
    const both = drawn ? wideAndNarrow(drawn, listed) : html("div", { class: "narrow" }, listed);
    content.push(html("section", {}, heading, both, thinningOfEdges()));
  }
  return { tab: "overview", content, hasEdges: allEdges.length > 0 };
}

function strongestHeading() {
  const hasSolid = noise && !isDoubtful(0);
  return hasSolid ? "The strongest of the solid edges" : "The strongest edges";
}

function wholeNetwork() {
  const genes = linkedGenes();
  if (genes.length > SMALL_NETWORK) return null;
  const byBestEdge = sortedBy(genes, (gene) => edgesOf[gene][0]);
  return networkFigure(byBestEdge, "The network", "with the best edges");
}
