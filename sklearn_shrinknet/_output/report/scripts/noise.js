// The control for the noise level. Its stops are q-values in percent, and the last shows all edges.

const noise = data.edges?.noise ?? null;
const noiseControl = document.getElementById("noise");
const noiseSlider = document.getElementById("noise-level");
const noiseLevel = noise && choice("noise", noise.counts.length, noise.counts.length - 1);

function isShown(edge) {
  return !noise || noise.level[edge] <= noiseLevel.value;
}

function isDoubtful(edge) {
  return noise !== null && noise.level[edge] > noise.solidLevel;
}

// What to add to the name of a table or a figure that the control has thinned.
function noiseSuffix() {
  return noise && noiseLevel.value !== noiseLevel.initial ? `, with up to ${noiseLevel.value}% noise` : "";
}

function describeNoiseLevel() {
  const level = noiseLevel.value;
  const count = noise.counts[level];
  const expected = noise.expected[level];
  if (count === 0) return `Up to ${level}%: no edge has so low a q-value.`;
  const isAll = count === edges.total;
  const shown = isAll ? `All ${counted(count, "edge")}` : `Up to ${level}%: ${counted(count, "edge")}`;
  if (expected < 1) return `${shown}, of which fewer than one is expected to be noise.`;
  const verb = Math.round(expected) === 1 ? "is" : "are";
  const amount = `${whole(expected)} (${percent(expected / count)})`;
  return `${shown}, of which about ${amount} ${verb} expected to be noise.`;
}

function sayNoiseLevel() {
  const words = describeNoiseLevel();
  document.getElementById("noise-count").textContent = words;
  noiseSlider.value = noiseLevel.value;
  noiseSlider.setAttribute("aria-valuetext", words);
}

function showNoiseControl(hasEdges) {
  noiseControl.hidden = !(noise && hasEdges);
  if (noise) sayNoiseLevel();
}

function setUpNoiseControl(redraw) {
  if (!noise) return;
  const lastLevel = noiseLevel.initial;

  function show(level) {
    noiseLevel.value = level;
    sayNoiseLevel();
    redraw();
  }

  function jumpTo(level) {
    show(level);
    writeAddress();
  }

  noiseSlider.max = lastLevel;
  noiseSlider.hidden = lastLevel === 1;
  noiseSlider.addEventListener("input", () => show(Number(noiseSlider.value)));
  // Browsers limit how often the address may change, so that waits for the slider to rest.
  noiseSlider.addEventListener("change", () => writeAddress());
  if (lastLevel > noise.solidLevel) {
    const solid = button("Solid only", () => jumpTo(noise.solidLevel), "quiet");
    const all = button("All edges", () => jumpTo(lastLevel), "quiet");
    noiseSlider.after(solid, all);
  }
}

// Say how many of some edges the control hides.
function hiddenNote(someEdges) {
  const count = someEdges.filter((edge) => !isShown(edge)).length;
  return count ? note(`The noise level hides ${counted(count, "edge")} here.`) : null;
}
