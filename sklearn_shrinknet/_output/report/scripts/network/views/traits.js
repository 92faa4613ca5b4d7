// Modules against traits.

// With so few traits, each has a wide column.
const FEW_TRAITS = 4;
// With more, the table is wider than the page, and scrolls.
const MOST_FITTING_TRAITS = 30;
// Thousands of cells take seconds to lay out, so a long table starts with so many rows.
const FIRST_MODULES = 60;
const MODULE_ORDERS = ["most significant trait", "family"];

// A place among the orders above, followed by the traits.
let moduleOrder = 0;

function traitsView() {
  const matrix = html("div");
  const choices = [...MODULE_ORDERS, ...traitTests.map((test) => test.name)];
  const orderMenu = menu("Order the modules by", choices, moduleOrder, reorder);

  function reorder(choice) {
    moduleOrder = choice;
    orderMenu.querySelector("select").value = choice;
    matrix.replaceChildren(traitMatrix(reorder));
  }

  reorder(moduleOrder);
  const heading = headingWith(html("h2", {}, "Modules against traits"), orderMenu);
  return { tab: "traits", content: [heading, traitsExplanation(), effectKey(traitTests), matrix] };
}

function traitsExplanation() {
  const { level, total } = data.traits;
  const words = [
    "The colour shows how strongly a module's eigengene is associated with a trait. A number marks a q-value of",
    `${level} or less, over the whole table. Click a cell to see the samples behind it.`,
  ];
  if (data.samples.isAdjusted) words.push("The covariates are regressed out of the eigengenes and the traits.");
  const isCut = traitTests.length > MOST_FITTING_TRAITS || (traitTests.length > FEW_TRAITS && innerWidth < 700);
  if (isCut) words.push("Scroll sideways for more traits.");
  if (traitTests.length < total) {
    words.push(`These are the ${traitTests.length} most significant of ${counted(total, "trait")}.`);
  }
  return note(words.join(" "));
}

function orderedModules() {
  const modules = [...data.modules.keys()];
  const test = traitTests[moduleOrder - MODULE_ORDERS.length];
  if (test) return sortedBy(modules, (module) => -test.effect[module]);
  if (MODULE_ORDERS[moduleOrder] === "family") return data.families.flatMap((family) => family.modules);
  const clearest = modules.map((module) => testsOf(module)[0]);
  return byClarity(modules, (module) => clearest[module], (module) => module);
}

function traitMatrix(reorder) {
  const hasWideCells = traitTests.length <= FEW_TRAITS;
  const isByFamily = MODULE_ORDERS[moduleOrder] === "family";
  const headings = traitTests.map((test, place) => traitHeading(test, MODULE_ORDERS.length + place, reorder));
  const row = (module) => {
    const name = html("th", { scope: "row" }, moduleLink(module));
    const startsFamily = isByFamily && data.families[data.modules[module].family].modules[0] === module;
    const cells = traitTests.map((_, place) => traitCell(place, module, hasWideCells));
    return html("tr", { class: startsFamily ? "first-of-family" : null }, name, cells);
  };
  const { body, footer } = growingRows(orderedModules(), row, FIRST_MODULES);
  const header = html("thead", {}, html("tr", {}, html("th", { "aria-label": "Module" }), headings));
  const matrix = html("table", { id: "matrix", class: hasWideCells ? "wide-cells" : null }, header, body);
  const fits = traitTests.length <= MOST_FITTING_TRAITS && !hasWideCells;
  const frame = { class: fits ? "scrolling fits" : "scrolling", style: `--traits: ${traitTests.length}` };
  return html("div", {}, html("div", frame, matrix), footer);
}

// The menu does the same as this button, and a row's link leads to all its cells' pictures. So the
// keyboard is spared a stop at each.
function traitHeading(test, choice, reorder) {
  const name = test.kind === "two-level" ? `${test.name}: ${annotationOf(test).levels[1]}` : test.name;
  const sorter = button(name, () => reorder(choice), "quiet");
  sorter.tabIndex = -1;
  const sorted = choice === moduleOrder ? "descending" : null;
  return html("th", { scope: "col", title: name, "aria-sort": sorted }, sorter);
}

function traitCell(place, module, hasWideCells) {
  const test = traitTests[place];
  const colour = effectColour(test, module);
  let text = "\u00a0";
  if (test.isClear[module]) {
    text = decimal(test.effect[module]);
    if (!hasWideCells) text = text.replace("0.", ".");
    if (hasWideCells && test.kind !== "numeric") text += `, ${directionText(test, module)}`;
  }
  const attributes = { href: `#module/${module}/${place}`, tabindex: -1, title: effectText(test, module) };
  const style = `background: ${colour}; color: ${inkOn(colour)}`;
  return html("td", { style }, html("a", attributes, text));
}
