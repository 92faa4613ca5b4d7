// Modules against traits.

// With so few traits, each has a wide column.
const FEW_TRAITS = 4;
// With more, the table is wider than the page, and scrolls.
const MOST_FITTING_TRAITS = 30;
// Thousands of cells take seconds to lay out, so a long table starts with so many rows.
const FIRST_MODULES = 60;
// The columns of the module and of its family come before the traits'.
const FIRST_TRAIT_COLUMN = 2;

const moduleOrder = choice("order", orderBy(FIRST_TRAIT_COLUMN + traitTests.length));

function addressOfTrait(place) {
  return `traits?order=${orderBy(FIRST_TRAIT_COLUMN + place)}`;
}

function traitsView() {
  const heading = html("h2", {}, "Modules against traits");
  return { tab: "traits", content: [heading, traitsExplanation(), effectKey(traitTests), traitMatrix()] };
}

function traitsExplanation() {
  const { level, total } = data.traits;
  const words = [
    "The colour shows how strongly a module's eigengene is associated with a trait. A number marks a q-value of",
    `${level} or less, over the whole table. Click a cell to see the samples behind it,`,
    "and a trait to put the modules with its largest effects first, of either sign.",
  ];
  if (data.samples.isAdjusted) words.push("The covariates are regressed out of the eigengenes and the traits.");
  const isCut = traitTests.length > MOST_FITTING_TRAITS || (traitTests.length > FEW_TRAITS && innerWidth < 700);
  if (isCut) words.push("Scroll sideways for more traits.");
  if (traitTests.length < total) {
    words.push(`These are the ${traitTests.length} most significant of ${counted(total, "trait")}.`);
  }
  return note(words.join(" "));
}

function traitMatrix() {
  const hasWideCells = traitTests.length <= FEW_TRAITS;
  const modules = [...data.modules.keys()];
  const clearest = modules.map((module) => testsOf(module)[0]);
  const matrixColumns = [
    { ...moduleColumn("Module"), isRowHeading: true },
    { heading: "Family", value: (module) => data.modules[module].family, format: whole, smallestFirst: true },
    ...traitTests.map((test, place) => traitColumn(test, place, hasWideCells)),
  ];
  const rows = byClarity(modules, (module) => clearest[module], (module) => module);
  const options = { shown: FIRST_MODULES, order: moduleOrder, scrolls: true };
  let style = null;
  if (hasWideCells) {
    style = "wide-cells";
  } else if (traitTests.length <= MOST_FITTING_TRAITS) {
    style = "fits";
  }
  const frame = { id: "matrix", class: style, style: `--traits: ${traitTests.length + 1}` };
  return html("div", frame, table("Modules against traits", matrixColumns, rows, options));
}

function traitColumn(test, place, hasWideCells) {
  const heading = test.kind === "two-level" ? `${test.name}: ${annotationOf(test).levels[1]}` : test.name;
  const effect = effectColumn((module) => test.effect[module]);
  const saved = [
    { heading: `${heading}, effect`, value: effect.value },
    { heading: `${heading}, q-value`, value: (module) => test.q[module] },
  ];
  const style = (module) => `background: ${effectColour(test, module)}; color: ${inkOn(effectColour(test, module))}`;
  return { ...effect, heading, meaning: heading, saved, style, cell: (module) => traitCell(place, module, hasWideCells) };
}

// A row's link leads to all its cells' pictures, so the keyboard is spared a stop at each.
function traitCell(place, module, hasWideCells) {
  const test = traitTests[place];
  let text = "\u00a0";
  if (test.isClear[module]) {
    text = decimal(test.effect[module]);
    if (!hasWideCells) text = text.replace("0.", ".");
    if (hasWideCells && test.kind !== "numeric") text += `, ${directionText(test, module)}`;
  }
  return html("a", { href: `#module/${module}/${place}`, tabindex: -1, title: effectText(test, module) }, text);
}
