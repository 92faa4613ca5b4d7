// Cut a box { left, top, width, height } into tiles of given sizes, largest first.

// Tiles hold text, so the best shape is this much wider than high.
const TILE_SHAPE = 1.7;

function tiles(sizes, box) {
  const scale = (box.width * box.height) / sum(sizes);
  let areas = sizes.map((size) => size * scale);
  const room = { ...box };
  const placed = [];
  while (areas.length) {
    const strip = bestStrip(areas, room);
    placed.push(...strip.tiles);
    areas = areas.slice(strip.tiles.length);
    if (strip.isColumn) {
      room.left += strip.depth;
      room.width -= strip.depth;
    } else {
      room.top += strip.depth;
      room.height -= strip.depth;
    }
  }
  return placed;
}

// Add tiles to a strip along the room's shorter side, for as long as that improves their shapes.
function bestStrip(areas, room) {
  const isColumn = room.width > TILE_SHAPE * room.height;
  let best = stripOf(areas.slice(0, 1), room, isColumn);
  for (let count = 2; count <= areas.length; count += 1) {
    const longer = stripOf(areas.slice(0, count), room, isColumn);
    if (worstShape(longer) > worstShape(best)) break;
    best = longer;
  }
  return best;
}

function stripOf(areas, room, isColumn) {
  const depth = sum(areas) / (isColumn ? room.height : room.width);
  const boxes = [];
  let offset = 0;
  for (const area of areas) {
    const length = area / depth;
    if (isColumn) {
      boxes.push({ left: room.left, top: room.top + offset, width: depth, height: length });
    } else {
      boxes.push({ left: room.left + offset, top: room.top, width: length, height: depth });
    }
    offset += length;
  }
  return { tiles: boxes, depth, isColumn };
}

function worstShape(strip) {
  const ratios = strip.tiles.map(({ width, height }) => width / height / TILE_SHAPE);
  return Math.max(largest(ratios), 1 / smallest(ratios));
}

function inset({ left, top, width, height }, margin) {
  return { left: left + margin, top: top + margin, width: width - 2 * margin, height: height - 2 * margin };
}

function boxStyle({ left, top, width, height }) {
  return `left: ${left}px; top: ${top}px; width: ${width}px; height: ${height}px;`;
}
