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
  const names = bestOfEach(modules).map((gene) => data.genes[gene]);
  const drawn = networkFigure(bestOfEach(modules), `Family ${family}`, "with the highest membership in their modules", byModule(modules));
  const content = [
    headingWith(heading, copyButton("Copy the genes' names", names.join("\n"))),
    note(facts.join(" ")),
    section("Modules", table(familyColumns(modules), modules)),
    section("Network", drawn),
  ];
  return { tab: null, content, hasEdges: true };
}

// On the map a family has one colour. Here its modules need their own, as far as those go round.
function colourInFamily(module, modules) {
  return data.palette[modules.indexOf(module)] ?? "#ffffff";
}

function byModule(modules) {
  function key() {
    const coloured = modules.slice(0, data.palette.length);
    const entries = coloured.map((module) => together(dot(colourInFamily(module, modules)), `Module ${module}`));
    if (coloured.length < modules.length) entries.push(together(dot("#ffffff"), "smaller modules"));
    return legend(entries);
  }
  return { colourOf: (gene) => colourInFamily(moduleOf[gene], modules), key };
}

// Deal the genes out in turn: every module's best, then every module's second best, and so on.
function bestOfEach(modules) {
  const genes = modules.flatMap((module) => data.modules[module].genes);
  return sortedBy(genes, (gene) => data.modules[moduleOf[gene]].genes.indexOf(gene));
}

function familyColumns(modules) {
  const genesOf = (module) => data.modules[module].genes;
  const bestGenes = (module) => html("span", { class: "links" }, genesOf(module).slice(0, 4).map(geneLink));
  const nameOf = (module) => together(dot(colourInFamily(module, modules)), plainModuleLink(module));
  const all = [
    { heading: "Module", cell: nameOf },
    { heading: "Genes", isNumber: true, cell: (module) => whole(genesOf(module).length) },
    { heading: "Highest membership", cell: bestGenes },
  ];
  if (traitTests.length) all.push({ heading: "Most significant trait", cell: clearestTrait });
  return all;
}

function clearestTrait(module) {
  const [test] = testsOf(module);
  if (!test.isClear[module]) return "none";
  return link(`module/${module}/${traitTests.indexOf(test)}`, effectText(test, module));
}
