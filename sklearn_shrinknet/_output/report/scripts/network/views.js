// The views of one network, by the first part of their address.

function ownViews() {
  const views = new Map([
    ["overview", overviewView],
    ["gene", geneView],
    ["module", moduleView],
    ["family", familyView],
  ]);
  if (allEdges.length) views.set("edges", edgesView);
  if (data.traits) views.set("traits", traitsView);
  return views;
}
