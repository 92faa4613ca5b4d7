// Save a picture as an SVG file, with its key below it.

function saveDrawing(drawing, keys) {
  const text = new XMLSerializer().serializeToString(withKeys(drawing, keys));
  const address = URL.createObjectURL(new Blob([text], { type: "image/svg+xml" }));
  const name = drawing.getAttribute("aria-label").replace(/[^\p{L}\p{N}]+/gu, "-").slice(0, 80);
  html("a", { href: address, download: `${name}.svg` }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60000);
}

// The keys are HTML, so that they wrap. Trace them in SVG where the browser has put them.
function withKeys(drawing, keys) {
  const origin = drawing.getBoundingClientRect();
  const boxes = [drawing, ...keys.flatMap(keyParts)].map((part) => ({ part, box: boxOf(part, origin) }));
  const width = Math.ceil(largest(boxes.map(({ box }) => box.x + box.width)));
  const height = Math.ceil(largest(boxes.map(({ box }) => box.y + box.height)));
  const traced = boxes.map(({ part, box }) => trace(part, box));
  const file = picture(width, height, drawing.getAttribute("aria-label"), traced);
  for (const node of file.querySelectorAll("a")) {
    node.removeAttribute("href");
  }
  return file;
}

// The texts, swatches and symbols within an element.
function keyParts(node) {
  if (node instanceof Text || node.matches("svg, .dot, .stroke")) return [node];
  return [...node.childNodes].flatMap(keyParts);
}

function boxOf(node, origin) {
  const range = document.createRange();
  range.selectNode(node);
  const { x, y, width, height } = (node instanceof Text ? range : node).getBoundingClientRect();
  return { x: x - origin.x, y: y - origin.y, width, height };
}

function trace(part, box) {
  if (part instanceof Text) return label(box.x, box.y + box.height / 2, part.data);
  if (part instanceof SVGElement) {
    const copies = [...part.children].map((child) => child.cloneNode(true));
    return svg("g", { transform: `translate(${box.x} ${box.y})` }, copies);
  }
  const { backgroundColor, opacity } = getComputedStyle(part);
  return svg("rect", { ...box, rx: box.height / 2, fill: backgroundColor, opacity });
}
