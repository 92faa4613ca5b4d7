// The other views of a replication: its edges, a module, a gene, and the genes that are missing.

function testedEdgesView() {
  return { tab: "edges", content: [testedEdges(html("h2", {}, "Edges"), "Edges", allEdges, 50)], hasEdges: true };
}

function replicatedModuleView(address) {
  const module = placeIn(data.modules, address);
  if (module === null) return null;
  const { genes } = data.modules[module];
  const heading = headingWith(html("h2", {}, moduleName(module)), previousAndNext("module", [...data.modules.keys()], module));
  const content = [heading, preservationFacts(module), replicatedMembers(module)];
  const within = edgesAmong(genes);
  if (within.length) content.push(testedEdges(html("h3", {}, "Edges within it"), `Edges of module ${module}`, within, 15));
  return { tab: null, content, hasEdges: true };
}

function preservationFacts(module) {
  const { verdict, size, found, original, here, ofRandom, q } = data.modules[module];
  const facts = [verdictLabel(verdict), `. Found in the second cohort: ${whole(found)} of its ${counted(size, "gene")}`];
  if (here === null) return html("p", {}, facts, ", which is too few for a test.");
  const before = original === null ? "" : `, and was ${decimal(original)} in the first cohort`;
  return html("p", {}, facts, `. Their mean correlation is ${decimal(here)}${before}. Random genes have ${decimal(ofRandom)} (q = ${probability(q)}).`);
}

function replicatedMembers(module) {
  const { genes, size } = data.modules[module];
  if (genes.length < size) return note("The stored result does not list the module's genes.");
  const tested = (gene) => edgesOf[gene].filter(isShown);
  const memberColumns = [
    geneColumn("Gene", undefined, hubMarked),
    { heading: "In the second cohort", value: (gene) => (missingGenes.has(gene) ? whyMissing(gene) : "found") },
    { heading: "Edges tested", value: (gene) => tested(gene).length, format: whole },
    { heading: "Keep their sign", value: (gene) => tested(gene).filter(keepsSign).length, format: whole },
  ];
  const listed = live(() => table(`Genes of module ${module}`, memberColumns, genes, { genesOf: (gene) => gene, suffix: noiseSuffix() }));
  return html("section", { id: "members", class: "narrow" }, html("h3", {}, "Genes"), listed);
}

function replicatedGeneView(address) {
  const gene = placeIn(data.genes, address);
  if (gene === null) return null;
  const module = moduleOf[gene];
  const content = [html("h2", {}, data.genes[gene])];
  if (module !== null) {
    content.push(note(isHub(gene) ? "The hub of module " : "In module ", moduleLink(module), ` (${verdictWords(data.modules[module].verdict)}).`));
  }
  if (missingGenes.has(gene)) {
    content.push(warningNote(`In the second cohort this gene is ${whyMissing(gene)}, so none of its edges was tested.`));
  } else {
    content.push(live(() => [note(degreeText(gene, "tested edge")), keptNote(edgesOf[gene])]), neighbourTable(gene, outcomeColumns()));
  }
  return { tab: null, content, hasEdges: true };
}

function missingView() {
  const genes = [...missingGenes];
  const missingColumns = [geneColumn("Gene", undefined, hubMarked), { heading: "In the second cohort", value: whyMissing }];
  if (data.modules.length) missingColumns.push(moduleColumn("Module", (gene) => moduleOf[gene]));
  const content = [
    html("h2", {}, counted(genes.length, "missing gene")),
    note("The second cohort lacks these genes of the network, or they do not vary there. Their edges were not tested, and their modules were tested without them."),
    table("Missing genes", missingColumns, genes, { shown: 50, genesOf: (gene) => gene }),
  ];
  return { tab: "missing", content };
}
