// The map of the overview: a tile for each module, within a frame for each family.

// In square pixels. Every tile has room for a name, and grows from there with its genes.
const LEAST_TILE = 5600;
const TYPICAL_EXTRA = 3200;
const HEADING_AREA = 7000;
const HEADING_LINE = 16;

// 0 colours the map by family, and each further number by one trait.
let mapColouring = 0;

function mapSection() {
  const map = live(drawMap);
  const choices = ["family", ...traitTests.map((test) => test.name)];
  const colourMenu = menu("Colour by", choices, mapColouring, (choice) => {
    mapColouring = choice;
    map.redraw();
  });
  const hasFamilies = data.families.length < data.modules.length;
  const heading = html("h2", {}, hasFamilies ? "Families and modules" : "Modules");
  const explanation = ["Each tile is a module: genes that rise and fall together."];
  if (hasFamilies) explanation.push("Modules that resemble each other make a family.");
  explanation.push("Click one to open it.");
  const top = headingWith(heading, traitTests.length ? colourMenu : null);
  return html("section", {}, top, note(explanation.join(" ")), map);
}

// The families of several modules, and then one frame for all the lone modules.
function mapFrames() {
  const frames = [];
  const lone = [];
  data.families.forEach(({ modules }, family) => {
    if (modules.length > 1) {
      frames.push({ family, modules });
    } else {
      lone.push(modules[0]);
    }
  });
  if (lone.length) frames.push({ family: null, modules: lone });
  return frames;
}

function drawMap(availableWidth) {
  const width = availableWidth + 6;
  const sizes = data.modules.map(({ genes }) => genes.length);
  const meanSize = sum(sizes) / sizes.length;
  const areas = sizes.map((size) => LEAST_TILE + (TYPICAL_EXTRA * size) / meanSize);
  const frames = mapFrames();
  for (const frame of frames) {
    frame.areas = frame.modules.map((module) => areas[module]);
    frame.hasHeading = frame.family !== null || frames.length > 1;
  }
  const frameAreas = frames.map((frame) => 1.06 * sum(frame.areas) + HEADING_AREA);
  const height = Math.max(sum(frameAreas) / width, Math.min(60 + 25 * sizes.length, 420));
  const boxes = tiles(frameAreas, { left: 0, top: 0, width, height });
  const drawn = frames.map((frame, place) => drawFrame(frame, inset(boxes[place], 3)));
  const map = html("div", { id: "map", style: `height: ${height}px` }, drawn);
  return [mapKey(), map];
}

function mapKey() {
  if (mapColouring === 0) return null;
  const test = traitTests[mapColouring - 1];
  const key = effectKey([test]);
  if (test.kind === "two-level") {
    const [first, second] = annotationOf(test).levels;
    key.replaceChildren(rampKey(BELOW_TO_ABOVE, `higher in ${first}`, `higher in ${second}`));
  }
  key.append(together(dot("#ffffff"), `q above ${data.traits.level}`));
  return key;
}

function drawFrame({ family, modules, areas, hasHeading }, box) {
  const parts = [];
  const room = inset({ ...box, left: 0, top: 0 }, 3);
  if (hasHeading) {
    const { heading, height } = frameHeading(family, box);
    parts.push(heading);
    room.top += height - 3;
    room.height -= height - 3;
  }
  tiles(areas, room).forEach((tile, place) => parts.push(drawTile(modules[place], inset(tile, 1.5))));
  const isColoured = family !== null && mapColouring === 0;
  const ground = isColoured ? paler(data.families[family].colour, 0.72) : "#eef1f4";
  return html("div", { class: "family", style: `${boxStyle(box)} background: ${ground}` }, parts);
}

function frameHeading(family, box) {
  const title = family === null ? "Modules on their own" : data.families[family].title;
  const number = family === null ? null : html("small", {}, `Family ${family}`);
  const needsTwo = 1.12 * textWidth(title, 13) + 75 > box.width;
  const lines = needsTwo && box.height > 95 ? 2 : 1;
  const height = lines * HEADING_LINE + 7;
  const text = clamped(lines, number, breakable(title));
  const attributes = { class: "family-name", style: boxStyle({ left: 0, top: 0, width: box.width, height }) };
  if (family === null) return { heading: html("div", attributes, text), height };
  return { heading: html("a", { ...attributes, href: `#family/${family}`, title }, text), height };
}

function drawTile(module, box) {
  const { title, genes } = data.modules[module];
  const size = counted(genes.length, "gene");
  const about = [moduleName(module), size];
  let colour = paler(moduleColour(module), 0.2);
  let detail = size;
  if (mapColouring > 0) {
    const test = traitTests[mapColouring - 1];
    colour = test.isClear[module] ? effectColour(test, module) : "#ffffff";
    detail = decimal(test.effect[module]);
    about.push(effectText(test, module));
  }
  const fontSize = clamp(Math.sqrt(box.width * box.height) / 8.5, 11, 15);
  const lines = Math.max(Math.floor((box.height - 20) / (1.2 * fontSize)), 1);
  const number = box.width > 150 ? `Module ${module}` : String(module);
  const attributes = {
    class: "tile",
    href: `#module/${module}`,
    title: about.join("\n"),
    style: `${boxStyle(box)} background: ${colour}; color: ${inkOn(colour)}; font-size: ${fontSize}px`,
  };
  const numbers = html("small", {}, html("strong", {}, number), ` · ${detail}`);
  return html("a", attributes, numbers, clamped(lines, breakable(title)));
}

function clamped(lines, ...children) {
  return html("span", { class: "clamped", style: `-webkit-line-clamp: ${lines}` }, ...children);
}

// Let a name such as HALLMARK_E2F_TARGETS break after its underscores.
function breakable(title) {
  return title.split(/(?<=_)/).flatMap((piece) => [piece, html("wbr")]);
}
