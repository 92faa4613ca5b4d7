// Open the view that the address names, such as #module/3, so that the back button works.
// A view is a function from the address's other parts to { tab, content }, or to null if there is
// no such thing. It may add `hasEdges`, and `start`: the element to scroll to.

const view = document.getElementById("view");
const main = document.querySelector("main");

const VIEWS = ownViews();
VIEWS.set("search", searchView);
VIEWS.set("methods", methodsView);
if (data.samples) VIEWS.set("samples", samplesView);
const TABS = { overview: "Overview", edges: "Edges", traits: "Traits", samples: "Samples", methods: "Methods" };

// Read a place in a list from an address, or return null.
function placeIn(list, text) {
  const isPlace = /^\d+$/.test(text) && Number(text) < list.length;
  return isPlace ? Number(text) : null;
}

function openView() {
  const [name, ...parts] = location.hash.slice(1).split("/");
  const opened = VIEWS.get(name)?.(...parts) ?? VIEWS.get("overview")();
  for (const tab of document.querySelectorAll("#tabs a")) {
    tab.setAttribute("aria-current", tab.hash === `#${opened.tab}` ? "page" : "false");
  }
  document.getElementById("opening").hidden = opened.tab !== "overview";
  document.getElementById("methods").hidden = opened.tab !== "methods";
  noiseControl.hidden = !(noise && opened.hasEdges);
  view.replaceChildren(html("div", {}, opened.content));
  drawLiveParts(view);
  return opened;
}

function navigate() {
  const { start } = openView();
  const left = history.state;
  const followed = view.querySelectorAll("a")[left?.link];
  (followed ?? start ?? main).focus({ preventScroll: true });
  if (left) {
    scrollTo(0, left.scroll);
  } else if (start) {
    start.scrollIntoView();
  } else {
    scrollTo(0, 0);
  }
}

// Note where the reader is, to return there on the way back.
function rememberPlace(followed) {
  const place = [...view.querySelectorAll("a")].indexOf(followed);
  history.replaceState({ scroll: scrollY, link: place }, "");
}

function goTo(address) {
  rememberPlace(null);
  location.hash = address;
}

function redrawView() {
  const scroll = scrollY;
  drawLiveParts(view);
  scrollTo(0, scroll);
}

function start() {
  const tabs = Object.keys(TABS).filter((name) => VIEWS.has(name));
  document.getElementById("tabs").append(...tabs.map((name) => link(name, TABS[name])));
  document.getElementById("bar").hidden = false;
  setUpNoiseControl(redrawView);
  setUpSearch();
  setUpMethods();

  history.scrollRestoration = "manual";
  addEventListener("hashchange", navigate);
  addEventListener("click", (event) => {
    const followed = event.target.closest("a");
    if (followed) rememberPlace(followed);
  });
  let width = view.clientWidth;
  addEventListener("resize", () => {
    if (view.clientWidth === width) return;
    width = view.clientWidth;
    redrawView();
  });
  openView().start?.scrollIntoView();
  document.body.dataset.ready = "true";
}

start();
