// One gene, and its neighbours.

const MOST_NEIGHBOURS = 30;

function geneView(address) {
  const gene = placeIn(data.genes, address);
  if (gene === null) return null;
  const content = [html("h2", {}, data.genes[gene]), live(() => geneFacts(gene))];
  if (edgesOf[gene].length) {
    const drawn = live((width) => neighboursFigure(gene, width));
    content.push(columns(section("Neighbours", drawn), section("Edges", neighbourTable(gene))));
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
    facts.push(isHub(gene) ? "The hub of module " : "In module ", moduleLink(module), `, with a membership of ${value}.`);
  }
  return note(facts, ` ${degreeText(gene)}`);
}

function neighboursFigure(gene, width) {
  const shown = edgesOf[gene].filter(isShown);
  const drawn = shown.slice(0, MOST_NEIGHBOURS);
  const neighbours = drawn.map((edge) => partner(edge, gene));
  const byModule = sortedBy(neighbours, (other) => moduleOf[other] ?? data.modules.length);
  const lines = drawn.map(edgeLine);
  const title = `Neighbours of ${data.genes[gene]}`;
  const drawing = starPicture(gene, byModule, lines, width, title);
  const caption = drawn.length < shown.length ? `The top ${drawn.length} of ${whole(shown.length)} neighbours are drawn.` : "";
  return figure(title + noiseSuffix(), drawing, { key: [moduleKey(neighbours), edgeKey(lines)], caption, isFramed: true });
}
