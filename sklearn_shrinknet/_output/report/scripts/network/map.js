// The map of the overview: a tile for each module, within a frame for each family.

// In pixels and square pixels. Every tile has space for a name, and grows from there with its genes.
const NAME_HEIGHT = 68;
const TYPICAL_EXTRA = 2600;
const HEADING_AREA = 7000;
const HEADING_LINE = 16;
// A map of many more modules starts with so many: the largest, which have the lowest numbers.
const FIRST_TILES = 60;

const hubWidths = data.modules.map(({ hubs }) => textWidth(`${hubs[0]},`, 11));
const narrowestTile = clamp(quantile(hubWidths, 0.9) + 20, 88, 150);

// 0 colours the map by family, and each further number by one trait.
const mapColouring = choice("map", traitTests.length + 1);

// The trait that colours the map, if any.
function mappedTest() {
  return traitTests[mapColouring.value - 1];
}

function wholeMap() {
  return remembered("whole map", data.modules.length <= 1.25 * FIRST_TILES);
}

function mapSection() {
  const map = live((width) => [mapKey(), drawMap(width), restOfMap(map)]);
  const hasFamilies = data.families.length < data.modules.length;
  const colourings = [hasFamilies ? "family" : "module", ...traitTests.map((test) => test.name)];
  const colourMenu = menu("Colour by", colourings, mapColouring, map.redraw);
  const heading = html("h2", {}, hasFamilies ? "Families and modules" : "Modules");
  const explanation = ["Each tile is a module: a set of co-expressed genes."];
  if (hasFamilies) explanation.push("Modules with correlated eigengenes form a family.");
  explanation.push("Click one to open it.");
  const hasMarks = data.modules.some(({ dominance }) => dominance);
  const marks = hasMarks ? [" A module marked ", tag("!", "dominated"), " rests on a few samples."] : [];
  const top = headingWith(heading, traitTests.length ? colourMenu : null);
  return html("section", { id: "modules" }, top, note(explanation.join(" "), marks), map);
}

// The families of several modules, and then one frame for all the lone modules.
// A map of a trait leaves none out, as the smallest module may have the strongest association.
function mapFrames() {
  const isOnMap = (module) => wholeMap().value || mappedTest() || module < FIRST_TILES;
  const frames = [];
  const lone = [];
  data.families.forEach(({ modules }, family) => {
    const shown = modules.filter(isOnMap);
    if (modules.length === 1) {
      lone.push(...shown);
    } else if (shown.length) {
      frames.push({ family, modules: shown });
    }
  });
  if (lone.length) frames.push({ family: null, modules: lone });
  return frames;
}

function restOfMap(map) {
  const shown = new Set(mapFrames().flatMap(({ modules }) => modules));
  if (shown.size === data.modules.length) return null;

  function showAll() {
    wholeMap().value = true;
    map.redraw();
    const isNew = (tile) => !shown.has(Number(tile.hash.split("/")[1]));
    [...map.querySelectorAll(".tile")].find(isNew).focus();
  }

  const count = `The largest ${shown.size} of ${counted(data.modules.length, "module")}. `;
  return note(count, button("Show all modules", showAll, "quiet"));
}

function drawMap(availableWidth) {
  const width = availableWidth + 6;
  const frames = mapFrames();
  const sizeOf = (module) => data.modules[module].genes.length;
  const sizes = frames.flatMap(({ modules }) => modules.map(sizeOf));
  const meanSize = sum(sizes) / sizes.length;
  for (const frame of frames) {
    frame.areas = frame.modules.map((module) => narrowestTile * NAME_HEIGHT + (TYPICAL_EXTRA * sizeOf(module)) / meanSize);
    frame.area = 1.06 * sum(frame.areas) + HEADING_AREA;
    frame.hasHeading = frame.family !== null || frames.length > 1;
  }
  const drawn = [];
  let top = 0;
  for (const row of rowsOfFrames(frames, width)) {
    const height = rowHeight(row, width);
    const widths = frameWidths(row, height);
    let left = 0;
    row.forEach((frame, place) => {
      const box = { left, top, width: (width * widths[place]) / sum(widths), height };
      drawn.push(drawFrame(frame, inset(box, 3)));
      left += box.width;
    });
    top += height;
  }
  return html("div", { id: "map", style: `height: ${top}px` }, drawn);
}

function mapKey() {
  const test = mappedTest();
  if (!test) return null;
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
  const space = inset({ ...box, left: 0, top: 0 }, 3);
  if (hasHeading) {
    const { heading, height } = frameHeading(family, modules.length, box);
    parts.push(heading);
    space.top += height - 3;
    space.height -= height - 3;
  }
  tiles(areas, space, narrowestTile).forEach((tile, place) => parts.push(drawTile(modules[place], inset(tile, 1.5))));
  const isColoured = family !== null && !mappedTest();
  const ground = isColoured ? paler(data.families[family].colour, 0.72) : "#eef1f4";
  return html("div", { class: "family", style: `${boxStyle(box)} background: ${ground}` }, parts);
}

function frameHeading(family, nShown, box) {
  const title = family === null ? "Modules without a family" : fullTitle(data.families[family]);
  const caption = family === null ? "" : familyCaption(family, nShown);
  const number = caption ? html("small", {}, caption) : null;
  const needsTwo = 1.12 * (textWidth(title, 13) + textWidth(caption, 11)) + 25 > box.width;
  const lines = needsTwo && box.height > 100 ? 2 : 1;
  const height = lines * HEADING_LINE + 7;
  const text = clamped(lines, number, data.families[family]?.isNamedBySet ? breakable(title) : title);
  const attributes = { class: "family-name", style: boxStyle({ left: 0, top: 0, width: box.width, height }) };
  if (family === null) return { heading: html("div", attributes, text), height };
  return { heading: html("a", { ...attributes, href: `#family/${family}`, title }, text), height };
}

function familyCaption(family, nShown) {
  const nModules = data.families[family].modules.length;
  return nShown < nModules ? `Family ${family} (${nShown} of ${nModules})` : `Family ${family}`;
}

function drawTile(module, box) {
  const { title, genes, hubs, isNamedBySet } = data.modules[module];
  const size = counted(genes.length, "gene");
  const about = [moduleName(module), size];
  let colour = paler(moduleColour(module), 0.2);
  let detail = size;
  const test = mappedTest();
  if (test) {
    colour = test.isClear[module] ? effectColour(test, module) : "#ffffff";
    detail = decimal(test.effect[module]);
    about.push(effectText(test, module));
  }
  const fontSize = clamp(Math.min((9 * box.width) / narrowestTile, box.height / 4.5), 11, 13);
  const lines = Math.max(Math.floor((box.height - 20) / (1.2 * fontSize)), 1);
  const number = box.width > 150 ? `Module ${module}` : String(module);
  const attributes = {
    class: "tile",
    href: `#module/${module}`,
    title: about.join("\n"),
    style: `${boxStyle(box)} background: ${colour}; color: ${inkOn(colour)}; font-size: ${fontSize}px`,
  };
  const numbers = html("small", {}, html("strong", {}, number), dominanceMark(module), ` · ${detail}`);
  const name = isNamedBySet ? [html("em", {}, breakable(title)), ` ${hubs.join(", ")}`] : title;
  return html("a", attributes, numbers, clamped(lines, name));
}

function clamped(lines, ...children) {
  return html("span", { class: "clamped", style: `-webkit-line-clamp: ${lines}` }, ...children);
}

// Let a name such as HALLMARK_E2F_TARGETS break after its underscores.
function breakable(title) {
  return title.split("_").flatMap((piece, place) => (place ? ["_", html("wbr"), piece] : [piece]));
}
