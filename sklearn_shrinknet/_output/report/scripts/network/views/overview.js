// The first view: the map of families and modules, the strongest edges and the most significant traits.

// With more linked genes than this, a picture of them all would be a tangle.
const SMALL_NETWORK = 100;

function overviewView() {
  const content = [];
  if (data.modules.length) content.push(mapSection());
  if (allEdges.length) {
    const strongest = strongestSection();
    const traits = clearestTraits();
    content.push(wholeNetwork());
    content.push(traits ? columns(strongest, traits) : html("div", { class: "narrow" }, strongest));
  }
  return { tab: "overview", content, hasEdges: allEdges.length > 0 };
}

function strongestSection() {
  const hasSolid = noise && !isDoubtful(0);
  const name = hasSolid ? "The strongest of the solid edges" : "The strongest edges";
  const candidates = hasSolid ? allEdges.filter((edge) => !isDoubtful(edge)) : allEdges;
  const listed = live(() => edgeTable(hasSolid ? "Solid edges" : "Edges", [pairColumn()], candidates, { shown: 12 }));
  return html("section", {}, html("h2", {}, name), listed, thinningOfEdges());
}

function wholeNetwork() {
  const genes = linkedGenes();
  if (genes.length > SMALL_NETWORK) return null;
  const byBestEdge = sortedBy(genes, (gene) => edgesOf[gene][0]);
  const drawn = networkFigure("The network", byBestEdge, "with the strongest edges");
  return html("section", {}, html("h2", {}, "The network"), drawn);
}

// For each trait, the module with the most significant association.
function clearestTraits() {
  const pairs = traitTests.map((test, place) => {
    const [module] = byClarity([...data.modules.keys()], () => test, (candidate) => candidate);
    return { test, place, module };
  });
  const clear = pairs.filter(({ test, module }) => test.isClear[module]);
  if (!clear.length) return null;
  const pairColumns = [
    { heading: "Trait", value: ({ test }) => test.name, cell: ({ test, place, module }) => link(`module/${module}/${place}`, test.name) },
    moduleColumn("Most significant module", ({ module }) => module),
    effectColumn(({ test, module }) => test.effect[module]),
    qColumn(({ test, module }) => test.q[module]),
  ];
  const ordered = byClarity(clear, ({ test }) => test, ({ module }) => module);
  const listed = table("The most significant module of each trait", pairColumns, ordered, { shown: 12 });
  const all = note(link("traits", "All modules against all traits"));
  return html("section", { id: "clearest" }, html("h2", {}, "Traits associated with modules"), listed, all);
}
