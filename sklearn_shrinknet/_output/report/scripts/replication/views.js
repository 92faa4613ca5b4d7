// The views of a replication, by the first part of their address.

function ownViews() {
  const views = new Map([
    ["overview", replicationView],
    ["module", replicatedModuleView],
    ["gene", replicatedGeneView],
  ]);
  if (allEdges.length) views.set("edges", testedEdgesView);
  if (missingGenes.size) views.set("missing", missingView);
  return views;
}
