// The search field, and the view of what matches. An entry is { name, kind, address }, and perhaps
// `detail`. One that was dropped before the fit has no address.

const MOST_SUGGESTIONS = 12;

let searchEntries = null;

// The earlier of two entries with one name is opened.
function allEntries() {
  searchEntries ??= [
    ...data.genes.map((name, gene) => ({ name, kind: "gene", address: `gene/${gene}` })),
    ...data.modules.flatMap(moduleEntries),
    ...data.families.flatMap(familyEntries),
    ...annotations.map(annotationEntry),
    ...(data.samples?.names ?? []).map((name, sample) => ({ name, kind: "sample", address: `samples/${sample}` })),
    ...[...droppedAs].map(([name, reason]) => ({ name, kind: "dropped", detail: `Among the ${reason}` })),
  ].map((entry) => ({ ...entry, lowerName: entry.name.toLowerCase() }));
  return searchEntries;
}

function moduleEntries(described, module) {
  const address = `module/${module}`;
  const sets = (described.sets ?? []).map(({ name, q }) => {
    return { name, kind: "gene set", address, detail: `Enriched in module ${module} (q = ${probability(q)})`, isListed: true };
  });
  return [{ name: `Module ${module}`, kind: "module", address, detail: fullTitle(described) }, ...sets];
}

function familyEntries(described, family) {
  if (described.modules.length === 1) return [];
  return [{ name: `Family ${family}`, kind: "family", address: `family/${family}`, detail: fullTitle(described) }];
}

// A tested trait leads to the modules in its order, and any other to the samples in its colours.
function annotationEntry({ name, role }, place) {
  const test = data.traits?.tests.findIndex(({ annotation }) => annotation === place) ?? -1;
  return { name, kind: role, address: test < 0 ? `samples?colour=${place + 1}` : addressOfTrait(test) };
}

// The entries whose names hold the text: first the very name, then in another case, then as a start.
function matching(text) {
  const wanted = text.trim().toLowerCase();
  function closeness({ name, lowerName }) {
    if (name === text.trim() || name === text) return 0;
    if (lowerName === wanted) return 1;
    return lowerName.startsWith(wanted) ? 2 : 3;
  }
  const found = sortedBy(allEntries().filter(({ lowerName }) => lowerName.includes(wanted)), closeness);
  return { found, exact: found.length && closeness(found[0]) < 2 ? found[0] : null };
}

// A name that is only like the text is never opened unasked: TP53 must not lead to TP53BP1. Nor is
// a gene set, which several modules may share.
function find(text) {
  if (!text.trim()) return;
  const { exact } = matching(text);
  location.hash = exact?.address && !exact.isListed ? exact.address : `search/${new URLSearchParams({ text })}`;
}

function setUpSearch() {
  const field = document.getElementById("search");
  field.addEventListener("input", (event) => {
    const { found, exact } = field.value ? matching(field.value) : { found: [] };
    const isSuggestion = [undefined, "insertReplacementText"].includes(event.inputType);
    if (isSuggestion && exact?.name === field.value) find(field.value);
    const offered = new Map(found.filter(({ address }) => address).slice(0, MOST_SUGGESTIONS).map(({ name, kind }) => [name, kind]));
    const options = [...offered].map(([name, kind]) => html("option", { value: name }, kind));
    document.getElementById("suggestions").replaceChildren(...options);
  });
  field.addEventListener("keydown", (event) => {
    if (event.key === "Enter") find(field.value);
  });
}

function searchView(address) {
  const text = new URLSearchParams(address).get("text")?.trim();
  if (!text) return null;
  const { found, exact } = matching(text);
  const others = found.filter((entry) => entry !== exact || entry.address);
  const content = searchAnswer(text, exact);
  if (others.length) {
    const entryColumns = [
      { heading: "Name", value: ({ name }) => name, cell: ({ name, address: to }) => (to ? link(to, name) : nameCell(name)) },
      { heading: "Kind", value: ({ kind }) => kind },
      { heading: "Detail", value: ({ detail }) => detail ?? null },
    ];
    content.push(section("Names with this in them", table(`Names with ${text}`, entryColumns, others, { shown: 50 })));
  }
  return { tab: null, content };
}

function searchAnswer(text, exact) {
  if (exact?.address) return [html("h2", {}, exact.name)];
  if (exact) {
    const why = `It is among the ${droppedAs.get(exact.name)}, which were left out before the analysis. See the `;
    return [html("h2", {}, `${exact.name} was dropped`), html("p", {}, why, link("methods", "methods"), ".")];
  }
  const words = [`It is not one of the ${counted(data.genes.length, "gene")} of this page`];
  words.push(droppedAs.size ? ", nor among the names that were dropped." : ", which has no record of dropped genes.");
  words.push(" Check the spelling, and whether the data use another name for it.");
  if (data.samples && data.samples.names.length < data.samples.total) {
    words.push(` The page holds only ${whole(data.samples.names.length)} of the ${whole(data.samples.total)} samples.`);
  }
  return [html("h2", {}, `Nothing is named “${text}”`), note(words)];
}
