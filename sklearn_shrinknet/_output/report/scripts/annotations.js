// Show a trait, a covariate or the group of the samples in colour.

const MOST_LEVELS = LEVEL_COLOURS.length * SHAPES.length;

const annotations = data.samples?.annotations ?? [];

function annotationName({ name, role }) {
  return role === "covariate" ? `${name} (covariate)` : name;
}

function valueText({ levels, values }, sample) {
  const value = values[sample];
  if (value === null) return "not known";
  return levels ? levels[value] : tickText(value);
}

function sampleTooltip(annotation, sample) {
  return tooltip(data.samples.names[sample], `${annotation.name}: ${valueText(annotation, sample)}`);
}

function levelStyle(level) {
  if (level >= MOST_LEVELS) return { colour: SOFT };
  const colour = LEVEL_COLOURS[level % LEVEL_COLOURS.length];
  return { colour, shape: Math.floor(level / LEVEL_COLOURS.length) };
}

// Return the style of each sample's mark, and the legend that explains them.
function colouring(annotation) {
  const { styleOf, entries } = annotation.levels ? byLevel(annotation) : byQuantity(annotation);
  if (annotation.values.includes(null)) entries.push(markKey({ colour: UNKNOWN }, "not known"));
  const styles = annotation.values.map((value) => (value === null ? { colour: UNKNOWN } : styleOf(value)));
  return { styles, key: legend(html("strong", {}, annotation.name), entries) };
}

function byLevel({ levels }) {
  const entries = levels.slice(0, MOST_LEVELS).map((name, level) => markKey(levelStyle(level), name));
  if (levels.length > MOST_LEVELS) {
    entries.push(markKey(levelStyle(MOST_LEVELS), `${whole(levels.length - MOST_LEVELS)} more`));
  }
  return { styleOf: levelStyle, entries };
}

// Clip the extremes, or a few outliers would leave one colour for all other samples.
function byQuantity({ values }) {
  const known = values.filter((value) => value !== null);
  if (!known.length) return { styleOf: null, entries: [] };
  const sorted = sortedBy(known, (value) => value);
  let cut = Math.floor(0.02 * sorted.length);
  if (sorted[cut] === sorted.at(-1 - cut)) cut = 0;
  const low = sorted[cut];
  const high = sorted.at(-1 - cut);
  const lowText = low > sorted[0] ? `≤ ${tickText(low)}` : tickText(low);
  const highText = high < sorted.at(-1) ? `≥ ${tickText(high)}` : tickText(high);
  return {
    styleOf: (value) => ({ colour: colourAlong(LOW_TO_HIGH, (value - low) / (high - low || 1)) }),
    entries: [rampKey(LOW_TO_HIGH, lowText, highText)],
  };
}

function markKey(style, text) {
  const symbol = svg("svg", { width: 16, height: 11, "aria-hidden": true }, mark(6, 6, 4.5, style));
  return html("span", {}, symbol, text);
}

function thinningOfSamples(count) {
  if (count === data.samples.total) return "";
  return `${whole(count)} of the ${whole(data.samples.total)} samples are drawn, chosen at random.`;
}
