// One module: its network, members, gene sets, traits and expression.

const MOST_SHARED_GENES = 12;

// The address may name a trait too, as #module/3/0 does. The view then opens at that trait.
function moduleView(address, traitAddress) {
  const module = placeIn(data.modules, address);
  const askedFor = placeIn(traitTests, traitAddress);
  if (module === null || (traitAddress !== undefined && askedFor === null)) return null;
  const name = `Network of module ${module} (${fullTitle(data.modules[module])})`;
  const drawn = networkFigure(name, data.modules[module].genes, "that come first: the hub, and those of highest membership");
  const content = [
    moduleHeading(module),
    moduleFacts(module),
    dominanceNote(module),
    wideAndNarrow(section("Network", drawn), membersSection(module)),
  ];
  if (data.setLevel !== null) content.push(geneSetsSection(module));

  const test = traitTests[askedFor] ?? testsOf(module)[0];
  const traits = test ? traitsSection(module, test) : null;
  content.push(traits);
  if (data.expression) content.push(expressionSection(module));
  return { tab: null, content, hasEdges: true, start: askedFor === null ? null : traits };
}

function moduleHeading(module) {
  const heading = html("h2", {}, dot(moduleColour(module)), moduleName(module));
  return headingWith(heading, previousAndNext("module", [...data.modules.keys()], module));
}

function moduleFacts(module) {
  const { genes, explained, family } = data.modules[module];
  const facts = [
    `${counted(genes.length, "gene")}. Their first principal component, the eigengene, explains `,
    `${percent(explained)} of their variance. Its hub, the gene with the most weight of edges within it, is `,
    geneLink(genes[0]),
    ".",
  ];
  if (data.families[family].modules.length > 1) {
    facts.push(" Part of ", link(`family/${family}`, `family ${family}: ${fullTitle(data.families[family])}`), ".");
  }
  return note(facts);
}

function dominanceNote(module) {
  const { dominance } = data.modules[module];
  if (!dominance) return null;
  return warningNote(
    `This module rests on ${counted(dominance.samples.length, "sample")}: `,
    sampleLinks(dominance.samples),
    `, with ${percent(dominance.share)} of its eigengene's variance. `,
    "The module, and its association with any trait, may not exist without them.",
  );
}

function membersSection(module) {
  const { genes, membership } = data.modules[module];
  const membershipOf = new Map(genes.map((gene, place) => [gene, membership[place]]));
  const memberColumns = [
    geneColumn("Gene", undefined, hubMarked),
    {
      heading: "Membership",
      meaning: "The gene's correlation with the module's eigengene (kME)",
      value: (gene) => membershipOf.get(gene),
      format: (value) => withMeter(decimal(value), value),
    },
    {
      heading: "Edges",
      meaning: "To any gene, inside the module or outside it, at this noise level",
      value: (gene) => edgesOf[gene].filter(isShown).length,
      format: whole,
    },
  ];
  const name = `Genes of module ${module}`;
  const listed = live(() => table(name, memberColumns, genes, { genesOf: (gene) => gene, suffix: noiseSuffix() }));
  return html("section", { id: "members" }, html("h3", {}, "Genes"), listed, thinningOfEdges());
}

function geneSetsSection(module) {
  const { sets } = data.modules[module];
  const counts = [
    { heading: "Overlap", value: (set) => set.overlap },
    { heading: "Size of the set", value: (set) => set.size },
  ];
  const setColumns = [
    { heading: "Gene set", value: (set) => set.name },
    {
      ...counts[0],
      meaning: "Of the set's fitted genes, those in this module",
      format: whole,
      cell: (set) => `${set.overlap} of ${set.size}`,
      saved: counts,
    },
    qColumn((set) => set.q),
    { heading: "Shared genes", value: (set) => set.genes, cell: (set) => firstFew(set.genes.split(", "), MOST_SHARED_GENES) },
  ];
  let listed = note(`The module is enriched in no gene set, at a q-value of ${data.setLevel}.`);
  if (sets.length) listed = table(`Gene sets of module ${module}`, setColumns, sets, { shown: 5 });
  return html("section", { id: "sets" }, html("h3", {}, "Gene sets"), listed);
}

function traitsSection(module, firstTest) {
  let chosen = firstTest;
  const drawn = live((width) => traitFigure(chosen, module, width));

  function plot(test, event) {
    chosen = test;
    writeAddress(`module/${module}/${traitTests.indexOf(test)}`);
    listed.querySelector(".chosen")?.classList.remove("chosen");
    event.target.closest("tr").classList.add("chosen");
    drawn.redraw();
  }

  const traitColumns = [
    { heading: "Trait", value: (test) => test.name, cell: (test) => button(nameCell(test.name), (event) => plot(test, event), "quiet") },
    { heading: "The module", value: (test) => verdictText(test, module) },
    effectColumn((test) => test.effect[module]),
    qColumn((test) => test.q[module]),
    { heading: "Samples", value: (test) => test.nSamples, format: whole },
  ];
  const tests = testsOf(module);
  const shown = Math.max(8, tests.indexOf(chosen) + 1);
  const rowClass = (test) => (test === chosen ? "chosen" : null);
  const name = `Traits of module ${module}`;
  const listed = table(name, traitColumns, tests, { shown, rowClass });
  return html("section", { id: "module-traits", tabindex: -1 }, html("h3", {}, name), columns(listed, drawn));
}

// 0 orders the samples by the eigengene, and each further number by one annotation.
const sampleOrder = choice("samples", annotations.length + 1);

function expressionSection(module) {
  const drawn = live((width) => heatFigure(module, annotations[sampleOrder.value - 1], width));
  const orderMenu = menu("Order the samples by", ["eigengene", ...annotations.map(annotationName)], sampleOrder, drawn.redraw);
  const heading = html("h3", {}, "Expression across the samples");
  const top = headingWith(heading, annotations.length ? orderMenu : null);
  return html("section", { id: "expression" }, top, drawn);
}
