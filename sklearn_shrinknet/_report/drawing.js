// Draw a scene with plotly. A scene has nodes, lines and discs, and knows nothing of genes.
//   node: {x, y, colour, label, hover, open, and size in pixels or radius in the plot's units}
//   line: {from, to, colour, strength, faint}
// Earlier nodes get their labels first.

const plot = document.getElementById("plot");
const FONT_SIZE = 12;
// A narrower disc, in pixels, is named only on zooming in.
const NAMED_DISC = 27;
const CONFIG = {
  responsive: true,
  scrollZoom: true,
  displaylogo: false,
  showSendToCloud: false,
  typesetMath: false,
  doubleClick: false,
  modeBarButtons: [["zoomIn2d", "zoomOut2d", "toImage"]],
};
let scene = { nodes: [] };

// plotly reads labels as markup.
const literal = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
const shortened = (text) => (text.length > 22 ? `${text.slice(0, 11)}…${text.slice(-10)}` : text);

function lineTraces(lines) {
  const traces = new Map(); // one for each look, as a trace for each line would be slow
  for (const { from, to, colour, strength, faint } of lines) {
    const step = Math.round(5 * strength);
    const key = `${faint ? 0 : 1} ${step} ${colour}`;
    if (!traces.has(key)) {
      const opacity = faint ? 0.16 + 0.05 * step : 0.5 + 0.1 * step;
      const line = { color: colour, width: 0.8 + step };
      traces.set(key, { x: [], y: [], mode: "lines", hoverinfo: "skip", opacity, line });
    }
    traces.get(key).x.push(from.x, to.x, null);
    traces.get(key).y.push(from.y, to.y, null);
  }
  return [...traces.keys()].sort().map((key) => traces.get(key));
}

function ranges(nodes, discs) {
  const box = [Infinity, -Infinity, Infinity, -Infinity];
  for (const { x, y, radius = 0 } of [...nodes, ...discs]) {
    box[0] = Math.min(box[0], x - radius);
    box[1] = Math.max(box[1], x + radius);
    box[2] = Math.min(box[2], y - radius);
    box[3] = Math.max(box[3], y + radius);
  }
  if (!nodes.length) box.fill(0);
  const [width, height] = [plot.clientWidth, plot.clientHeight];
  const unit = Math.max((box[1] - box[0]) / (width - 110), (box[3] - box[2]) / (height - 60), 0.006);
  const around = (low, high, pixels) => [-1, 1].map((side) => (low + high + side * unit * pixels) / 2);
  return [around(box[0], box[1], width), around(box[2], box[3], height)];
}

// Size the nodes for the present zoom, and label as many as fit without overlap.
function decorate(xRange, yRange) {
  const scale = plot.clientWidth / (xRange[1] - xRange[0]);
  const sizes = scene.nodes.map((node) => node.size ?? 2 * node.radius * scale);
  const taken = [];
  const labels = scene.nodes.map((node, place) => {
    const label = shortened(node.label);
    const x = (node.x - xRange[0]) * scale;
    const y = (node.y - yRange[0]) * scale + (node.size ? sizes[place] / 2 + 7 : 0);
    const half = 0.32 * FONT_SIZE * label.length + 2;
    const outside = x < -half || x > plot.clientWidth + half || y < 0 || y > plot.clientHeight;
    const hits = (other) => Math.abs(other.x - x) < other.half + half && Math.abs(other.y - y) < FONT_SIZE;
    if (outside || (node.radius && sizes[place] < NAMED_DISC) || taken.some(hits)) return "";
    taken.push({ x, y, half });
    return literal(label);
  });
  return { sizes, labels };
}

async function draw({ nodes, lines = [], discs = [] }) {
  scene = { nodes };
  const [xRange, yRange] = ranges(nodes, discs);
  const { sizes, labels } = decorate(xRange, yRange);
  const points = {
    x: nodes.map((node) => node.x),
    y: nodes.map((node) => node.y),
    mode: "markers+text",
    text: labels,
    textposition: nodes.map((node) => (node.size ? "top center" : "middle center")),
    textfont: { size: FONT_SIZE, color: "#1f2933", shadow: "0 0 2px #fff, 0 0 2px #fff, 0 0 3px #fff" },
    hovertext: nodes.map((node) => node.hover.map(literal).join("<br>")),
    hoverinfo: "text",
    hoverlabel: { bgcolor: "#fff", align: "left" },
    marker: { size: sizes, color: nodes.map((node) => node.colour), opacity: 1, line: { color: "#66717c", width: 0.8 } },
  };
  const shapes = discs.map(({ x, y, radius, colour }) => ({
    type: "circle", layer: "below", fillcolor: colour, opacity: 0.17, line: { width: 0 },
    x0: x - radius, x1: x + radius, y0: y - radius, y1: y + radius,
  }));
  await Plotly.react(plot, [...lineTraces(lines), points], {
    shapes,
    margin: { l: 0, r: 0, t: 0, b: 0 },
    xaxis: { visible: false, range: xRange },
    yaxis: { visible: false, range: yRange, scaleanchor: "x" },
    font: { family: getComputedStyle(plot).fontFamily },
    dragmode: "pan",
    hovermode: "closest",
    showlegend: false,
  }, CONFIG);
  listen();
}

function listen() {
  if (plot.dataset.ready) return;
  plot.dataset.ready = "true";
  plot.on("plotly_click", ({ points }) => scene.nodes[points[0].pointNumber].open());
  plot.on("plotly_relayout", () => {
    const { sizes, labels } = decorate(plot.layout.xaxis.range, plot.layout.yaxis.range);
    Plotly.restyle(plot, { text: [labels], "marker.size": [sizes] }, plot.data.length - 1);
  });
}
