// One gene of a comparison.

function rewiredGeneView(address) {
  const gene = placeIn(data.genes, address);
  if (gene === null) return null;
  const verdict = geneTests.rewired.includes(gene) ? "Rewired" : "Not shown to be rewired";
  const content = [html("h2", {}, data.genes[gene]), note(`${verdict}: q = ${probability(geneTests.q[gene])}.`)];
  const neighbour = { heading: "Neighbour", cell: (edge) => geneLink(partner(edge, gene)) };
  if (edgesOf[gene].length) content.push(changesTable(neighbour, edgesOf[gene]));
  return { tab: null, content };
}
