// Axes and marks, for the pictures that have a mark for each sample.

const MARGIN = { top: 12, right: 14, bottom: 44, left: 54 };

// Map the span of some values, with a little space at both ends, to pixels.
function scaleOf(values, start, end) {
  const least = smallest(values);
  const most = largest(values);
  const padding = 0.05 * (most - least) || 1;
  const low = least - padding;
  const high = most + padding;
  return {
    start,
    end,
    at: (value) => start + ((value - low) / (high - low)) * (end - start),
    ticks: roundNumbers(low, high, Math.abs(end - start) / 65),
  };
}

function roundNumbers(low, high, count) {
  const roughStep = (high - low) / Math.max(count, 3);
  const power = 10 ** Math.floor(Math.log10(roughStep));
  const step = power * [1, 2, 5, 10].find((factor) => 1.4 * factor * power >= roughStep);
  const first = Math.ceil(low / step);
  const length = Math.floor(high / step) - first + 1;
  return Array.from({ length }, (_, place) => Number(((first + place) * step).toPrecision(12)));
}

function tickText(value) {
  const size = Math.abs(value);
  const isExtreme = size >= 1e10 || (size > 0 && size < 1e-4);
  const text = isExtreme ? value.toExponential() : String(value);
  return text.replace(/^-/, "−");
}

function bottomAxis(x, baseline, title) {
  const style = { "text-anchor": "middle", fill: SOFT, "font-size": 11 };
  const parts = [svg("line", { x1: x.start, x2: x.end, y1: baseline, y2: baseline, stroke: RULE })];
  for (const tick of x.ticks) {
    const at = x.at(tick);
    parts.push(svg("line", { x1: at, x2: at, y1: baseline, y2: baseline + 4, stroke: RULE }));
    parts.push(label(at, baseline + 13, tickText(tick), style));
  }
  const text = shortened(title, x.end - x.start);
  parts.push(label((x.start + x.end) / 2, baseline + 33, text, { "text-anchor": "middle" }));
  return svg("g", {}, parts);
}

function leftAxis(y, left, title) {
  const style = { "text-anchor": "end", fill: SOFT, "font-size": 11 };
  const parts = [svg("line", { x1: left, x2: left, y1: y.start, y2: y.end, stroke: RULE })];
  for (const tick of y.ticks) {
    const at = y.at(tick);
    parts.push(svg("line", { x1: left - 4, x2: left, y1: at, y2: at, stroke: RULE }));
    parts.push(label(left - 7, at, tickText(tick), style));
  }
  const turned = `translate(10 ${(y.start + y.end) / 2}) rotate(-90)`;
  const text = shortened(title, y.start - y.end);
  parts.push(label(0, 0, text, { "text-anchor": "middle", transform: turned }));
  return svg("g", {}, parts);
}

// Scales and axes for a scatter plot of this size.
function scatterFrame(width, height, across, up) {
  const x = scaleOf(across.values, MARGIN.left, width - MARGIN.right);
  const y = scaleOf(up.values, height - MARGIN.bottom, MARGIN.top);
  const axes = [bottomAxis(x, y.start, across.title), leftAxis(y, x.start, up.title)];
  return { x, y, axes };
}

function markRadius(count) {
  return clamp(55 / Math.sqrt(count), 2.3, 4.5);
}

// A circle, a triangle and a square, of radius 1.
const SHAPES = [
  "M-1 0a1 1 0 1 0 2 0a1 1 0 1 0 -2 0z",
  "M0 -1.3L1.25 0.9H-1.25z",
  "M-0.9 -0.9H0.9V0.9H-0.9z",
];

function mark(x, y, radius, { colour, shape = 0 }, ...children) {
  const attributes = {
    class: "mark",
    d: SHAPES[shape],
    transform: `translate(${x.toFixed(1)} ${y.toFixed(1)}) scale(${radius})`,
    fill: colour,
    "fill-opacity": 0.75,
  };
  return svg("path", attributes, ...children);
}

// The least-squares line through some points, within the frame.
function trendLine(xs, ys, { x, y }) {
  const meanX = sum(xs) / xs.length;
  const meanY = sum(ys) / ys.length;
  const spread = sum(xs.map((value) => (value - meanX) ** 2));
  if (spread === 0 || smallest(ys) === largest(ys)) return null;
  const slope = sum(xs.map((value, place) => (value - meanX) * (ys[place] - meanY))) / spread;
  const exits = [smallest(ys), largest(ys)].map((value) => meanX + (value - meanY) / slope);
  const from = Math.max(smallest(xs), smallest(exits));
  const to = Math.min(largest(xs), largest(exits));
  const heightAt = (value) => y.at(meanY + slope * (value - meanX));
  const ends = { x1: x.at(from), y1: heightAt(from), x2: x.at(to), y2: heightAt(to) };
  return svg("line", { class: "trend", ...ends, stroke: INK, "stroke-width": 1.5 });
}

// Rows of colours as one image, as a shape for each cell would be slow.
function cellImage(rows, box) {
  const canvas = html("canvas", { width: rows[0].length, height: rows.length });
  const context = canvas.getContext("2d");
  const pixels = context.createImageData(canvas.width, canvas.height);
  rows.flat().forEach((colour, cell) => pixels.data.set([...channelsOf(colour), 255], 4 * cell));
  context.putImageData(pixels, 0, 0);
  const style = "image-rendering: pixelated";
  const image = svg("image", { preserveAspectRatio: "none", style, ...box });
  // Drawing programs know only this older form of the attribute.
  image.setAttributeNS("http://www.w3.org/1999/xlink", "xlink:href", canvas.toDataURL());
  return image;
}
