// Place the nodes of a small network, without random numbers.
// A node is { width }, and gets its x and y here. A tie is { from, to, length }, by their places.

const NODE_HEIGHT = 20;
const NODE_GAP = 9;
const LAYOUT_ROUNDS = 120;

function layOut(nodes, ties, width, height) {
  const distances = pathLengths(nodes.length, ties);
  startFromFarNodes(nodes, distances);
  for (let round = 0; round < LAYOUT_ROUNDS; round += 1) {
    lessenStress(nodes, distances);
  }
  turnLongSide(nodes, width >= height);
  spread(nodes, "x", width, largest(nodes.map((node) => node.width)) / 2 + 10);
  spread(nodes, "y", height, NODE_HEIGHT + 6);
  separate(nodes, width, height);
}

// Floyd and Warshall's shortest paths. Nodes that no path joins count as a little farther still.
function pathLengths(count, ties) {
  const distances = Array.from({ length: count }, () => new Array(count).fill(Infinity));
  for (let node = 0; node < count; node += 1) {
    distances[node][node] = 0;
  }
  for (const { from, to, length } of ties) {
    distances[from][to] = length;
    distances[to][from] = length;
  }
  for (let via = 0; via < count; via += 1) {
    for (const row of distances) {
      for (let to = 0; to < count; to += 1) {
        row[to] = Math.min(row[to], row[via] + distances[via][to]);
      }
    }
  }
  const longest = largest(distances.flat().filter(Number.isFinite));
  const apart = Math.max(0.8 * longest, 1.2 * Math.sqrt(count));
  return distances.map((row) => row.map((distance) => (distance === Infinity ? apart : distance)));
}

// Take the distances to two pairs of far-apart nodes as coordinates. A spiral breaks the ties.
function startFromFarNodes(nodes, distances) {
  const farthest = (values) => values.indexOf(largest(values));
  const west = distances[farthest(distances[0])];
  const east = distances[farthest(west)];
  const north = distances[farthest(west.map((distance, node) => Math.min(distance, east[node])))];
  const south = distances[farthest(north)];
  nodes.forEach((node, place) => {
    const angle = 2.4 * place;
    node.x = (west[place] - east[place]) / 2 + 0.3 * Math.cos(angle);
    node.y = (north[place] - south[place]) / 2 + 0.3 * Math.sin(angle);
  });
}

// One round of stress majorisation: move each node to where the others would have it.
function lessenStress(nodes, distances) {
  nodes.forEach((node, place) => {
    let x = 0;
    let y = 0;
    let total = 0;
    nodes.forEach((other, otherPlace) => {
      if (other === node) return;
      const wanted = distances[place][otherPlace];
      const actual = Math.hypot(node.x - other.x, node.y - other.y) || 1e-9;
      const weight = 1 / wanted ** 2;
      x += weight * (other.x + (wanted * (node.x - other.x)) / actual);
      y += weight * (other.y + (wanted * (node.y - other.y)) / actual);
      total += weight;
    });
    if (total === 0) return;
    node.x = x / total;
    node.y = y / total;
  });
}

function turnLongSide(nodes, liesFlat) {
  const meanX = sum(nodes.map((node) => node.x)) / nodes.length;
  const meanY = sum(nodes.map((node) => node.y)) / nodes.length;
  const product = sum(nodes.map(({ x, y }) => (x - meanX) * (y - meanY)));
  const difference = sum(nodes.map(({ x, y }) => (x - meanX) ** 2 - (y - meanY) ** 2));
  const angle = Math.atan2(2 * product, difference) / 2 + (liesFlat ? 0 : Math.PI / 2);
  for (const node of nodes) {
    const { x, y } = node;
    node.x = x * Math.cos(angle) + y * Math.sin(angle);
    node.y = y * Math.cos(angle) - x * Math.sin(angle);
  }
}

// Fill one side of the picture. Going partly by rank keeps a few far nodes from crowding the rest.
function spread(nodes, axis, length, margin) {
  const sorted = sortedBy(nodes, (node) => node[axis]);
  const low = sorted[0][axis];
  const span = sorted.at(-1)[axis] - low;
  sorted.forEach((node, rank) => {
    let share = 0.5;
    if (span > 1e-6) share = (0.6 * (node[axis] - low)) / span + (0.4 * rank) / (nodes.length - 1);
    node[axis] = margin + share * (length - 2 * margin);
  });
}

function separate(nodes, width, height) {
  for (let round = 0; round < 300; round += 1) {
    let hasMoved = false;
    nodes.forEach((node, place) => {
      for (const other of nodes.slice(place + 1)) {
        if (pushApart(node, other)) hasMoved = true;
      }
    });
    for (const node of nodes) {
      node.x = clamp(node.x, node.width / 2 + 6, width - node.width / 2 - 6);
      node.y = clamp(node.y, NODE_HEIGHT / 2 + 6, height - NODE_HEIGHT / 2 - 6);
    }
    if (!hasMoved) return;
  }
}

// Move two overlapping nodes along their shorter way out, and tell whether they overlapped.
function pushApart(one, other) {
  const overlapX = (one.width + other.width) / 2 + NODE_GAP - Math.abs(one.x - other.x);
  const overlapY = NODE_HEIGHT + NODE_GAP - Math.abs(one.y - other.y);
  if (overlapX < 0.5 || overlapY < 0.5) return false;
  const axis = overlapX < overlapY ? "x" : "y";
  const direction = one[axis] < other[axis] ? -1 : 1;
  const step = (direction * Math.min(overlapX, overlapY)) / 2;
  one[axis] += step;
  other[axis] -= step;
  return true;
}
