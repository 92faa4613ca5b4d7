// Show how a module is associated with a trait. A `test` is one trait, with its results for all the modules.

const traitTests = data.traits?.tests ?? [];

function annotationOf(test) {
  return annotations[test.annotation];
}

// Smaller is more significant. The effect decides between equal q-values.
function byClarity(items, testOf, moduleOfItem) {
  const byEffect = sortedBy(items, (item) => -Math.abs(testOf(item).effect[moduleOfItem(item)]));
  return sortedBy(byEffect, (item) => testOf(item).q[moduleOfItem(item)] ?? 1);
}

function testsOf(module) {
  return byClarity(traitTests, (test) => test, () => module);
}

function effectColour(test, module) {
  const effect = test.effect[module] ?? 0;
  return test.kind === "many-level" ? colourAlong(NONE_TO_ALL, effect) : signedColour(effect);
}

function directionText(test, module) {
  if (test.kind === "numeric") return test.effect[module] > 0 ? "rises with it" : "falls with it";
  const degree = test.kind === "two-level" ? "higher" : "highest";
  return `${degree} in ${test.highestIn[module]}`;
}

function verdictText(test, module) {
  return test.isClear[module] ? directionText(test, module) : "no significant association";
}

function effectColumn(effectOf) {
  const meaning = "The eigengene's correlation with the trait; from 0 to 1 for many levels. It sorts by its size.";
  const sortKey = (row) => (effectOf(row) === null ? null : Math.abs(effectOf(row)));
  return { heading: "Effect", meaning, value: effectOf, sortKey, format: decimal };
}

function effectNumbers(test, module) {
  return `effect is ${decimal(test.effect[module])}, q = ${probability(test.q[module])}`;
}

function effectText(test, module) {
  return `${test.name}: ${verdictText(test, module)} (the ${effectNumbers(test, module)})`;
}

function effectKey(tests) {
  const entries = [];
  if (tests.some((test) => test.kind !== "many-level")) {
    entries.push(html("span", {}, "Correlation ", rampKey(BELOW_TO_ABOVE, "−1", "1")));
  }
  if (tests.some((test) => test.kind === "many-level")) {
    entries.push(html("span", {}, "Difference between levels ", rampKey(NONE_TO_ALL, "0", "1")));
  }
  return legend(entries);
}

function traitFigure(test, module, width) {
  const annotation = annotationOf(test);
  const eigengene = unpack(data.expression.eigengenes[module]);
  const known = [...eigengene.keys()].filter((sample) => annotation.values[sample] !== null);
  if (!known.length) return note("None of the samples that this page holds has this trait.");
  const draw = annotation.levels ? eigengeneByLevel : eigengeneByQuantity;
  const { height, parts } = draw(annotation, eigengene, known, width);
  const caption = [`The ${effectNumbers(test, module)}.`, "The eigengene, the module's first principal component, summarises it in each sample."];
  if (annotation.levels) caption.push("A box spans the interquartile range of a level's samples.");
  if (data.expression.isAdjusted) caption.push("The covariates are regressed out of the eigengene.");
  if (data.modules[module].dominance) caption.push(`${dominanceText(module)}.`);
  caption.push(thinningOfSamples(eigengene.length));
  const title = `Module ${module} (${fullTitle(data.modules[module])}) against ${test.name}`;
  return figure(title, picture(width, height, title, parts), { caption: caption.join(" ") });
}

function eigengeneByQuantity(annotation, eigengene, known, width) {
  const height = 300;
  const xs = known.map((sample) => annotation.values[sample]);
  const ys = known.map((sample) => eigengene[sample]);
  const across = { values: xs, title: annotation.name };
  const frame = scatterFrame(width, height, across, { values: ys, title: "Eigengene" });
  const radius = markRadius(known.length);
  const marks = known.map((sample, place) => {
    const about = sampleTooltip(annotation, sample);
    return mark(frame.x.at(xs[place]), frame.y.at(ys[place]), radius, levelStyle(0), about);
  });
  return { height, parts: [...frame.axes, ...marks, trendLine(xs, ys, frame)] };
}

function eigengeneByLevel(annotation, eigengene, known, width) {
  const names = annotation.levels.map((name) => shortened(name, 0.36 * width));
  const left = largest(names.map((name) => textWidth(name))) + 12;
  const rowHeight = clamp(240 / names.length, 26, 80);
  const baseline = Math.round(rowHeight * names.length);
  const x = scaleOf(known.map((sample) => eigengene[sample]), left, width - MARGIN.right);
  const radius = 0.8 * markRadius(known.length);
  const parts = [bottomAxis(x, baseline, "Eigengene")];
  names.forEach((name, level) => {
    const middle = (level + 0.5) * rowHeight;
    const samples = known.filter((sample) => annotation.values[sample] === level);
    parts.push(label(left - 8, middle, name, { "text-anchor": "end" }));
    samples.forEach((sample, place) => {
      const jitter = (((place * 0.618 + 0.5) % 1) - 0.5) * 0.62 * rowHeight;
      const about = sampleTooltip(annotation, sample);
      parts.push(mark(x.at(eigengene[sample]), middle + jitter, radius, levelStyle(level), about));
    });
    if (samples.length) {
      parts.push(middleHalf(samples.map((sample) => eigengene[sample]), x, middle, 0.76 * rowHeight));
    }
  });
  return { height: baseline + MARGIN.bottom, parts };
}

function middleHalf(values, x, middle, height) {
  const [low, median, high] = [0.25, 0.5, 0.75].map((share) => x.at(quantile(values, share)));
  const top = middle - height / 2;
  const box = svg("rect", { x: low, y: top, width: high - low, height });
  const line = svg("line", { x1: median, x2: median, y1: top, y2: top + height, "stroke-width": 2 });
  return svg("g", { fill: "none", stroke: INK }, box, line);
}
