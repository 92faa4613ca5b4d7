// One family: its modules, and how their best genes are linked.

function familyView(address) {
  const family = placeIn(data.families, address);
  if (family === null) return null;
  const { title, colour, modules, size, hubs, isNamedBySet } = data.families[family];
  const facts = [`${counted(modules.length, "module")} with ${counted(size, "gene")}.`];
  if (isNamedBySet) {
    facts.push("It is named by the gene set in which it is most enriched.");
    facts.push(`Its most central genes are ${hubs.join(", ")}.`);
  } else {
    facts.push("It is named by its most central genes.");
  }
  const heading = html("h2", {}, dot(colour), `Family ${family}: ${title}`);
  const genes = bestOfEach(modules);
  const colourOf = (gene) => colourInFamily(moduleOf[gene], modules);
  const name = `Network of family ${family} (${fullTitle(data.families[family])})`;
  const genesOf = (module) => data.modules[module].genes;
  const content = [
    heading,
    note(facts.join(" ")),
    section("Modules", table(`Modules of family ${family}`, familyColumns(modules), modules, { genesOf })),
    section("Network", networkFigure(name, genes, "that come first in their modules", colourOf)),
  ];
  return { tab: null, content, hasEdges: true };
}

// On the map a family has one colour. Here its modules need their own, as far as those go round.
function colourInFamily(module, modules) {
  return data.palette[modules.indexOf(module)] ?? "#ffffff";
}

// Deal the genes out in turn: every module's hub, then every module's second gene, and so on.
function bestOfEach(modules) {
  const genes = modules.flatMap((module) => data.modules[module].genes);
  return sortedBy(genes, (gene) => data.modules[moduleOf[gene]].genes.indexOf(gene));
}

function familyColumns(modules) {
  const genesOf = (module) => data.modules[module].genes;
  const central = (module) => genesOf(module).slice(1, 4);
  const colourOf = (module) => paler(colourInFamily(module, modules), NODE_PALENESS);
  const show = (module) => together(dot(colourOf(module)), plainModuleLink(module), dominanceMark(module));
  const all = [
    moduleColumn("Module", undefined, show),
    { heading: "Genes", value: (module) => genesOf(module).length, format: whole },
    geneColumn("Hub", (module) => genesOf(module)[0]),
    {
      heading: "Other genes of high membership",
      value: (module) => central(module).map((gene) => data.genes[gene]).join(", "),
      cell: (module) => html("span", { class: "links" }, central(module).map(geneLink)),
    },
  ];
  if (traitTests.length) all.push(clearestTraitColumn());
  return all;
}

function clearestTraitColumn() {
  function value(module) {
    const [test] = testsOf(module);
    return test.isClear[module] ? effectText(test, module) : null;
  }
  const address = (module) => `module/${module}/${traitTests.indexOf(testsOf(module)[0])}`;
  const cell = (module) => (value(module) ? link(address(module), value(module)) : "none");
  return { heading: "Most significant trait", value, cell };
}
