// A module's expression: a column for each sample, and a row for each of its best genes.

const HEAT_ROW = 14;
const EIGENGENE_BAND = 54;
const TRAIT_BAND = 20;

// The samples are in the order of the annotation if there is one, and then of the eigengene.
function heatFigure(module, annotation, width) {
  const { columns: samples, deepest } = data.expression;
  const eigengene = unpack(data.expression.eigengenes[module]);
  const values = unpack(data.expression.maps[module]);
  const genes = data.modules[module].genes.slice(0, values.length / samples.length);

  let order = sortedBy(samples.keys(), (column) => eigengene[samples[column]]);
  if (annotation) order = sortedBy(order, (column) => annotation.values[samples[column]] ?? Number.MAX_VALUE);
  const ordered = order.map((column) => samples[column]);

  const names = genes.map((gene) => shortened(data.genes[gene], width / 4, 11));
  const left = Math.max(largest(names.map((name) => textWidth(name, 11))), 70) + 8;
  const span = { x: left, width: width - left };
  const rowName = (y, text) => label(left - 6, y, text, { "text-anchor": "end", "font-size": 11 });
  const parts = [rowName(EIGENGENE_BAND / 2, "Eigengene"), eigengeneBars(eigengene, ordered, span)];
  const keys = [legend(rampKey(BELOW_TO_ABOVE, `−${deepest}`, `${deepest} standard deviations from the gene's mean`))];
  let top = EIGENGENE_BAND + 4;

  if (annotation) {
    const { styles, key } = colouring(annotation);
    const colours = ordered.map((sample) => styles[sample].colour);
    parts.push(rowName(top + HEAT_ROW / 2, shortened(annotation.name, left - 8, 11)));
    parts.push(cellImage([colours], { ...span, y: top, height: HEAT_ROW }));
    parts.push(...levelNames(annotation, ordered, span, top));
    keys.unshift(key);
    top += TRAIT_BAND;
  }
  const cells = genes.map((_, row) => {
    return order.map((column) => signedColour(values[row * samples.length + column] / deepest));
  });
  parts.push(cellImage(cells, { ...span, y: top, height: HEAT_ROW * genes.length }));
  names.forEach((name, row) => parts.push(rowName(top + (row + 0.5) * HEAT_ROW, name)));

  const height = top + HEAT_ROW * genes.length;
  parts.push(...sampleColumns(ordered, annotation, span, height));
  const drawing = picture(width, height, `Expression of module ${module}`, parts);
  const title = `Expression of module ${module} (${fullTitle(data.modules[module])}), by ${annotation?.name ?? "eigengene"}`;
  return figure(title, drawing, { key: keys, caption: heatCaption(module, genes.length) });
}

function heatCaption(module, geneCount) {
  const size = data.modules[module].genes.length;
  const caption = ["Each column is a sample."];
  if (geneCount < size) {
    caption.push(`The rows are ${geneCount} of ${whole(size)} genes: the hub, and those with the highest membership.`);
  }
  if (data.expression.isAdjusted) caption.push("The covariates are regressed out.");
  if (data.modules[module].dominance) caption.push(`${dominanceText(module)}.`);
  caption.push(thinningOfSamples(data.expression.columns.length));
  return caption.join(" ");
}

function eigengeneBars(eigengene, ordered, span) {
  const y = scaleOf([0, ...ordered.map((sample) => eigengene[sample])], EIGENGENE_BAND, 0);
  const step = span.width / ordered.length;
  const steps = ordered.map((sample) => `V${y.at(eigengene[sample]).toFixed(1)}h${step}`);
  return svg("path", { d: `M${span.x} ${y.at(0)}${steps.join("")}V${y.at(0)}z`, fill: "#7b8794" });
}

// Colours come round again after a few levels, so name each level where its stretch has space.
function levelNames({ levels, values }, ordered, span, top) {
  const step = span.width / ordered.length;
  const codes = ordered.map((sample) => values[sample]);
  const names = [];
  (levels ?? []).forEach((name, level) => {
    const start = codes.indexOf(level);
    const space = (codes.lastIndexOf(level) + 1 - start) * step;
    if (start < 0 || space < 45) return;
    const style = { "text-anchor": "middle", "font-size": 10, fill: inkOn(levelStyle(level).colour) };
    const text = shortened(name, space - 6, 10);
    names.push(label(span.x + start * step + space / 2, top + HEAT_ROW / 2, text, style));
  });
  return names;
}

// Invisible strips that name the sample under the pointer.
function sampleColumns(ordered, annotation, span, height) {
  const step = span.width / ordered.length;
  return ordered.map((sample, place) => {
    const about = annotation ? sampleTooltip(annotation, sample) : tooltip(data.samples.names[sample]);
    const box = { x: span.x + place * step, width: step, height };
    return svg("rect", { class: "sample", ...box, "fill-opacity": 0 }, about);
  });
}
