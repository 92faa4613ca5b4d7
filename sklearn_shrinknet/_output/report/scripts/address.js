// What the reader has chosen, and where the reader has been.
// An address such as #module/3?noise=10 names a view, and then the choices that are not the default.

const choices = new Map();

// A number below `count` that holds in all views, and that a link to the page carries.
function choice(name, count, initial = 0) {
  choices.set(name, { count, initial, value: initial });
  return choices.get(name);
}

function choose(chosen, value) {
  chosen.value = value;
  writeAddress();
}

// Read a number below `count` from an address, or return null.
function numberBelow(count, text) {
  return /^\d+$/.test(text) && Number(text) < count ? Number(text) : null;
}

function placeIn(list, text) {
  return numberBelow(list.length, text);
}

function pathOfAddress() {
  return location.hash.slice(1).split("?")[0];
}

// Take over the choices of the address. Return those that this page does not offer.
function readChoices() {
  const unknown = [];
  for (const [name, text] of new URLSearchParams(location.hash.split("?")[1])) {
    const value = numberBelow(choices.get(name)?.count ?? 0, text);
    if (value === null) {
      unknown.push(`${name}=${text}`);
    } else {
      choices.get(name).value = value;
    }
  }
  return unknown;
}

function writeAddress(path = pathOfAddress()) {
  const made = [...choices].filter(([, { value, initial }]) => value !== initial);
  const query = made.map(([name, { value }]) => `${name}=${value}`).join("&");
  const address = query ? `#${path || "overview"}?${query}` : `#${path}`;
  history.replaceState({ visit: visit.key }, "", address === "#" ? null : address);
}

// A visit is one entry of the browser's history: how far down it was read, which link was followed,
// and what was expanded or sorted.
const visits = new Map();
let visit = null;

// Go on with the visit of the present entry. On a new one, the choices so far still hold.
function enterVisit() {
  const known = visits.get(history.state?.visit);
  visit = known ?? { key: `${performance.timeOrigin} ${visits.size}`, scroll: null, link: -1, parts: new Map() };
  visits.set(visit.key, visit);
  if (!known) return;
  for (const chosen of choices.values()) {
    chosen.value = chosen.initial;
  }
}

// The state of a part of the view, which outlasts a redrawing and a return to this visit.
function remembered(name, initial) {
  if (!visit.parts.has(name)) visit.parts.set(name, { value: initial });
  return visit.parts.get(name);
}
