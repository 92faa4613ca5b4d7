// The views of a comparison of groups, by the first part of their address.

function ownViews() {
  return new Map([
    ["overview", changesView],
    ["module", comparedModuleView],
    ["gene", comparedGeneView],
    ["edge", changedEdgeView],
  ]);
}
