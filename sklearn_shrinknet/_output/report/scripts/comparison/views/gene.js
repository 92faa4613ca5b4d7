// One gene of a comparison, with its neighbours in each group.
// A link is { gene, partial, plain, edge }: its correlations have a value for each group, and it has
// an edge if it is shown to have changed by itself.

const MOST_COMPARED_NEIGHBOURS = 16;
// A link with a smaller correlation is drawn faintly.
const WEAK_LINK = 0.1;
const LINK_MEASURES = [
  { key: "partial", name: "partial correlation" },
  { key: "plain", name: "marginal correlation" },
];

let linkMeasure = 0;

function comparedGeneView(address) {
  const gene = placeIn(data.genes, address);
  if (gene === null) return null;
  const content = [html("h2", {}, data.genes[gene]), comparedGeneFacts(gene), cautionNote([gene])];
  const links = linksOf(gene);
  if (links.length) content.push(neighboursSection(gene, links), geneScatterSection(gene), linksSection(links));
  content.push(levelsSection(gene));
  return { tab: null, content };
}

function geneScatterSection(gene) {
  const behind = scatters?.genes.find(({ ends }) => ends[0] === gene);
  if (!behind) return null;
  const names = behind.ends.map((end) => data.genes[end]);
  const heading = html("h3", {}, "Against ", geneLink(behind.ends[1]));
  const choice = "This is the neighbour with which its correlation differs most, so the difference is likely to be overestimated.";
  const panels = scatterPanels(behind.measured, names, "correlation");
  return html("section", { id: "measured" }, heading, note(`${choice} ${SCATTER_ADVICE}`), panels);
}

function levelsSection(gene) {
  const rows = [];
  if (fits) rows.push(["Correlation with its prediction from its neighbours", ofGene(fits, gene)]);
  if (levels) rows.push(["Mean", ofGene(levels.means, gene)], ["Standard deviation", ofGene(levels.deviations, gene)]);
  if (!rows.length) return null;
  const levelColumns = [{ heading: "Measure", cell: ([name]) => name }, ...groupColumns("Its value", ([, values]) => values)];
  const explanation = note("A gene that is hardly expressed in a group, or hardly varies there, loses its edges because measurement noise dominates.");
  const heading = html("h3", {}, "Its expression in each group");
  return html("section", { id: "levels", class: "narrow" }, heading, explanation, table(levelColumns, rows));
}

function linksOf(gene) {
  const changed = new Map(edgesOf[gene].map((edge) => [partner(edge, gene), edge]));
  if (!rewired.has(gene)) {
    return [...changed].map(([other, edge]) => ({ gene: other, partial: partialsOf(edge), plain: null, edge }));
  }
  const { neighbours, partial, plain } = rewired.get(gene);
  const shares = (percents) => percents.map((value) => value / 100);
  return neighbours.map((other, place) => ({
    gene: other,
    partial: shares(partial[place]),
    plain: plain && shares(plain[place]),
    edge: changed.get(other) ?? null,
  }));
}

// Within a module all partial correlations are small, so its loss shows best in the marginal ones.
function neighboursSection(gene, links) {
  const hasPlain = links[0].plain !== null;
  const panels = groupPanels(
    (group) => fitText(gene, group),
    (group, width) => linksFigure(gene, links, LINK_MEASURES[hasPlain ? linkMeasure : 0], group, width),
  );
  const measureMenu = menu("Lines show", LINK_MEASURES.map(({ name }) => name), linkMeasure, (choice) => {
    linkMeasure = choice;
    drawLiveParts(panels);
  });
  const title = rewired.has(gene) ? "Its neighbours in each group" : "Its changed edges in each group";
  return html("section", { id: "neighbours" }, headingWith(html("h3", {}, title), hasPlain ? measureMenu : null), panels);
}

function comparedGeneFacts(gene) {
  if (fits?.[0][gene] === null) return note("Not tested: it is constant in a group, or wholly explained there by the covariates.");
  const verdict = rewired.has(gene) ? "Rewired" : "Not shown to be rewired";
  const facts = [`${verdict}: q = ${probability(geneQ[gene])}.`];
  const module = moduleOf[gene];
  if (module !== null) {
    facts.push(" In module ", moduleLink(module), ` (${data.modules[module].change}).`);
  }
  return note(facts);
}

function fitText(gene, group) {
  return fits ? `predicted by its neighbours with r = ${decimal(fits[group][gene])}` : "";
}

// The neighbours have the same places in every group's picture.
function linksFigure(gene, links, measure, group, width) {
  const drawn = links.slice(0, MOST_COMPARED_NEIGHBOURS);
  const strongest = Math.max(largest(drawn.flatMap((other) => other[measure.key].map(Math.abs))), 0.4);
  const lines = drawn.map((other) => {
    const value = other[measure.key][group];
    return {
      first: gene,
      second: other.gene,
      colour: data.edgeColours[value > 0 ? "positive" : "negative"],
      weight: (1.6 * Math.abs(value)) / strongest,
      words: `${measure.name} ${decimal(value)}`,
      isFaint: Math.abs(value) < WEAK_LINK,
    };
  });
  const neighbours = drawn.map((other) => other.gene);
  const description = `Neighbours of ${data.genes[gene]} in ${groups[group]}`;
  const signs = ["positive", "negative"].map((sign) => together(stroke(data.edgeColours[sign]), sign));
  const key = legend(signs, `width: ${measure.name}; faint: under ${WEAK_LINK}`);
  const caption = drawn.length < links.length ? `The ${drawn.length} neighbours whose partial correlations differ most.` : "";
  return figure(starPicture(gene, neighbours, lines, width, description), { key, caption, isFramed: true });
}

function linksSection(links) {
  function verdict({ edge }) {
    if (edge === null) return "not significant";
    const change = changeLabel(edges.change[edge], directionOr(edges.direction[edge]));
    return link(`edge/${edge}`, change, `, q = ${probability(edges.q[edge])}`);
  }
  const linkColumns = [
    { heading: "Neighbour", cell: ({ gene }) => markedGene(gene) },
    ...groupColumns("The partial correlation", ({ partial }) => partial, "Partial"),
    { heading: "Change of this edge alone", cell: verdict },
  ];
  if (links[0].plain) {
    linkColumns.push(...groupColumns("The marginal correlation", ({ plain }) => plain, "Marginal"));
  }
  const explanation = note("The neighbours whose partial correlations differ most come first. Some differ by chance: only those with a q-value are significant.");
  const heading = html("h3", {}, "Correlations with its neighbours");
  return html("section", { id: "links" }, heading, explanation, table(linkColumns, links));
}
