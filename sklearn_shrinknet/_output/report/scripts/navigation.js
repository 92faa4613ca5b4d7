// Open the view that the address names, such as #module/3, so that the back button works.
// A view is a function from the address's other parts to { tab, content }, or to null if there is
// no such thing. It may add `hasEdges`, and `start`: the element to scroll to.

const view = document.getElementById("view");
const main = document.querySelector("main");

const VIEWS = ownViews();
VIEWS.set("search", searchView);
VIEWS.set("methods", methodsView);
if (data.samples) VIEWS.set("samples", samplesView);
const TABS = {
  overview: "Overview",
  edges: "Edges",
  traits: "Traits",
  samples: "Samples",
  missing: "Missing genes",
  methods: "Methods",
};

function viewAt(path) {
  const [name, ...parts] = (path || "overview").split("/");
  if (name === "overview" && parts.length === 1) return overviewAt(parts[0]);
  const open = VIEWS.get(name);
  return open && parts.length <= open.length ? open(...parts) : null;
}

// An address such as #overview/modules opens the overview at the section with that id.
function overviewAt(id) {
  const opened = VIEWS.get("overview")();
  const content = html("div", {}, opened.content);
  const start = [...content.querySelectorAll("section")].find((part) => part.id === id);
  start?.setAttribute("tabindex", -1);
  return start ? { ...opened, content, start } : null;
}

function sayWhatIsUnknown(path, unknownChoices) {
  const lines = [];
  if (path !== null) lines.push(`This page has nothing at the address “#${path}”, so it shows the overview.`);
  if (unknownChoices.length) lines.push(`This page does not offer “${unknownChoices.join(", ")}”, so that is ignored.`);
  const notice = document.getElementById("lost");
  notice.textContent = `${lines.join(" ")} The link may be to another report.`;
  notice.hidden = !lines.length;
}

function openView() {
  enterVisit();
  const unknownChoices = readChoices();
  const asked = viewAt(pathOfAddress());
  const opened = asked ?? viewAt("overview");
  sayWhatIsUnknown(asked ? null : pathOfAddress(), unknownChoices);
  writeAddress();

  for (const tab of document.querySelectorAll("#tabs a")) {
    tab.setAttribute("aria-current", tab.hash === `#${opened.tab}` ? "page" : "false");
  }
  document.getElementById("opening").hidden = opened.tab !== "overview";
  document.getElementById("methods").hidden = opened.tab !== "methods";
  showNoiseControl(opened.hasEdges);
  view.replaceChildren(html("div", {}, opened.content));
  drawLiveParts(view);
  const name = TABS[opened.tab] ?? view.querySelector("h2").textContent;
  document.title = opened.tab === "overview" ? PAGE_TITLE : `${name} · ${PAGE_TITLE}`;
  return opened;
}

function navigate() {
  const { start } = openView();
  const followed = main.querySelectorAll("a")[visit.link];
  (followed ?? start ?? main).focus({ preventScroll: true });
  if (visit.scroll === null && start) {
    start.scrollIntoView();
  } else {
    scrollTo(0, visit.scroll ?? 0);
  }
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
  addEventListener("hashchange", () => {
    visit.scroll = scrollY;
    navigate();
  });
  addEventListener("click", (event) => {
    const followed = event.target.closest("a");
    if (followed) visit.link = [...main.querySelectorAll("a")].indexOf(followed);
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
