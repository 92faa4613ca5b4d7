// The pieces that views are built from. Names enter the page only as text nodes and attribute
// values, never as markup.

function fill(made, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== null) made.setAttribute(name, value);
  }
  made.append(...children.flat().filter((child) => child !== null));
  return made;
}

// Attributes and children that are null are left out. A child may be a list of children.
function html(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function note(...children) {
  return html("p", { class: "note" }, ...children);
}

function section(heading, ...children) {
  return html("section", {}, html("h3", {}, heading), ...children);
}

// A heading with controls at its right.
function headingWith(heading, ...controls) {
  return html("div", { class: "heading" }, heading, html("div", { class: "controls" }, ...controls));
}

function columns(first, second) {
  return html("div", { class: "columns" }, first, second);
}

function wideAndNarrow(first, second) {
  return html("div", { class: "columns wide-first" }, first, second);
}

function link(address, ...children) {
  return html("a", { href: `#${address}` }, ...children);
}

// Links to the neighbours of one item in a list, such as #module/2 and #module/4.
function previousAndNext(kind, order, item) {
  const place = order.indexOf(item);
  const previous = place > 0 ? link(`${kind}/${order[place - 1]}`, "‹ Previous") : null;
  const next = place + 1 < order.length ? link(`${kind}/${order[place + 1]}`, "Next ›") : null;
  return [previous, next];
}

function dot(colour) {
  return html("span", { class: "dot", style: `background: ${colour}` });
}

function stroke(colour, opacity = 1) {
  return html("span", { class: "stroke", style: `background: ${colour}; opacity: ${opacity}` });
}

function together(...children) {
  return html("span", { class: "together" }, ...children);
}

// A number, with a bar that is filled to this share.
function withMeter(text, share) {
  const bar = html("span", { style: `width: ${percent(clamp(share, 0, 1))}` });
  return together(text, html("span", { class: "meter" }, bar));
}

function button(text, act, style = null) {
  const made = html("button", { type: "button", class: style }, text);
  made.addEventListener("click", act);
  return made;
}

// A menu with a text for each value of a choice.
function menu(label, texts, chosen, redraw) {
  const options = texts.map((text, place) => html("option", { value: place }, text));
  const select = html("select", { "aria-label": label }, options);
  select.value = chosen.value;
  select.addEventListener("change", () => {
    choose(chosen, Number(select.value));
    redraw();
  });
  return html("label", {}, `${label} `, select);
}

// A few words that qualify a name.
function tag(text, style = "tag") {
  return html("span", { class: style }, text);
}

function warningNote(...children) {
  return html("p", { class: "warnings" }, ...children);
}

function geneLink(gene) {
  return link(`gene/${gene}`, data.genes[gene]);
}

// Of a module or a family. A gene set may have a mere code for a name, or name several modules.
function fullTitle({ title, hubs, isNamedBySet }) {
  return isNamedBySet ? `${title} (${hubs.join(", ")})` : title;
}

function moduleName(module) {
  return `Module ${module}: ${fullTitle(data.modules[module])}`;
}

function plainModuleLink(module, text = `${module}: ${fullTitle(data.modules[module])}`) {
  const made = link(`module/${module}`, text);
  made.title = moduleName(module);
  return made;
}

function moduleLink(module, text) {
  return together(dot(moduleColour(module)), plainModuleLink(module, text), dominanceMark(module));
}

function dominanceText(module) {
  const { samples, share } = data.modules[module].dominance;
  return `Rests on ${counted(samples.length, "sample")} (${samples.join(", ")}: ${percent(share)} of its eigengene's variance)`;
}

// Marks a module that rests on a few samples.
function dominanceMark(module) {
  if (!data.modules[module].dominance) return null;
  const words = dominanceText(module);
  return html("span", { class: "dominated", role: "img", "aria-label": words, title: words }, "!");
}

// In a hidden frame, such as a preview's, a part has no width at all.
const NARROWEST_PART = 240;

// A part of a view that is drawn anew when its width, the noise level or a menu changes.
// `draw` gets the width in pixels, and returns the content.
function live(draw) {
  const part = html("div", { class: "live" });
  part.redraw = () => {
    part.replaceChildren(html("div", {}, draw(Math.max(part.clientWidth, NARROWEST_PART))));
    drawLiveParts(part);
  };
  return part;
}

function drawLiveParts(within) {
  for (const part of within.querySelectorAll(".live")) {
    if (part.isConnected) part.redraw();
  }
}
