// What all pictures share: their canvas and their text.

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

// Break text into lines of at most this width, within a word only if that is too wide by itself.
function wrapped(text, width, size = 12) {
  const lines = [""];
  for (const word of text.match(/\S+\s*/g) ?? []) {
    for (const piece of textWidth(word, size) > width ? word : [word]) {
      if (lines.at(-1) && textWidth((lines.at(-1) + piece).trimEnd(), size) > width) lines.push("");
      lines[lines.length - 1] += piece;
    }
  }
  return lines.map((line) => line.trim()).filter(Boolean);
}
