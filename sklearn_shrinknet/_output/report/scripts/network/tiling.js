// Lay out the map: frames in rows, and tiles in rows within each frame. A box is
// { left, top, width, height }. A true treemap would leave the small ones no space for their names.

// In pixels.
const NARROWEST_FRAME = 200;
const LOWEST_ROW = 110;
const HIGHEST_ROW = 200;
const BEST_TILE_HEIGHT = 66;

function frameWidths(row, height) {
  return row.map(({ area }) => Math.max(area / height, NARROWEST_FRAME));
}

// The least height at which some frames fit side by side.
function rowHeight(row, width) {
  if (row.length === 1) return Math.max(row[0].area / width, LOWEST_ROW);
  if (row.length * NARROWEST_FRAME >= width) return Infinity;
  let height = LOWEST_ROW;
  while (sum(frameWidths(row, height)) > width) height *= 1.03;
  return height;
}

// A row that is half empty takes the next frame however large, or its own would be blown up.
function rowsOfFrames(frames, width) {
  const rows = [[frames[0]]];
  for (const frame of frames.slice(1)) {
    const row = rows.at(-1);
    const height = rowHeight([...row, frame], width);
    const isHalfEmpty = sum(frameWidths(row, LOWEST_ROW)) < width / 2;
    if (height <= HIGHEST_ROW || (isHalfEmpty && height < Infinity)) {
      row.push(frame);
    } else {
      rows.push([frame]);
    }
  }
  return rows;
}

// Cut a box into tiles for some areas, largest first. The first rows hold the fewest.
function tiles(areas, box, narrowest) {
  const mostPerRow = Math.max(Math.floor(box.width / narrowest), 1);
  const fewestRows = Math.ceil(areas.length / mostPerRow);
  const rowCount = clamp(Math.round(box.height / BEST_TILE_HEIGHT), fewestRows, areas.length);
  const height = box.height / rowCount;
  const placed = [];
  for (let row = 0; row < rowCount; row += 1) {
    const count = Math.floor((areas.length - placed.length) / (rowCount - row));
    const inRow = areas.slice(placed.length, placed.length + count);
    let left = box.left;
    for (const area of inRow) {
      const width = narrowest + ((box.width - count * narrowest) * area) / sum(inRow);
      placed.push({ left, top: box.top + row * height, width, height });
      left += width;
    }
  }
  return placed;
}

function inset({ left, top, width, height }, margin) {
  return { left: left + margin, top: top + margin, width: width - 2 * margin, height: height - 2 * margin };
}

function boxStyle({ left, top, width, height }) {
  return `left: ${left}px; top: ${top}px; width: ${width}px; height: ${height}px;`;
}
