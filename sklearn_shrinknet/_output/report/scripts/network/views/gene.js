// One gene, and its neighbours.

const MOST_NEIGHBOURS = 30;

function geneView(address) {
  const gene = placeIn(data.genes, address);
  if (gene === null) return null;
  const content = [html("h2", {}, data.genes[gene]), geneFacts(gene)];
  if (edgesOf[gene].length) {
    const drawn = live((width) => neighboursFigure(gene, width));
    const listed = live(() => edgeTable([neighbourColumn(gene)], edgesOf[gene], 15));
    content.push(columns(section("Neighbours", drawn), section("Edges", listed)));
  }
  return { tab: null, content, hasEdges: true };
}

function geneFacts(gene) {
  const module = moduleOf[gene];
  const facts = [];
  if (module === null) {
    facts.push("In no module.");
  } else {
    const { genes, membership } = data.modules[module];
    const value = decimal(membership[genes.indexOf(gene)]);
    facts.push("In module ", moduleLink(module), `, with a membership of ${value}.`);
  }
  const degree = edges.degrees[gene];
  const held = edgesOf[gene].length;
  facts.push(degree ? ` It has ${counted(degree, "edge")}` : " It has no edge");
  facts.push(held < degree ? `, and this page holds ${whole(held)} of them.` : ".");
  return note(facts);
}

function neighbourColumn(gene) {
  function cell(edge) {
    const neighbour = partner(edge, gene);
    return together(dot(moduleColour(moduleOf[neighbour])), geneLink(neighbour));
  }
  return { heading: "Neighbour", cell };
}

function neighboursFigure(gene, width) {
  const shown = edgesOf[gene].filter(isShown);
  const drawn = shown.slice(0, MOST_NEIGHBOURS);
  const neighbours = drawn.map((edge) => partner(edge, gene));
  const byModule = sortedBy(neighbours, (other) => moduleOf[other] ?? data.modules.length);
  const lines = drawn.map(edgeLine);
  const drawing = starPicture(gene, byModule, lines, width, `Neighbours of ${data.genes[gene]}`);
  const caption = ["Genes have their colours on the map, and are white outside modules."];
  if (drawn.length < shown.length) caption.push(`The top ${drawn.length} neighbours are drawn.`);
  return figure(drawing, { key: edgeKey(lines), caption: caption.join(" "), isFramed: true });
}
