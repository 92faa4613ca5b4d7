// What the page holds, and the ways to look things up in it.
// Genes, edges, modules, families and samples are known by their numbers.

const data = JSON.parse(document.getElementById("data").textContent);
const PAGE_TITLE = document.querySelector("h1").textContent;

// The edges of a network, or the changed edges of a comparison, in the order in which to show them.
const edges = data.edges ?? data.comparison.edges;
const allEdges = [...edges.first.keys()];

const edgesOf = data.genes.map(() => []);
for (const edge of allEdges) {
  edgesOf[edges.first[edge]].push(edge);
  edgesOf[edges.second[edge]].push(edge);
}

const moduleOf = data.genes.map(() => null);
data.modules.forEach(({ genes }, module) => {
  for (const gene of genes) {
    moduleOf[gene] = module;
  }
});

function partner(edge, gene) {
  return edges.first[edge] === gene ? edges.second[edge] : edges.first[edge];
}

function endsOf(edge) {
  return [edges.first[edge], edges.second[edge]];
}

function edgeName(edge) {
  return endsOf(edge).map((gene) => data.genes[gene]).join(" – ");
}

function edgesAmong(genes) {
  const wanted = new Set(genes);
  const found = [];
  for (const gene of genes) {
    for (const edge of edgesOf[gene]) {
      if (edges.first[edge] === gene && wanted.has(edges.second[edge])) found.push(edge);
    }
  }
  return sortedBy(found, (edge) => edge);
}

function linkedGenes() {
  return [...data.genes.keys()].filter((gene) => edgesOf[gene].length > 0);
}

function isHub(gene) {
  return data.modules[moduleOf[gene]]?.genes[0] === gene;
}

// From a name that was dropped before the fit to the first reason for it.
const droppedAs = new Map();
for (const { reason, names } of data.dropped) {
  for (const name of names) {
    if (!droppedAs.has(name)) droppedAs.set(name, reason);
  }
}

function moduleColour(module) {
  if (module === null) return "#ffffff";
  const { colour, family } = data.modules[module];
  return colour ?? data.families[family].colour;
}

// Read what Python's `packed` wrote.
function unpack({ low, step, bytes }) {
  return Array.from(atob(bytes), (letter) => low + step * letter.charCodeAt(0));
}
