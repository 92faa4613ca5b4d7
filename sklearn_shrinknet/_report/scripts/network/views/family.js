// One family: its modules, and how their best genes are linked.

function familyView(address) {
  const family = placeIn(data.families, address);
  if (family === null) return null;
  const { title, colour, modules, size, hubs, isNamedBySet } = data.families[family];
  const facts = [`${counted(modules.length, "module")} with ${counted(size, "gene")}.`];
  if (isNamedBySet) facts.push("It is named by the gene set in which it is most enriched.");
  facts.push(`Its most central genes are ${hubs.join(", ")}.`);
  const drawn = networkFigure(bestOfEach(modules), `Family ${family}`, "that lead their modules", byModule(modules));
  const content = [
    html("h2", {}, dot(colour), `Family ${family}: ${title}`),
    note(facts.join(" ")),
    section("Modules", table(familyColumns(), modules)),
    section("Network", drawn),
  ];
  return { tab: null, content, hasEdges: true };
}

// On the map a family has one colour. Here its modules need their own, as far as those go round.
function byModule(modules) {
  const colourOfModule = (module) => data.palette[modules.indexOf(module)] ?? "#ffffff";
  const entry = (module) => together(dot(colourOfModule(module)), `Module ${module}`);
  return {
    colourOf: (gene) => colourOfModule(moduleOf[gene]),
    key: () => legend(modules.slice(0, data.palette.length).map(entry)),
  };
}

// Deal the genes out in turn: every module's best, then every module's second best, and so on.
function bestOfEach(modules) {
  const genes = modules.flatMap((module) => data.modules[module].genes);
  return sortedBy(genes, (gene) => data.modules[moduleOf[gene]].genes.indexOf(gene));
}

function familyColumns() {
  const genesOf = (module) => data.modules[module].genes;
  const bestGenes = (module) => html("span", { class: "links" }, genesOf(module).slice(0, 4).map(geneLink));
  const all = [
    { heading: "Module", cell: (module) => moduleLink(module) },
    { heading: "Genes", isNumber: true, cell: (module) => whole(genesOf(module).length) },
    { heading: "Highest membership", cell: bestGenes },
  ];
  if (traitTests.length) all.push({ heading: "Clearest trait", cell: clearestTrait });
  return all;
}

function clearestTrait(module) {
  const [test] = testsOf(module);
  if (!test.isClear[module]) return "none";
  return link(`module/${module}/${traitTests.indexOf(test)}`, effectText(test, module));
}
