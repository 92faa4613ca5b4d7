// The samples on their first principal components.

const MOST_NAMED_OUTLIERS = 10;

// 0 is no colouring, and each further number is one annotation. It starts with the first, if any.
let sampleColouring = 1;
let componentPair = 0;

function samplesView() {
  const { annotations, components } = data.samples;
  const drawn = live(componentsFigure);
  const controls = [];
  if (annotations.length) {
    const choices = ["nothing", ...annotations.map(annotationName)];
    const choose = (choice) => {
      sampleColouring = choice;
      drawn.redraw();
    };
    controls.push(menu("Colour by", choices, sampleColouring, choose));
  }
  if (components.length > 2) {
    const choices = componentPairs().map(([first, second]) => `${first + 1} and ${second + 1}`);
    const choose = (choice) => {
      componentPair = choice;
      drawn.redraw();
    };
    controls.push(menu("Components", choices, componentPair, choose));
  }
  const explanation = note(
    "Samples that lie close together have similar expression. Separate clouds are subtypes or ",
    "batches, and a sample far from all others may have failed.",
  );
  const heading = headingWith(html("h2", {}, "The samples"), controls);
  return { tab: "samples", content: [heading, explanation, outliersNote(), drawn] };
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
  const height = Math.round(clamp(0.6 * plotWidth, 340, 520));
  const { x, y, axes } = scatterFrame(plotWidth, height, across, up);
  const points = names.map((_, sample) => ({ x: x.at(across.values[sample]), y: y.at(up.values[sample]) }));
  const radius = 1.2 * markRadius(names.length);
  const marks = points.map((point, sample) => {
    const about = annotation ? sampleTooltip(annotation, sample) : tooltip(names[sample]);
    return mark(point.x, point.y, radius, styles[sample], about);
  });
  const caption = ["The principal components of the standardised genes."];
  if (isAdjusted) caption.push("The covariates are taken out first, so a batch among them should no longer show.");
  caption.push(thinningOfSamples(names.length));
  const drawing = picture(plotWidth, height, "The samples", axes, marks, outlierNames(points, plotWidth));
  return figure(drawing, { key, caption: caption.join(" ") });
}

// Ring every outlier, and name those whose names have room.
function outlierNames(points, width) {
  const parts = [];
  const named = [];
  for (const sample of data.samples.outliers) {
    const { x, y } = points[sample];
    parts.push(svg("circle", { cx: x, cy: y, r: 8, fill: "none", stroke: INK }));
    const isCrowded = named.some((other) => Math.abs(other.x - x) < 200 && Math.abs(other.y - y) < 13);
    if (isCrowded || named.length === MOST_NAMED_OUTLIERS) continue;
    named.push({ x, y });
    const isRight = x > width / 2;
    const text = shortened(data.samples.names[sample], width / 3);
    const style = { class: "outlier", "text-anchor": isRight ? "end" : "start" };
    parts.push(label(isRight ? x - 12 : x + 12, y, text, style));
  }
  return parts;
}
