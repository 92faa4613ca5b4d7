// What all pictures share: their frame, their text, and the way to save them.

const FONT = getComputedStyle(document.body).fontFamily;
const ruler = document.createElement("canvas").getContext("2d");

function textWidth(text, size = 12) {
  ruler.font = `${size}px ${FONT}`;
  return ruler.measureText(text).width;
}

// Cut a name that is too wide in the middle: its ends tell it from its neighbours.
function shortened(name, width, size = 12) {
  if (textWidth(name, size) <= width) return name;
  const letters = [...name];
  for (let kept = Math.min(Math.floor(letters.length / 2), 40); kept > 1; kept -= 1) {
    const short = [...letters.slice(0, kept), "…", ...letters.slice(-kept)].join("");
    if (textWidth(short, size) <= width) return short;
  }
  return `${letters[0]}…`;
}

function picture(width, height, description, ...children) {
  const attributes = {
    width,
    height,
    viewBox: `0 0 ${width} ${height}`,
    role: "group",
    "aria-label": description,
    "font-family": FONT,
    "font-size": 12,
    fill: INK,
  };
  return svg("svg", attributes, ...children);
}

function label(x, y, text, attributes = {}) {
  return svg("text", { x, y, dy: "0.35em", ...attributes }, text);
}

function tooltip(...lines) {
  return svg("title", {}, lines.join("\n"));
}

function figure(drawing, { key = null, caption = "", isFramed = false } = {}) {
  const save = button("Save as SVG", () => saveDrawing(drawing), "quiet");
  const below = html("figcaption", {}, key, caption, " ", save);
  return html("figure", { class: isFramed ? "framed" : null }, drawing, below);
}

function saveDrawing(drawing) {
  const text = new XMLSerializer().serializeToString(drawing);
  const address = URL.createObjectURL(new Blob([text], { type: "image/svg+xml" }));
  const name = drawing.getAttribute("aria-label").replace(/[^\p{L}\p{N}]+/gu, "-").slice(0, 80);
  html("a", { href: address, download: `${name}.svg` }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60000);
}
