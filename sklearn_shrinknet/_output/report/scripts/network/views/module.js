// One module: its network, members, gene sets, traits and expression.

// The address may name a trait too, as #module/3/0 does. The view then opens at that trait.
function moduleView(address, traitAddress) {
  const module = placeIn(data.modules, address);
  if (module === null) return null;
  const { genes } = data.modules[module];
  const drawn = networkFigure(genes, `Network of module ${module}`, "with the highest membership");
  const content = [
    moduleHeading(module),
    moduleFacts(module),
    wideAndNarrow(section("Network", drawn), membersSection(module)),
  ];
  if (data.setLevel !== null) content.push(geneSetsSection(module));

  const askedFor = placeIn(traitTests, traitAddress);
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
    `${percent(explained)} of their variance.`,
  ];
  if (data.families[family].modules.length > 1) {
    facts.push(" Part of ", link(`family/${family}`, `family ${family}: ${fullTitle(data.families[family])}`), ".");
  }
  return note(facts);
}

function membersSection(module) {
  const { genes, membership } = data.modules[module];
  const edgeCount = (gene) => edgesOf[gene].filter(isShown).length;
  const memberColumns = [
    { heading: "Gene", cell: (place) => geneLink(genes[place]) },
    {
      heading: "Membership",
      meaning: "The gene's correlation with the module's eigengene (kME)",
      isNumber: true,
      cell: (place) => withMeter(decimal(membership[place]), membership[place]),
    },
    {
      heading: "Edges",
      meaning: "To any gene, inside the module or outside it",
      isNumber: true,
      cell: (place) => whole(edgeCount(genes[place])),
    },
  ];
  const names = genes.map((gene) => data.genes[gene]).join("\n");
  const heading = headingWith(html("h3", {}, "Genes"), copyButton("Copy the names", names));
  const listed = live(() => table(memberColumns, [...genes.keys()]));
  return html("section", { id: "members" }, heading, listed);
}

function geneSetsSection(module) {
  const { sets } = data.modules[module];
  const setColumns = [
    { heading: "Gene set", cell: (set) => nameCell(set.name) },
    {
      heading: "Overlap",
      meaning: "Of the set's fitted genes, those in this module",
      isNumber: true,
      cell: (set) => `${set.overlap} of ${set.size}`,
    },
    { heading: "q-value", isNumber: true, cell: (set) => probability(set.q) },
    { heading: "Shared genes", cell: (set) => set.genes },
  ];
  let listed = note(`The module is enriched in no gene set, at a q-value of ${data.setLevel}.`);
  if (sets.length) listed = table(setColumns, sets, { shown: 5 });
  return html("section", { id: "sets" }, html("h3", {}, "Gene sets"), listed);
}

function traitsSection(module, firstTest) {
  let chosen = firstTest;
  const drawn = live((width) => traitFigure(chosen, module, width));

  function choose(test, event) {
    chosen = test;
    listed.querySelector(".chosen")?.classList.remove("chosen");
    event.target.closest("tr").classList.add("chosen");
    drawn.redraw();
  }

  const traitColumns = [
    { heading: "Trait", cell: (test) => button(nameCell(test.name), (event) => choose(test, event), "quiet") },
    {
      heading: "The module",
      cell: (test) => nameCell(test.isClear[module] ? directionText(test, module) : "no significant association"),
    },
    {
      heading: "Effect",
      meaning: "The eigengene's correlation with the trait; from 0 to 1 for many levels",
      isNumber: true,
      cell: (test) => decimal(test.effect[module]),
    },
    { heading: "q-value", isNumber: true, cell: (test) => probability(test.q[module]) },
    { heading: "Samples", isNumber: true, cell: (test) => whole(test.nSamples) },
  ];
  const tests = testsOf(module);
  const shown = Math.max(8, tests.indexOf(chosen) + 1);
  const rowClass = (test) => (test === chosen ? "chosen" : null);
  const listed = table(traitColumns, tests, { shown, rowClass });
  const heading = html("h3", {}, `Traits of module ${module}`);
  return html("section", { id: "module-traits", tabindex: -1 }, heading, columns(listed, drawn));
}

// 0 orders the samples by the eigengene, and each further number by one annotation.
let sampleOrder = 0;

function expressionSection(module) {
  const { annotations } = data.samples;
  const drawn = live((width) => heatFigure(module, annotations[sampleOrder - 1], width));
  const choices = ["eigengene", ...annotations.map(annotationName)];
  const orderMenu = menu("Order the samples by", choices, sampleOrder, (choice) => {
    sampleOrder = choice;
    drawn.redraw();
  });
  const heading = html("h3", {}, "Expression across the samples");
  const top = headingWith(heading, annotations.length ? orderMenu : null);
  return html("section", { id: "expression" }, top, drawn);
}
