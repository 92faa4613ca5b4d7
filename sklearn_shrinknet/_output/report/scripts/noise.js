// The control for the noise level. Its stops are q-values in percent, and the last shows all edges.

const noise = data.edges?.noise ?? null;
const noiseControl = document.getElementById("noise");
const noiseSlider = document.getElementById("noise-level");
let noiseLevel = noise ? noise.counts.length - 1 : null;

function isShown(edge) {
  return !noise || noise.level[edge] <= noiseLevel;
}

function isDoubtful(edge) {
  return noise !== null && noise.level[edge] > noise.solidLevel;
}

function describeNoiseLevel() {
  const count = noise.counts[noiseLevel];
  const expected = noise.expected[noiseLevel];
  if (count === 0) return `Up to ${noiseLevel}%: no edge has so low a q-value.`;
  const isAll = count === edges.total;
  const shown = isAll ? `All ${counted(count, "edge")}` : `Up to ${noiseLevel}%: ${counted(count, "edge")}`;
  if (expected < 1) return `${shown}, of which fewer than one is expected to be noise.`;
  const verb = Math.round(expected) === 1 ? "is" : "are";
  const amount = `${whole(expected)} (${percent(expected / count)})`;
  return `${shown}, of which about ${amount} ${verb} expected to be noise.`;
}

function sayNoiseLevel() {
  const words = describeNoiseLevel();
  document.getElementById("noise-count").textContent = words;
  noiseSlider.value = noiseLevel;
  noiseSlider.setAttribute("aria-valuetext", words);
}

function setUpNoiseControl(redraw) {
  if (!noise) return;
  const lastLevel = noiseLevel;

  function choose(level) {
    noiseLevel = level;
    sayNoiseLevel();
    redraw();
  }

  noiseSlider.max = lastLevel;
  noiseSlider.hidden = lastLevel === 1;
  noiseSlider.addEventListener("input", () => choose(Number(noiseSlider.value)));
  if (lastLevel > noise.solidLevel) {
    const solid = button("Solid only", () => choose(noise.solidLevel), "quiet");
    const all = button("All edges", () => choose(lastLevel), "quiet");
    noiseSlider.after(solid, all);
  }
  sayNoiseLevel();
}

// Say how many of some edges the control hides.
function hiddenNote(someEdges) {
  const count = someEdges.filter((edge) => !isShown(edge)).length;
  return count ? note(`The noise level hides ${counted(count, "edge")} here.`) : null;
}
