// The figure of every page. It saves as a file that stands alone: with its title, the page's title,
// its key and its caption.

// In pixels.
const NARROWEST_PANEL = 330;
const PANEL_GAP = 24;
const FILE_MARGIN = 16;
const NARROWEST_FILE = 480;
const PNG_SCALE = 3;

// The content is a `picture`, or a list of panels: { heading, detail, drawing }. The `key` is one
// `legend` or several. The `hint` is about the page, and is left out of the file.
function figure(title, content, { key = null, caption = "", hint = "", isFramed = false } = {}) {
  const keys = [key].flat().filter((part) => part !== null);
  const panels = Array.isArray(content) ? content : [{ drawing: content }];
  const file = () => standalone(title, panels, keys, caption);
  const actions = html(
    "span",
    { class: "actions" },
    button("Save as SVG", () => saveFile(title, "svg", svgFile(file())), "quiet"),
    button("Save as PNG", async () => saveFile(title, "png", await pngFile(file())), "quiet"),
  );
  const shown = Array.isArray(content) ? html("div", { class: "panels" }, panels.map(shownPanel)) : content;
  const below = html("figcaption", {}, keys, `${caption} ${hint} `, actions);
  return html("figure", { class: isFramed ? "framed" : null }, shown, below);
}

function shownPanel({ heading, detail, drawing }) {
  const style = `width: ${drawing.getAttribute("width")}px`;
  return html("div", { style }, html("h4", {}, heading), note(detail), drawing);
}

// The width for each of some panels, if as many as fit stand side by side.
function panelWidth(width, count) {
  const perRow = clamp(Math.floor((width + PANEL_GAP) / (NARROWEST_PANEL + PANEL_GAP)), 1, count);
  return Math.floor((width + PANEL_GAP) / perRow - PANEL_GAP) - 1;
}

// The file is a stack of blocks. A block is { width, height, parts }, drawn from the origin.

function standalone(title, panels, keys, caption) {
  const drawn = inRow(panels.map(panelBlock), PANEL_GAP);
  const entries = keys.map((key) => [...key.childNodes].map(keyBlock));
  const width = Math.max(drawn.width, NARROWEST_FILE, ...entries.flat().map((entry) => entry.width));
  const heading = stacked([textBlock(title, width, 17, INK, 600), textBlock(PAGE_TITLE, width, 12, SOFT)], 2);
  const below = stacked([...entries.map((blocks) => flowing(blocks, width)), textBlock(caption, width, 12, SOFT)], 4);
  const all = stacked([heading, drawn, below], 12);
  const size = { width: Math.ceil(width + 2 * FILE_MARGIN), height: Math.ceil(all.height + 2 * FILE_MARGIN) };
  const ground = svg("rect", { ...size, fill: "#ffffff" });
  return picture(size.width, size.height, title, svg("title", {}, title), ground, moved(all, FILE_MARGIN, FILE_MARGIN));
}

function panelBlock({ heading, detail, drawing }) {
  const drawn = pictureBlock(drawing);
  if (heading === undefined) return drawn;
  return stacked([textBlock(heading, drawn.width, 14, INK, 600), textBlock(detail, drawn.width, 12, SOFT), drawn], 2);
}

// Links lead nowhere in a file, and its tooltips would give away the samples' names unseen.
function pictureBlock(drawing) {
  const copied = drawing.cloneNode(true);
  copied.querySelectorAll("title, .sample").forEach((node) => node.remove());
  copied.querySelectorAll("a").forEach((node) => node.replaceWith(svg("g", {}, ...node.children)));
  return { width: drawing.width.baseVal.value, height: drawing.height.baseVal.value, parts: [...copied.children] };
}

function textBlock(text, width, size, fill, weight = 400) {
  const lineHeight = 1.35 * size;
  const lines = wrapped(text, weight > 400 ? width / 1.15 : width, size);
  const style = { "font-size": size, "font-weight": weight, fill };
  const parts = lines.map((line, place) => label(0, (place + 0.5) * lineHeight, line, style));
  return { width, height: lines.length * lineHeight, parts };
}

// Redraw an entry of a legend, which is HTML so that it wraps on the page.
function keyBlock(node) {
  const height = 18;
  if (node instanceof Text) return { width: textWidth(node.data), height, parts: [label(0, height / 2, node.data)] };
  if (node instanceof SVGElement) {
    const symbol = pictureBlock(node);
    return { ...symbol, height, parts: [moved(symbol, 0, (height - symbol.height) / 2)] };
  }
  if (!node.matches(".dot, .stroke")) return inRow([...node.childNodes].map(keyBlock), 5);
  const { backgroundColor: fill, opacity } = getComputedStyle(node);
  const box = { width: node.offsetWidth, height: node.offsetHeight, y: (height - node.offsetHeight) / 2 };
  const outline = node.matches(".dot") ? RULE : null;
  return { width: box.width, height, parts: [svg("rect", { ...box, rx: box.height / 2, fill, opacity, stroke: outline })] };
}

function moved({ parts }, x, y) {
  return svg("g", { transform: `translate(${x} ${y})` }, parts);
}

// Blocks of different heights stand on one line, so that the panels' axes agree.
function inRow(blocks, gap) {
  const height = largest(blocks.map((block) => block.height));
  let width = -gap;
  const parts = blocks.map((block) => {
    width += gap + block.width;
    return moved(block, width - block.width, height - block.height);
  });
  return { width, height, parts };
}

function stacked(blocks, gap) {
  let height = -gap;
  const parts = blocks.map((block) => {
    height += gap + block.height;
    return moved(block, 0, height - block.height);
  });
  return { width: largest(blocks.map((block) => block.width)), height, parts };
}

function flowing(blocks, width) {
  const gap = 16;
  const rows = [];
  let used = Infinity;
  for (const block of blocks) {
    if (used + block.width > width) {
      rows.push([]);
      used = 0;
    }
    rows.at(-1).push(block);
    used += block.width + gap;
  }
  return stacked(rows.map((row) => inRow(row, gap)), 0);
}

function svgText(drawing) {
  return new XMLSerializer().serializeToString(drawing);
}

function svgFile(drawing) {
  return new Blob([svgText(drawing)], { type: "image/svg+xml" });
}

async function pngFile(drawing) {
  const image = html("img", { src: `data:image/svg+xml,${encodeURIComponent(svgText(drawing))}` });
  await image.decode();
  const canvas = html("canvas", { width: PNG_SCALE * image.width, height: PNG_SCALE * image.height });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  return new Promise((done) => canvas.toBlob(done));
}
