// The table of every page. It starts short and grows, sorts by any column, and saves all its rows.
//
// A column is { heading, value(row) }. The value is text, a number or null, and is what is sorted
// and saved. A column may add:
//   meaning           a tooltip for the heading
//   format(value)     makes it a column of numbers, which sorts the largest first
//   smallestFirst     for numbers that should not
//   cell(row)         what to show, in place of the value
//   style(row)        CSS for the cell
//   sortKey(row)      what to sort by, in place of the value
//   saved             the columns to save in its place, each with a heading and a value
//   isRowHeading

const ROWS_PER_STEP = 200;
const alphabet = new Intl.Collator("en", { numeric: true });

// The `name` names the saved file, and must be the only one of its kind in a view. The options:
//   shown             the number of rows to start with
//   rowClass(row)
//   genesOf(row)      offers to copy these genes of all the rows
//   suffix            what else the file's name should say, such as the filter
//   order             a choice, to keep the order in the address; see `orderBy`
//   scrolls           if it is too wide, scroll sideways instead of stacking each row's cells
function table(name, tableColumns, rows, options = {}) {
  const { shown = 15, rowClass = () => null, genesOf = null, suffix = "", scrolls = false } = options;
  const order = options.order ?? remembered(`order of ${name}`, 0);
  const length = remembered(`length of ${name}`, shown);
  const headings = tableColumns.map((column, place) => tableHeading(column, () => sortBy(place)));
  const body = html("tbody");
  const frame = html("div", { class: "scrolling" }, html("table", {}, html("thead", {}, html("tr", {}, headings)), body));
  const count = html("span");
  const more = button("", showMore, "quiet");
  const save = button("Save as TSV", () => saveTable(name + suffix, tableColumns, sorted), "quiet");
  const copyGenes = genesOf && copyButton("Copy the genes", () => geneList(sorted.flatMap(genesOf)), "quiet");
  const made = html("div", { class: "table live" }, frame, html("p", { class: "note actions" }, count, more, save, copyGenes));
  let sorted;

  function sort() {
    sorted = sortedRows(rows, tableColumns, order.value);
    headings.forEach((heading) => heading.removeAttribute("aria-sort"));
    if (order.value) headings[sortedPlace(order.value)].setAttribute("aria-sort", direction(tableColumns, order.value));
    body.replaceChildren();
    addRows();
  }

  function addRows() {
    const end = rows.length <= length.value + 2 ? rows.length : length.value;
    for (const row of sorted.slice(body.children.length, end)) {
      body.append(html("tr", { class: rowClass(row) }, tableColumns.map((column) => tableCell(column, row))));
    }
    count.textContent = `${whole(end)} of ${whole(rows.length)}.`;
    more.textContent = rows.length - end > ROWS_PER_STEP ? `Show ${ROWS_PER_STEP} more` : "Show all";
    count.hidden = more.hidden = end === rows.length;
  }

  // A second click reverses the order, and a third restores the table's own.
  function sortBy(place) {
    const turns = [orderBy(place), orderBy(place) + 1, 0];
    choose(order, turns[(turns.indexOf(order.value) + 1) % turns.length]);
    sort();
    made.redraw();
  }

  function showMore() {
    const firstNew = body.children.length;
    length.value = firstNew + ROWS_PER_STEP;
    addRows();
    made.redraw();
    body.children[firstNew].querySelector("a, button")?.focus({ preventScroll: true });
  }

  // The frame's edge would cut a number such as 2e-19 to 2e-1, so stack what does not fit.
  made.redraw = () => {
    if (scrolls) return;
    frame.classList.remove("stacked");
    frame.classList.toggle("stacked", frame.scrollWidth > frame.clientWidth);
  };
  sort();
  return made;
}

// An order is a number: 0 for the table's own, this for a column's, and one more for its reverse.
function orderBy(place) {
  return 2 * place + 1;
}

function sortedPlace(order) {
  return Math.floor((order - 1) / 2);
}

function direction(tableColumns, order) {
  const { format, smallestFirst } = tableColumns[sortedPlace(order)];
  const startsAscending = !format || Boolean(smallestFirst);
  return startsAscending === (order % 2 === 1) ? "ascending" : "descending";
}

// Rows without a value come last, in either direction.
function sortedRows(rows, tableColumns, order) {
  if (!order) return rows;
  const { value, sortKey = value } = tableColumns[sortedPlace(order)];
  const sign = direction(tableColumns, order) === "ascending" ? 1 : -1;
  const keyed = rows.map((row) => ({ row, key: sortKey(row) }));
  keyed.sort(({ key: one }, { key: other }) => {
    if (one === null || other === null) return (one === null) - (other === null);
    return sign * (typeof one === "string" ? alphabet.compare(one, other) : one - other);
  });
  return keyed.map(({ row }) => row);
}

function tableHeading({ heading, meaning = null, format }, sort) {
  return html("th", { scope: "col", title: meaning, class: format ? "number" : null }, button(heading, sort, "quiet"));
}

function tableCell({ heading, value, format, cell, style, isRowHeading }, row) {
  const content = cell ? cell(row) : (format ?? nameCell)(value(row));
  const attributes = { class: format ? "number" : null, style: style?.(row) ?? null, "data-heading": heading };
  return isRowHeading ? html("th", { scope: "row", ...attributes }, content) : html("td", attributes, content);
}

function saveTable(name, tableColumns, rows) {
  const saved = tableColumns.flatMap((column) => column.saved ?? [column]);
  const cells = rows.map((row) => saved.map(({ value }) => value(row)));
  saveRows(name, [saved.map(({ heading }) => heading), ...cells]);
}

// A user's name in a cell, which may be long and have no space to break at.
function nameCell(text) {
  return text ? html("span", { class: "name" }, text) : "";
}

// Columns that many tables have.

function geneColumn(heading, geneOf = (gene) => gene, show = geneLink) {
  const value = (row) => data.genes[geneOf(row)] ?? null;
  return { heading, value, cell: (row) => (value(row) === null ? "" : show(geneOf(row))) };
}

function hubMarked(gene) {
  return isHub(gene) ? [geneLink(gene), " ", tag("hub")] : [geneLink(gene)];
}

function moduleColumn(heading, moduleOfRow = (module) => module, show = moduleLink) {
  const describe = (text) => (row) => (moduleOfRow(row) === null ? null : text(moduleOfRow(row)));
  const saved = [
    { heading, value: moduleOfRow },
    { heading: "Module's name", value: describe((module) => fullTitle(data.modules[module])) },
  ];
  if (data.modules.some(({ dominance }) => dominance)) {
    saved.push({ heading: "Caution", value: describe((module) => (data.modules[module].dominance ? dominanceText(module) : null)) });
  }
  return { heading, value: moduleOfRow, saved, cell: (row) => describe(show)(row) ?? "none" };
}

// The two genes of an edge, which are saved as two columns.
function pairColumn(heading = "Genes", cell = null) {
  const ends = [geneColumn("Gene", (edge) => edges.first[edge]), geneColumn("Partner", (edge) => edges.second[edge])];
  const links = (edge) => [ends[0].cell(edge), " – ", ends[1].cell(edge)];
  return { heading, value: edgeName, saved: ends, cell: cell ?? links };
}

function qColumn(value) {
  const meaning = "The false discovery rate at which this is found";
  return { heading: "q-value", meaning, value, format: probability, smallestFirst: true };
}
