// Show the edges of one network, in tables and pictures: how strong, which sign, how likely noise.

const STRENGTH_MEANINGS = {
  strength: "How strong the direct association of the two genes is. Follow up the strongest first.",
  score: "The pair's place in the method's ranking. Larger is stronger.",
};

// Bars and lines are full from here on, or one pair of duplicate genes would dominate.
const fullStrength = fullStrengthOf(edges.strength);

function fullStrengthOf(strengths) {
  return Math.min(largest(strengths), 8 * quantile(strengths, 0.5)) || 1;
}

function signOf(edge) {
  return edges.sign[edge] > 0 ? "positive" : "negative";
}

function strengthText(strength) {
  return decimal(strength, strength < 10 ? 2 : 1);
}

function chanceText(chance) {
  return chance < 0.01 ? "<1%" : percent(chance);
}

// The `leading` columns say which edge it is, and the `trailing` ones what else is known of it.
function edgeTable(name, leading, someEdges, { trailing = [], ...options } = {}) {
  const rows = someEdges.filter(isShown);
  const strongest = largest(someEdges.map((edge) => edges.strength[edge]));
  const strength = {
    heading: edges.measure === "strength" ? "Strength" : "Score",
    meaning: STRENGTH_MEANINGS[edges.measure],
    value: (edge) => edges.strength[edge],
    format: (value) => withMeter(strengthText(value), value / strongest),
  };
  const sign = {
    heading: "Sign",
    meaning: "The sign of the genes' correlation when the other genes are held fixed",
    value: signOf,
    cell: (edge) => together(stroke(data.edgeColours[signOf(edge)]), signOf(edge)),
  };
  const chance = {
    heading: "Chance of noise",
    meaning: "Estimated from how often edges like this one keep their sign in other samples",
    value: (edge) => noise.chance[edge],
    format: chanceText,
    smallestFirst: true,
  };
  const measured = {
    heading: "Measured in",
    meaning: "The number of samples in which both genes were measured, and neither was imputed",
    value: (edge) => edges.measured[edge],
    format: whole,
  };
  const all = [...leading, strength, sign];
  if (noise) all.push(chance);
  if (edges.measured) all.push(measured);
  const rowClass = (edge) => (isDoubtful(edge) ? "faint" : null);
  const settings = { rowClass, genesOf: endsOf, suffix: noiseSuffix(), ...options };
  const listed = rows.length ? table(name, [...all, ...trailing], rows, settings) : null;
  return html("div", { class: "edges" }, listed, hiddenNote(someEdges));
}

function neighbourTable(gene, trailing = []) {
  const neighbour = (edge) => partner(edge, gene);
  const show = (other) => together(dot(colourOnMap(other)), geneLink(other));
  const leading = [geneColumn("Neighbour", neighbour, show)];
  return live(() => edgeTable(`Edges of ${data.genes[gene]}`, leading, edgesOf[gene], { trailing, genesOf: neighbour }));
}

// Count a gene's edges as the noise control leaves them.
function degreeText(gene, noun = "edge") {
  const degree = edges.degrees[gene];
  const held = edgesOf[gene].length;
  const shown = edgesOf[gene].filter(isShown).length;
  if (!degree) return `It has no ${noun}.`;
  const inAll = held < degree ? `${counted(degree, noun)}, of which this page holds ${whole(held)}` : counted(degree, noun);
  if (shown === held) return `It has ${inAll}.`;
  return `It has ${counted(shown, noun)} at this noise level. In all it has ${inAll}.`;
}

function edgeLine(edge) {
  const words = [`${edges.measure} ${strengthText(edges.strength[edge])}`, signOf(edge)];
  if (noise) words.push(`chance of noise ${chanceText(noise.chance[edge])}`);
  if (edges.measured) words.push(`measured in ${counted(edges.measured[edge], "sample")}`);
  return {
    first: edges.first[edge],
    second: edges.second[edge],
    colour: data.edgeColours[signOf(edge)],
    weight: Math.min(edges.strength[edge] / fullStrength, 1),
    words: words.join(", "),
    isLoose: edges.sign[edge] < 0,
    isFaint: isDoubtful(edge),
    isHidden: !isShown(edge),
  };
}

function edgeKey(lines) {
  const entries = signKeys("partial correlation");
  if (lines.some((line) => line.isFaint && !line.isHidden)) {
    entries.push(together(stroke(data.edgeColours.positive, FAINT), "faint: doubtful"));
  }
  return legend(entries, "thicker: stronger");
}

// Draw the first of some genes, as many as fit. `those` says which they are, if it is not all.
function networkFigure(title, genes, those, colourOf = colourOnMap) {
  return live((width) => {
    const drawn = genesThatFit(genes, width);
    const among = edgesAmong(drawn);
    const lines = among.slice(0, LINES_PER_GENE * drawn.length).map(edgeLine);
    const caption = [];
    if (drawn.length < genes.length) {
      caption.push(`Of ${counted(genes.length, "gene")}, these are the ${drawn.length} ${those}.`);
    }
    const nDrawn = lines.filter((line) => !line.isHidden).length;
    const nShown = among.filter(isShown).length;
    if (nDrawn < nShown) caption.push(`The top ${whole(nDrawn)} of their ${counted(nShown, "edge")} are drawn.`);
    const drawing = networkPicture(drawn, lines, width, title, colourOf);
    const key = [moduleKey(drawn, colourOf), edgeKey(lines)];
    const hint = "Click a gene for its neighbours.";
    return figure(title + noiseSuffix(), drawing, { key, caption: caption.join(" "), hint, isFramed: true });
  });
}

function thinningOfEdges() {
  if (allEdges.length === edges.total) return null;
  return note(
    `To stay small enough to send, this page holds ${whole(allEdges.length)} of the `,
    `${counted(edges.total, "edge")}: the strongest overall, and each gene's strongest.`,
  );
}
