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

const linkMeasure = choice("lines", LINK_MEASURES.length);

function comparedGeneView(address) {
  const gene = placeIn(data.genes, address);
  if (gene === null) return null;
  const content = [html("h2", {}, data.genes[gene]), comparedGeneFacts(gene), cautionNote([gene])];
  const links = linksOf(gene);
  if (links.length) content.push(neighboursSection(gene, links), geneScatterSection(gene), linksSection(gene, links));
  content.push(levelsSection(gene));
  return { tab: null, content };
}

function geneScatterSection(gene) {
  const behind = scatters?.genes.find(({ ends }) => ends[0] === gene);
  if (!behind) return null;
  const [mostChanged] = linksOf(gene);
  const heading = html("h3", {}, "Against ", geneLink(mostChanged.gene));
  const partials = groups.map((group, place) => `${decimal(mostChanged.partial[place])} in ${group}`);
  const reason = `This is its most changed edge, with a partial correlation of ${partials.join(", ")}. As it was chosen for that, the difference is likely to be overestimated.`;
  const drawn = valuesFigure(behind.ends, behind.measured, mostChanged.plain);
  return html("section", { id: "measured" }, heading, note(`${reason} ${SCATTER_ADVICE}`), drawn);
}

function levelsSection(gene) {
  const rows = [];
  if (fits) rows.push(["Correlation with its prediction from its neighbours", ofGene(fits, gene)]);
  if (levels) rows.push(["Mean", ofGene(levels.means, gene)], ["Standard deviation", ofGene(levels.deviations, gene)]);
  if (!rows.length) return null;
  const levelColumns = [{ heading: "Measure", value: ([name]) => name }, ...groupColumns("Value", ([, values]) => values)];
  const explanation = note("A gene that is hardly expressed in a group, or hardly varies there, loses its edges because measurement noise dominates.");
  const heading = html("h3", {}, "Its expression in each group");
  return html("section", { id: "levels", class: "narrow" }, heading, explanation, table(`Expression of ${data.genes[gene]}`, levelColumns, rows));
}

function linksOf(gene) {
  const changed = new Map(edgesOf[gene].map((edge) => [partner(edge, gene), edge]));
  if (!rewired.has(gene)) {
    return [...changed].map(([other, edge]) => ({ gene: other, partial: partialsOf(edge), plain: null, edge }));
  }
  const { neighbours, partial, plain } = rewired.get(gene);
  return neighbours.map((other, place) => ({
    gene: other,
    partial: partial[place],
    plain: plain && plain[place],
    edge: changed.get(other) ?? null,
  }));
}

// Within a module all partial correlations are small, so its loss shows best in the marginal ones.
function neighboursSection(gene, links) {
  const hasPlain = links[0].plain !== null;
  const drawn = live((width) => linksFigure(gene, links, LINK_MEASURES[hasPlain ? linkMeasure.value : 0], width));
  const measureMenu = menu("Lines show", LINK_MEASURES.map(({ name }) => name), linkMeasure, drawn.redraw);
  const title = rewired.has(gene) ? "Its neighbours in each group" : "Its changed edges in each group";
  return html("section", { id: "neighbours" }, headingWith(html("h3", {}, title), hasPlain ? measureMenu : null), drawn);
}

function comparedGeneFacts(gene) {
  if (fits?.[0][gene] === null) return note("Not tested: it is constant in a group, or wholly explained there by the covariates.");
  const verdict = rewired.has(gene) ? "Rewired" : "Not shown to be rewired";
  const facts = [`${verdict}: q = ${probability(geneQ[gene])}.`];
  const module = moduleOf[gene];
  if (module !== null) {
    facts.push(isHub(gene) ? " The hub of module " : " In module ", moduleLink(module), ` (${data.modules[module].change}).`);
  }
  return note(facts);
}

function fitText(gene, group) {
  return fits ? `Predicted by its neighbours with r = ${decimal(fits[group][gene])}` : "";
}

// The neighbours have the same places in every group's picture.
function linksFigure(gene, links, measure, width) {
  const drawn = links.slice(0, MOST_COMPARED_NEIGHBOURS);
  const neighbours = drawn.map((other) => other.gene);
  const strongest = Math.max(largest(drawn.flatMap((other) => other[measure.key].map(Math.abs))), 0.4);
  const title = `Neighbours of ${data.genes[gene]}, by ${measure.name}`;

  function draw(group, panel) {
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
    return starPicture(gene, neighbours, lines, panel, `${title} in ${groups[group]}`);
  }

  const key = [moduleKey(neighbours), legend(signKeys(measure.name), `thicker: stronger; faint: under ${WEAK_LINK}`)];
  const caption = [ON_SCORES, cautionText([gene])];
  if (drawn.length < links.length) caption.unshift(`The ${drawn.length} neighbours whose partial correlations differ most.`);
  const panels = groupPanels(width, (group) => fitText(gene, group), draw);
  return figure(title, panels, { key, caption: caption.join(" "), isFramed: true });
}

function linksSection(gene, links) {
  const change = (edge) => `${edges.change[edge]} ${directionText(edges.direction[edge])}, q = ${probability(edges.q[edge])}`;
  const genesOf = (other) => [other.gene];
  const linkColumns = [
    geneColumn("Neighbour", (other) => other.gene),
    ...groupColumns("Partial correlation of normal scores", ({ partial }) => partial, "Partial"),
    {
      heading: "Change of this edge alone",
      value: ({ edge }) => (edge === null ? null : change(edge)),
      cell: ({ edge }) => (edge === null ? "not significant" : link(`edge/${edge}`, change(edge))),
    },
  ];
  if (links[0].plain) {
    linkColumns.push(...groupColumns("Marginal correlation of normal scores", ({ plain }) => plain, "Marginal"));
  }
  linkColumns.push(...cautionColumns(links, genesOf));
  const explanation = note(`The neighbours whose partial correlations differ most come first. Some differ by chance: only those with a q-value are significant. ${ON_SCORES}`);
  const heading = html("h3", {}, "Correlations with its neighbours");
  const listed = table(`Neighbours of ${data.genes[gene]}`, linkColumns, links, { genesOf });
  return html("section", { id: "links" }, heading, explanation, listed);
}
