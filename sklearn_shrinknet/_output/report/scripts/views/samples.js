// The samples on their first principal components.

const MOST_NAMED_OUTLIERS = 10;

// 0 is no colouring, and each further number is one annotation.
const sampleColouring = data.samples && choice("colour", annotations.length + 1, firstColouring());
const componentPair = data.samples && choice("components", componentPairs().length);

function firstColouring() {
  const ranked = rankedAnnotations();
  const first = ranked.find(({ annotation }) => annotation.role === "group") ?? ranked[0];
  return first ? first.place + 1 : 0;
}

// The address may name a sample, as #samples/12 does. That one is then ringed and described.
function samplesView(address) {
  const sample = address === undefined ? undefined : placeIn(data.samples.names, address);
  if (sample === null) return null;
  const drawn = live((width) => componentsFigure(sample, width));
  const colourMenu = menu("Colour by", ["nothing", ...annotations.map(annotationName)], sampleColouring, drawn.redraw);

  function colourBy(value) {
    choose(sampleColouring, value);
    colourMenu.querySelector("select").value = value;
    drawn.redraw();
  }

  const pairNames = componentPairs().map(([first, second]) => `${first + 1} and ${second + 1}`);
  const pairMenu = menu("Components", pairNames, componentPair, drawn.redraw);
  const explanation = note(
    "Samples that lie close together have similar expression. Separate clouds are subtypes or ",
    "batches, and a sample far from all others may have failed.",
  );
  const controls = [annotations.length ? colourMenu : null, pairNames.length > 1 ? pairMenu : null];
  const isOne = sample !== undefined;
  const heading = headingWith(html("h2", {}, isOne ? `Sample ${data.samples.names[sample]}` : "The samples"), controls);
  let shown = drawn;
  if (annotations.length) shown = wideAndNarrow(drawn, isOne ? annotationsSection(sample) : sharesSection(colourBy));
  return { tab: isOne ? null : "samples", content: [heading, explanation, outliersNote(), shown] };
}

// First come the annotations that explain most of all the components together.
function rankedAnnotations() {
  const { explained } = data.samples;
  const entries = annotations.map((annotation, place) => ({ annotation, place, shares: annotation.shares }));
  return sortedBy(entries, ({ shares }) => -sum(shares.map((share, component) => share * explained[component])));
}

function sharesSection(colourBy) {
  const traitColumn = {
    heading: "Trait",
    value: ({ annotation }) => annotationName(annotation),
    cell: ({ annotation, place }) => button(nameCell(annotationName(annotation)), () => colourBy(place + 1), "quiet"),
  };
  const shareColumns = data.samples.components.map((_, component) => ({
    heading: `PC${component + 1}`,
    meaning: `Principal component ${component + 1}`,
    value: ({ shares }) => shares[component],
    format: (share) => html(share >= 0.2 ? "strong" : "span", {}, percent(share)),
  }));
  const name = "Variance explained by each trait";
  return html(
    "section",
    { id: "shares" },
    html("h3", {}, name),
    note("The share of the variance of each principal component (PC) that a trait explains. If a batch explains much, fit again with it as a covariate."),
    table(name, [traitColumn, ...shareColumns], rankedAnnotations(), { shown: 12 }),
  );
}

function annotationsSection(sample) {
  const value = ({ levels, values }) => levels?.[values[sample]] ?? values[sample];
  const annotationColumns = [
    { heading: "Trait", value: annotationName },
    { heading: "Value", value, sortKey: (row) => valueText(row, sample), cell: (row) => nameCell(valueText(row, sample)) },
  ];
  return section("Its traits", table(`Traits of ${data.samples.names[sample]}`, annotationColumns, annotations));
}

function sampleLinks(names) {
  return names.flatMap((name, place) => {
    const sample = data.samples.names.indexOf(name);
    return [place ? ", " : "", sample < 0 ? name : link(`samples/${sample}`, name)];
  });
}

function componentPairs() {
  const count = data.samples.components.length;
  const pairs = [[0, Math.min(1, count - 1)], [0, 2], [1, 2], [2, 3]];
  return pairs.filter(([, second]) => second < count);
}

function outliersNote() {
  const { outliers, nOutliers, names } = data.samples;
  if (!nOutliers) return html("p", { id: "outliers" }, "No sample stands out as an outlier.");
  const listed = sampleLinks(outliers.map((sample) => names[sample]));
  if (outliers.length < nOutliers) listed.push(` and ${whole(nOutliers - outliers.length)} more`);
  return html("p", { id: "outliers" }, html("strong", {}, `${counted(nOutliers, "outlier")}: `), listed);
}

function componentAxis(component) {
  const { components, explained } = data.samples;
  const title = `Component ${component + 1} (${percent(explained[component])} of the variance)`;
  return { values: components[component], title };
}

function componentsFigure(chosen, width) {
  const { names, outliers, isAdjusted } = data.samples;
  const annotation = annotations[sampleColouring.value - 1];
  const plain = { styles: names.map(() => levelStyle(0)), key: null };
  const { styles, key } = annotation ? colouring(annotation) : plain;
  const pair = componentPairs()[componentPair.value];
  const [across, up] = pair.map(componentAxis);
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
  const ringed = chosen === undefined ? outliers : [chosen];
  if (chosen === undefined && outliers.length) caption.push("Outliers are ringed.");
  const title = [`The samples on components ${pair[0] + 1} and ${pair[1] + 1}`];
  if (annotation) title.push(`by ${annotation.name}`);
  if (chosen !== undefined) title.push(`with ${names[chosen]} ringed`);
  const drawing = picture(plotWidth, height, "The samples", axes, marks, rings(ringed, points, plotWidth));
  return figure(title.join(", "), drawing, { key, caption: caption.join(" ") });
}

// Ring some samples, and name those whose names have space.
function rings(samples, points, width) {
  const parts = [];
  const named = [];
  for (const sample of samples) {
    const { x, y } = points[sample];
    parts.push(svg("circle", { cx: x, cy: y, r: 8, fill: "none", stroke: INK }));
    const isFree = (height) => named.every((other) => Math.abs(other.x - x) > 200 || Math.abs(other.y - height) > 13);
    const nameY = [y, y - 10, y + 10].find(isFree);
    if (nameY === undefined || named.length === MOST_NAMED_OUTLIERS) continue;
    named.push({ x, y: nameY });
    const isRight = x > width / 2;
    const text = shortened(data.samples.names[sample], width / 3);
    const style = { class: "ringed", "text-anchor": isRight ? "end" : "start" };
    parts.push(label(isRight ? x - 12 : x + 12, nameY, text, style));
  }
  return parts;
}
