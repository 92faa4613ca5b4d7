// Draw genes as their names, joined by lines.
// A line is { first, second, colour, weight from 0 to 1, words }. It may be `isFaint`, `isHidden`, or
// `isLoose`: hardly pulling its genes together.

const FAINT = 0.22;
const NODE_PALENESS = 0.35;
const LINES_PER_GENE = 4;

// Take the first genes, as many as can be read at this width. Squeeze in a last few.
function genesThatFit(genes, width) {
  const capacity = clamp(Math.round(width / 15), 20, 80);
  return genes.length <= 1.25 * capacity ? genes : genes.slice(0, capacity);
}

function colourOnMap(gene) {
  return moduleColour(moduleOf[gene]);
}

// Name the modules of some genes by their colours, of which each may stand for several.
function moduleKey(genes, colourOf = colourOnMap) {
  const byColour = new Map();
  for (const gene of sortedBy(genes, (one) => moduleOf[one] ?? data.modules.length)) {
    const name = moduleOf[gene] ?? "none";
    byColour.set(colourOf(gene), (byColour.get(colourOf(gene)) ?? new Set()).add(name));
  }
  const entries = [...byColour].map(([colour, names]) => together(dot(paler(colour, NODE_PALENESS)), firstFew([...names], 4)));
  if (genes.some(isHub)) entries.push("thick outline: its hub");
  return data.modules.length && genes.length ? legend("Module:", entries) : null;
}

function geneNode(gene, widest, colourOf = colourOnMap) {
  const text = shortened(data.genes[gene], widest);
  return { gene, text, width: textWidth(text) + 14, colour: paler(colourOf(gene), NODE_PALENESS) };
}

// Hidden lines shape the layout too, so that the genes stay put when the noise level moves.
function networkPicture(genes, lines, width, description, colourOf = colourOnMap) {
  const nodes = genes.map((gene) => geneNode(gene, Math.min(130, width / 4), colourOf));
  const placeOf = new Map(genes.map((gene, place) => [gene, place]));
  const ties = lines.map(({ first, second, weight, isLoose }) => ({
    from: placeOf.get(first),
    to: placeOf.get(second),
    length: (isLoose ? 3 : 1) / Math.sqrt(Math.max(weight, 0.03)),
  }));
  const area = 5.5 * NODE_HEIGHT * sum(nodes.map((node) => node.width + NODE_GAP));
  const height = Math.round(clamp(area / width + 130, 220, 640));
  layOut(nodes, ties, width, height);
  return drawNetwork(nodes, lines, width, height, description);
}

// One gene in the middle, and the others down its right side and up its left.
function starPicture(centre, others, lines, width, description) {
  const nodes = [centre, ...others].map((gene) => geneNode(gene, Math.min(130, width / 4)));
  const perSide = Math.ceil(others.length / 2);
  const height = Math.max(200, 32 * perSide + 50);
  const widest = largest(nodes.map((node) => node.width));
  const reach = Math.min(width / 2 - widest / 2 - 10, 270);
  Object.assign(nodes[0], { x: width / 2, y: height / 2, isCentre: true });
  nodes.slice(1).forEach((node, place) => {
    const isRight = place < perSide;
    const count = isRight ? perSide : others.length - perSide;
    const down = (2 * (place % perSide) + 1) / count - 1;
    const direction = isRight ? 1 : -1;
    node.x = width / 2 + direction * reach * Math.sqrt(1 - 0.6 * down ** 2);
    node.y = height / 2 + direction * down * (height / 2 - 16);
  });
  return drawNetwork(nodes, lines, width, height, description);
}

function drawNetwork(nodes, lines, width, height, description) {
  const nodeOf = new Map(nodes.map((node) => [node.gene, node]));
  const bestOnTop = lines.filter((line) => !line.isHidden).reverse();
  const drawn = bestOnTop.map((line) => drawLine(line, nodeOf.get(line.first), nodeOf.get(line.second)));
  return picture(width, height, description, drawn, nodes.map(drawNode));
}

function drawLine({ colour, weight, words, isFaint }, from, to) {
  const attributes = {
    class: isFaint ? "edge faint" : "edge",
    x1: from.x,
    y1: from.y,
    x2: to.x,
    y2: to.y,
    stroke: colour,
    "stroke-width": 0.8 + 3.2 * weight,
    "stroke-opacity": isFaint ? FAINT : 0.85,
  };
  return svg("line", attributes, tooltip(`${data.genes[from.gene]} – ${data.genes[to.gene]}`, words));
}

// The tables beside a picture have the same links, so the keyboard need not visit these.
function drawNode({ gene, text, x, y, width, colour, isCentre }) {
  const box = svg("rect", {
    x: x - width / 2,
    y: y - NODE_HEIGHT / 2,
    width,
    height: NODE_HEIGHT,
    rx: NODE_HEIGHT / 2,
    fill: isCentre ? INK : colour,
    stroke: isHub(gene) ? INK : "#8793a0",
    "stroke-width": isHub(gene) ? 2.2 : 0.7,
  });
  const name = label(x, y, text, { "text-anchor": "middle", fill: isCentre ? "#ffffff" : INK });
  const module = moduleOf[gene];
  const about = tooltip(data.genes[gene], module === null ? "In no module" : moduleName(module));
  return svg("a", { class: "node", href: `#gene/${gene}`, tabindex: -1 }, about, box, name);
}
