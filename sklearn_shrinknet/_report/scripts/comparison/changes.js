// Show changed edges in tables.

const { groups, genes: geneTests } = data.comparison;

function changeLabel(change) {
  return together(stroke(data.edgeColours[change]), change);
}

// The `leading` column says which edge it is.
function changesTable(leading, someEdges) {
  const partials = groups.map((group, place) => ({
    heading: group,
    meaning: `The partial correlation in ${group}`,
    isNumber: true,
    cell: (edge) => decimal(edges.partial[place][edge]),
  }));
  const change = { heading: "Change", cell: (edge) => changeLabel(edges.change[edge]) };
  const q = { heading: "q-value", isNumber: true, cell: (edge) => probability(edges.q[edge]) };
  return table([leading, change, ...partials, q], someEdges);
}
