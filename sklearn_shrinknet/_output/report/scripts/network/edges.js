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

function strengthText(edge) {
  return decimal(edges.strength[edge], edges.strength[edge] < 10 ? 2 : 1);
}

function noiseText(edge) {
  const chance = noise.chance[edge];
  return chance < 1 ? "<1%" : `${chance}%`;
}

function pairColumn() {
  const cell = (edge) => [geneLink(edges.first[edge]), " – ", geneLink(edges.second[edge])];
  return { heading: "Genes", cell };
}

// The `leading` columns say which edge it is.
function edgeTable(leading, someEdges, shown) {
  const rows = someEdges.filter(isShown);
  const strongest = largest(someEdges.map((edge) => edges.strength[edge]));
  const strength = {
    heading: edges.measure === "strength" ? "Strength" : "Score",
    meaning: STRENGTH_MEANINGS[edges.measure],
    isNumber: true,
    cell: (edge) => withMeter(strengthText(edge), edges.strength[edge] / strongest),
  };
  const sign = {
    heading: "Sign",
    meaning: "The sign of the genes' correlation when the other genes are held fixed",
    cell: (edge) => together(stroke(data.edgeColours[signOf(edge)]), signOf(edge)),
  };
  const chance = {
    heading: "Chance of noise",
    meaning: "Estimated from how often edges like this one keep their sign in other samples",
    isNumber: true,
    cell: noiseText,
  };
  const measured = {
    heading: "Measured in",
    meaning: "The number of samples in which both genes were measured, and neither was imputed",
    isNumber: true,
    cell: (edge) => whole(edges.measured[edge]),
  };
  const all = [...leading, strength, sign];
  if (noise) all.push(chance);
  if (edges.measured) all.push(measured);
  const rowClass = (edge) => (isDoubtful(edge) ? "faint" : null);
  const listed = rows.length ? table(all, rows, { shown, rowClass }) : null;
  return html("div", { class: "edges" }, listed, hiddenNote(someEdges));
}

function edgeLine(edge) {
  const words = [`${edges.measure} ${strengthText(edge)}`, signOf(edge)];
  if (noise) words.push(`chance of noise ${noiseText(edge)}`);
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
  const entries = ["positive", "negative"].map((sign) => together(stroke(data.edgeColours[sign]), sign));
  if (lines.some((line) => line.isFaint && !line.isHidden)) {
    entries.push(together(stroke(data.edgeColours.positive, FAINT), "faint: doubtful"));
  }
  return legend(entries, "thicker: stronger");
}

// Draw the first of some genes, as many as fit. `those` says which they are, if it is not all.
function networkFigure(genes, description, those, { colourOf = colourOnMap, key = () => null } = {}) {
  return live((width) => {
    const drawn = genesThatFit(genes, width);
    const among = edgesAmong(drawn);
    const lines = among.slice(0, LINES_PER_GENE * drawn.length).map(edgeLine);
    const caption = [];
    if (drawn.length < genes.length) {
      caption.push(`Of ${counted(genes.length, "gene")}, these are the ${drawn.length} ${those}.`);
    }
    if (lines.length < among.length) {
      caption.push(`The top ${whole(lines.length)} of their ${counted(among.length, "edge")} are drawn.`);
    }
    caption.push("Click a gene for its neighbours.");
    const drawing = networkPicture(drawn, lines, width, description, colourOf);
    return figure(drawing, { key: [key(), edgeKey(lines)], caption: caption.join(" "), isFramed: true });
  });
}

function thinningOfEdges() {
  if (allEdges.length === edges.total) return null;
  return note(
    `To stay small enough to send, this page holds ${whole(allEdges.length)} of the `,
    `${counted(edges.total, "edge")}: the strongest overall, and each gene's strongest.`,
  );
}
