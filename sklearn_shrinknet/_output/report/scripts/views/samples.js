// The samples on their first principal components.

const MOST_NAMED_OUTLIERS = 10;

// 0 is no colouring, and each further number is one annotation. null is not chosen yet.
let sampleColouring = null;
let componentPair = 0;

function samplesView() {
  const { annotations, components } = data.samples;
  const ranked = rankedAnnotations();
  const start = ranked.find(({ annotation }) => annotation.role === "group") ?? ranked[0];
  sampleColouring ??= start ? start.place + 1 : 0;
  const drawn = live(componentsFigure);
  const colourMenu = menu("Colour by", ["nothing", ...annotations.map(annotationName)], sampleColouring, colourBy);

  function colourBy(choice) {
    sampleColouring = choice;
    colourMenu.querySelector("select").value = choice;
    drawn.redraw();
  }

  const pairNames = componentPairs().map(([first, second]) => `${first + 1} and ${second + 1}`);
  const pairMenu = menu("Components", pairNames, componentPair, (choice) => {
    componentPair = choice;
    drawn.redraw();
  });
  const explanation = note(
    "Samples that lie close together have similar expression. Separate clouds are subtypes or ",
    "batches, and a sample far from all others may have failed.",
  );
  const controls = [annotations.length ? colourMenu : null, components.length > 2 ? pairMenu : null];
  const heading = headingWith(html("h2", {}, "The samples"), controls);
  const shown = annotations.length ? wideAndNarrow(drawn, sharesSection(ranked, colourBy)) : drawn;
  return { tab: "samples", content: [heading, explanation, outliersNote(), shown] };
}

// First come the annotations that explain most of all the components together.
function rankedAnnotations() {
  const { annotations, explained } = data.samples;
  const entries = annotations.map((annotation, place) => ({ annotation, place, shares: annotation.shares }));
  return sortedBy(entries, ({ shares }) => -sum(shares.map((share, component) => share * explained[component])));
}

function sharesSection(ranked, colourBy) {
  const name = ({ annotation, place }) => button(nameCell(annotationName(annotation)), () => colourBy(place + 1), "quiet");
  const shareColumns = data.samples.components.map((_, component) => ({
    heading: String(component + 1),
    meaning: `Component ${component + 1}`,
    isNumber: true,
    cell: ({ shares }) => html(shares[component] >= 0.2 ? "strong" : "span", {}, percent(shares[component])),
  }));
  return html(
    "section",
    { id: "shares" },
    html("h3", {}, "Variance explained by each trait"),
    note("The share of each component's variance that a trait explains. If a batch explains much, fit again with it as a covariate."),
    table([{ heading: "Component", cell: name }, ...shareColumns], ranked, { shown: 12 }),
  );
}

function componentPairs() {
  const count = data.samples.components.length;
  const pairs = [[0, Math.min(1, count - 1)], [0, 2], [1, 2], [2, 3]];
  return pairs.filter(([, second]) => second < count);
}

function outliersNote() {
  const { outliers, nOutliers, names } = data.samples;
  if (!nOutliers) return html("p", { id: "outliers" }, "No sample stands out as an outlier.");
  let listed = outliers.map((sample) => names[sample]).join(", ");
  if (outliers.length < nOutliers) listed += ` and ${whole(nOutliers - outliers.length)} more`;
  return html("p", { id: "outliers" }, html("strong", {}, `${counted(nOutliers, "outlier")}: `), listed);
}

function componentAxis(component) {
  const { components, explained } = data.samples;
  const title = `Component ${component + 1} (${percent(explained[component])} of the variance)`;
  return { values: components[component], title };
}

function componentsFigure(width) {
  const { names, annotations, isAdjusted } = data.samples;
  const annotation = annotations[sampleColouring - 1];
  const plain = { styles: names.map(() => levelStyle(0)), key: null };
  const { styles, key } = annotation ? colouring(annotation) : plain;
  const [across, up] = componentPairs()[componentPair].map(componentAxis);
  const plotWidth = Math.min(width, 900);
  const height = Math.round(clamp(0.72 * plotWidth, 340, 560));
  const { x, y, axes } = scatterFrame(plotWidth, height, across, up);
  const points = names.map((_, sample) => ({ x: x.at(across.values[sample]), y: y.at(up.values[sample]) }));
  const radius = 1.2 * markRadius(names.length);
  const marks = points.map((point, sample) => {
    const about = annotation ? sampleTooltip(annotation, sample) : tooltip(names[sample]);
    return mark(point.x, point.y, radius, styles[sample], about);
  });
  const caption = ["The principal components of the standardised genes."];
  if (isAdjusted) caption.push("The covariates are regressed out first, so a batch among them should no longer show.");
  caption.push(thinningOfSamples(names.length));
  const drawing = picture(plotWidth, height, "The samples", axes, marks, outlierNames(points, plotWidth));
  return figure(drawing, { key, caption: caption.join(" ") });
}

// Ring every outlier, and name those whose names have space.
function outlierNames(points, width) {
  const parts = [];
  const named = [];
  for (const sample of data.samples.outliers) {
    const { x, y } = points[sample];
    parts.push(svg("circle", { cx: x, cy: y, r: 8, fill: "none", stroke: INK }));
    const isFree = (height) => named.every((other) => Math.abs(other.x - x) > 200 || Math.abs(other.y - height) > 13);
    const nameY = [y, y - 10, y + 10].find(isFree);
    if (nameY === undefined || named.length === MOST_NAMED_OUTLIERS) continue;
    named.push({ x, y: nameY });
    const isRight = x > width / 2;
    const text = shortened(data.samples.names[sample], width / 3);
    const style = { class: "outlier", "text-anchor": isRight ? "end" : "start" };
    parts.push(label(isRight ? x - 12 : x + 12, nameY, text, style));
  }
  return parts;
}
