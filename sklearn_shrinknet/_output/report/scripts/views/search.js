// The search field, and the view of what matches.

const MOST_SUGGESTIONS = 12;
const MOST_MATCHES = 300;
const lowerNames = data.genes.map((name) => name.toLowerCase());

// The genes whose names hold the text: first the very name, then in another case, then as a start.
function matchingGenes(text) {
  const wanted = text.trim().toLowerCase();
  function closeness(gene) {
    if (data.genes[gene] === text) return 0;
    if (lowerNames[gene] === wanted) return 1;
    return lowerNames[gene].startsWith(wanted) ? 2 : 3;
  }
  const genes = [...lowerNames.keys()].filter((gene) => lowerNames[gene].includes(wanted));
  return sortedBy(genes, closeness);
}

function matchingSets(text) {
  const wanted = text.trim().toLowerCase();
  const found = [];
  data.modules.forEach(({ sets = [] }, module) => {
    const set = sets.find(({ name }) => name.toLowerCase().includes(wanted));
    if (set) found.push({ module, set });
  });
  return sortedBy(found, ({ set }) => set.q);
}

// A name that is only like the text is never opened unasked: TP53 must not lead to TP53BP1.
function find(text) {
  if (!text.trim()) return;
  const [best] = matchingGenes(text);
  const isExact = data.genes[best] === text || lowerNames[best] === text.trim().toLowerCase();
  goTo(isExact ? `gene/${best}` : `search/${new URLSearchParams({ text })}`);
}

function setUpSearch() {
  const field = document.getElementById("search");
  if (data.modules.some(({ sets }) => sets?.length)) field.placeholder = "Find a gene or a gene set";
  field.addEventListener("input", (event) => {
    const isSuggestion = [undefined, "insertReplacementText"].includes(event.inputType);
    if (isSuggestion && data.genes.includes(field.value)) find(field.value);
    const genes = field.value ? matchingGenes(field.value).slice(0, MOST_SUGGESTIONS) : [];
    const options = genes.map((gene) => html("option", { value: data.genes[gene] }));
    document.getElementById("suggestions").replaceChildren(...options);
  });
  field.addEventListener("keydown", (event) => {
    if (event.key === "Enter") find(field.value);
  });
}

function searchView(address) {
  const text = new URLSearchParams(address).get("text");
  if (!text) return null;
  const genes = matchingGenes(text);
  const sets = matchingSets(text);
  const content = [
    html("h2", {}, `No gene is named “${text.trim()}”`),
    note(
      `${counted(data.genes.length, "gene")} were fitted. The `,
      link("methods", "methods"),
      " say which were dropped before that.",
    ),
  ];
  if (genes.length) {
    const links = html("p", { class: "links" }, genes.slice(0, MOST_MATCHES).map(geneLink));
    const more = genes.length > MOST_MATCHES ? note(`The first ${MOST_MATCHES} of ${whole(genes.length)}.`) : null;
    content.push(section("Genes with this in their names", links, more));
  }
  if (sets.length) {
    const setColumns = [
      { heading: "Gene set", cell: ({ set }) => nameCell(set.name) },
      { heading: "Module", cell: ({ module }) => moduleLink(module) },
      { heading: "q-value", isNumber: true, cell: ({ set }) => probability(set.q) },
    ];
    content.push(section("Modules with this in their gene sets", table(setColumns, sets)));
  }
  return { tab: null, content };
}
