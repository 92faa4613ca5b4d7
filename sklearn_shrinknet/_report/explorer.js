// The three views: the overview, one module and one gene. Names enter the page only as text nodes.

const data = JSON.parse(document.getElementById("data").textContent);
const [search, suggestions, chooser, panel, caption] = ["search", "suggestions", "module", "panel", "caption"]
  .map((id) => document.getElementById(id));
const MOST_ROWS = 300;
const MOST_LINES = 2500;

const edgesOf = data.names.map(() => []);
data.first.forEach((gene, edge) => {
  edgesOf[gene].push(edge);
  edgesOf[data.second[edge]].push(edge);
});
const partner = (edge, gene) => data.first[edge] + data.second[edge] - gene;
const lowerNames = data.names.map((name) => name.toLowerCase());
const rewired = new Set(data.geneTests?.rewired);

// Pieces of the panel

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const note = (...children) => element("p", { className: "note" }, ...children);
const heading = (text) => element("h4", {}, text);
const button = (text, onclick) => element("button", { type: "button", onclick }, text);
const geneLink = (gene) => button(data.names[gene], () => showGene(gene));
const moduleName = (module) => `${data.noun} ${module}`;
const hubOf = (module) => data.names[data.modules[module].genes[0]];
const colourOf = (gene) => data.modules[data.module[gene]]?.colour ?? data.grey;

function swatch(className, colour) {
  const made = element("span", { className });
  made.style.background = colour;
  return made;
}

const moduleLink = (module, text = moduleName(module)) =>
  element("span", { className: "kind" }, swatch("dot", data.modules[module].colour), button(text, () => showModule(module)));
const kindLabel = ({ name, colour }) => element("span", { className: "kind" }, swatch("stroke", colour), name);

function number(value) {
  if (value === 0) return "0";
  return Math.abs(value) < 0.001 ? value.toExponential(0) : String(Number(value.toPrecision(2)));
}

// A column is {heading, cell, and perhaps meaning and numeric}.
function table(columns, rows) {
  const className = (column) => (column.numeric ? "number" : "");
  const head = columns.map((c) => element("th", { className: className(c), title: c.meaning ?? "" }, c.heading));
  const body = rows.slice(0, MOST_ROWS).map((row) =>
    element("tr", {}, ...columns.map((c) => element("td", { className: className(c) }, c.cell(row)))));
  const more = rows.length > MOST_ROWS ? [note(`The first ${MOST_ROWS} of ${rows.length.toLocaleString("en")}.`)] : [];
  return element("div", {}, element("table", {}, element("tr", {}, ...head), ...body), ...more);
}

const edgeColumns = [
  { heading: data.geneTests ? "Change" : "Sign", cell: (edge) => kindLabel(data.kinds[data.kind[edge]]) },
  ...data.columns.map((column) => ({ ...column, numeric: true, cell: (edge) => number(column.values[edge]) })),
];
const pairColumn = {
  heading: "Genes",
  cell: (edge) => element("span", {}, geneLink(data.first[edge]), " – ", geneLink(data.second[edge])),
};

// Pieces of a scene

function geneNode(gene, size, x = data.x[gene], y = data.y[gene]) {
  const hover = [data.names[gene], counted(edgesOf[gene].length, data.edgeNoun)];
  if (data.module[gene] >= 0) hover.push(moduleName(data.module[gene]));
  if (data.geneTests) hover.push(`q = ${number(data.geneTests.q[gene])}`);
  const grown = size * (rewired.has(gene) ? 1.7 : 1);
  return { x, y, size: grown, hover, colour: colourOf(gene), label: data.names[gene], open: () => showGene(gene) };
}

// The edges among some genes, best first, given a map from each gene to its node.
function linesAmong(nodes, isFaint) {
  const edges = [...nodes.keys()].flatMap((gene) =>
    edgesOf[gene].filter((edge) => data.first[edge] === gene && nodes.has(data.second[edge])));
  return edges.sort((a, b) => a - b).slice(0, MOST_LINES).map((edge) => ({
    from: nodes.get(data.first[edge]),
    to: nodes.get(data.second[edge]),
    colour: data.kinds[data.kind[edge]].colour,
    strength: data.strength[edge],
    faint: isFaint(edge),
  }));
}

function disc(module) {
  const [x, y, radius] = data.modules[module].disc;
  return { x, y, radius, colour: data.modules[module].colour };
}

function show(module, words, content, picture) {
  chooser.value = module;
  caption.textContent = `${words} Scroll to zoom, and drag to move.`;
  panel.replaceChildren(...content);
  panel.scrollTop = 0;
  draw(picture);
}

// The views

function showOverview() {
  search.value = "";
  const modules = data.modules.map((_, module) => module);
  const content = data.geneTests ? changesPanel() : modulesPanel(modules);
  if (data.isSmall) {
    const byDegree = [...data.visible].sort((a, b) => edgesOf[b].length - edgesOf[a].length);
    const nodes = new Map(byDegree.map((gene) => [gene, geneNode(gene, data.visible.length > 100 ? 9 : 13)]));
    const crosses = (edge) => data.module[data.first[edge]] !== data.module[data.second[edge]];
    const words = data.geneTests ? "Large dots are rewired genes." : "Edges between modules are faint.";
    const picture = { nodes: [...nodes.values()], lines: linesAmong(nodes, crosses), discs: modules.map(disc) };
    show("", `${nodes.size ? words : "There is nothing to draw."} Click a gene for its neighbours.`, content, picture);
    return;
  }
  const nodes = modules.map((module) => {
    const { genes, sets } = data.modules[module];
    const hover = [moduleName(module), `${counted(genes.length, "gene")}, around ${hubOf(module)}`];
    return { ...disc(module), label: hubOf(module), hover: [...hover, ...sets.slice(0, 1).map((set) => set.name)], open: () => showModule(module) };
  });
  const lines = data.links.map(([a, b]) => ({ from: nodes[a], to: nodes[b], colour: "#9aa5b1", strength: 0 }));
  const words = `Each circle is a ${data.noun.toLowerCase()}, named by its hub gene, and lines join the closest. Click one to open it.`;
  show("", words, content, { nodes, lines });
}

function modulesPanel(modules) {
  const columns = [
    { heading: data.noun, cell: (module) => moduleLink(module, String(module)) },
    { heading: "Genes", numeric: true, cell: (module) => String(data.modules[module].genes.length) },
    { heading: "Hub", meaning: "The gene with the strongest links within the module", cell: (m) => geneLink(data.modules[m].genes[0]) },
  ];
  if (data.hasSets) columns.push({ heading: "Most enriched in", cell: (module) => data.modules[module].sets[0]?.name ?? "" });
  const content = [element("h3", {}, counted(modules.length, data.noun.toLowerCase()))];
  if (modules.length) content.push(note("Groups of genes that are densely linked, the largest first."), table(columns, modules));
  if (data.first.length) {
    content.push(heading("The strongest edges"), table([pairColumn, ...edgeColumns.slice(0, 3)], [...data.first.keys()].slice(0, 15)));
  }
  return content;
}

function changesPanel() {
  const { p, q } = data.geneTests;
  const columns = [
    { heading: "Gene", cell: geneLink },
    { heading: "p-value", numeric: true, cell: (gene) => number(p[gene]) },
    { heading: "q-value", numeric: true, cell: (gene) => number(q[gene]) },
    { heading: "Changed edges", numeric: true, cell: (gene) => String(edgesOf[gene].length) },
  ];
  const content = [element("h3", {}, counted(data.first.length, "changed edge"))];
  if (data.first.length) {
    content.push(note("The numbers are partial correlations in each group."), table([pairColumn, ...edgeColumns], [...data.first.keys()]));
  }
  content.push(element("br"), element("h3", {}, counted(rewired.size, "rewired gene")));
  if (rewired.size) {
    content.push(note("Their links differ as a whole, even where no single edge stands out."), table(columns, [...rewired]));
  }
  return content;
}

function showModule(module) {
  search.value = "";
  const { genes, sets } = data.modules[module];
  const nodes = new Map(genes.map((gene, place) => [gene, geneNode(gene, place < 3 ? 20 : genes.length > 100 ? 9 : 13)]));
  const content = [
    element("h3", {}, swatch("dot", data.modules[module].colour), moduleName(module)),
    note(counted(genes.length, "gene")),
    heading("Hubs"),
    element("p", { className: "genes" }, ...genes.slice(0, 3).map(geneLink)),
  ];
  if (data.hasSets) {
    const columns = [
      { heading: "Gene set", cell: (set) => set.name },
      { heading: "Genes", numeric: true, meaning: "Of the set's fitted genes, those in this module", cell: (set) => `${set.overlap} of ${set.size}` },
      { heading: "q-value", numeric: true, cell: (set) => number(set.q) },
    ];
    content.push(heading("Enriched gene sets"), sets.length ? table(columns, sets) : note("None has a q-value of 0.05 or less."));
  }
  content.push(heading("Genes, the best connected first"), element("p", { className: "genes" }, ...genes.map(geneLink)));
  const picture = { nodes: [...nodes.values()], lines: linesAmong(nodes, () => false) };
  show(module, `${moduleName(module)}, with its hubs drawn large. Click a gene for its neighbours.`, content, picture);
}

function showGene(gene) {
  search.value = data.names[gene];
  const edges = edgesOf[gene];
  const ring = edges.map((edge) => partner(edge, gene)).sort((a, b) => data.module[a] - data.module[b]);
  const nodes = new Map([[gene, geneNode(gene, 26, 0, 0)]]);
  ring.forEach((other, place) => {
    const angle = (2 * Math.PI * place) / ring.length + 0.3;
    const reach = ring.length > 30 && place % 2 ? 1.5 : 1.9;
    nodes.set(other, geneNode(other, 15, 1.25 * reach * Math.cos(angle), reach * Math.sin(angle)));
  });
  const module = data.module[gene];
  const content = [element("h3", {}, data.names[gene])];
  if (data.geneTests) {
    const { p, q } = data.geneTests;
    content.push(note(`${rewired.has(gene) ? "Rewired" : "Not shown to be rewired"}: p = ${number(p[gene])}, q = ${number(q[gene])}.`));
  } else {
    content.push(module >= 0 ? note("In ", moduleLink(module)) : note("In no module"));
  }
  content.push(heading(counted(edges.length, data.edgeNoun)));
  const neighbour = {
    heading: "Neighbour",
    cell: (edge) => element("span", {}, swatch("dot", colourOf(partner(edge, gene))), geneLink(partner(edge, gene))),
  };
  if (edges.length) content.push(table([neighbour, ...edgeColumns], edges));
  const isFaint = (edge) => data.first[edge] !== gene && data.second[edge] !== gene;
  const picture = { nodes: [...nodes.values()], lines: linesAmong(nodes, isFaint) };
  show("", `${data.names[gene]} and its neighbours, coloured by ${data.noun.toLowerCase()}.`, content, picture);
}

// The controls

function matches(text) {
  const wanted = text.trim().toLowerCase();
  const rank = (gene) => (data.names[gene] === text ? 0 : lowerNames[gene] === wanted ? 1 : lowerNames[gene].startsWith(wanted) ? 2 : 3);
  const genes = [...lowerNames.keys()].filter((gene) => lowerNames[gene].includes(wanted));
  return genes.sort((a, b) => rank(a) - rank(b));
}

function find() {
  const text = search.value;
  if (!text.trim()) return showOverview();
  const found = matches(text);
  if (found.length === 1 || lowerNames[found[0]] === text.trim().toLowerCase()) return showGene(found[0]);
  panel.replaceChildren(
    element("h3", {}, found.length ? `${counted(found.length, "gene")} match` : "No gene matches"),
    found.length ? element("p", { className: "genes" }, ...found.slice(0, MOST_ROWS).map(geneLink))
      : note(`“${text}” is not among the ${counted(data.names.length, "gene")} that were fitted.`),
  );
}

search.addEventListener("input", () => {
  const found = matches(search.value).slice(0, 12);
  suggestions.replaceChildren(...found.map((gene) => element("option", { value: data.names[gene] })));
  if (search.value === data.names[found[0]]) showGene(found[0]);
});
search.addEventListener("keydown", (event) => event.key === "Enter" && find());
chooser.addEventListener("change", () => (chooser.value === "" ? showOverview() : showModule(Number(chooser.value))));
document.getElementById("overview").addEventListener("click", showOverview);

chooser.append(
  element("option", { value: "" }, `Choose a ${data.noun.toLowerCase()}`),
  ...data.modules.map(({ genes }, module) =>
    element("option", { value: module }, `${moduleName(module)}: ${hubOf(module)} (${counted(genes.length, "gene")})`)),
);
document.getElementById("legend").append(...data.kinds.map(kindLabel));
showOverview();
