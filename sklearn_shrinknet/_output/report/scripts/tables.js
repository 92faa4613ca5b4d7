// Tables that start short, and grow when asked.
// A column is { heading, cell(row) }, and perhaps `meaning` and `isNumber`.

const ROWS_PER_STEP = 200;

function table(tableColumns, rows, { shown = 15, rowClass = () => null } = {}) {
  const draw = (row) => html("tr", { class: rowClass(row) }, tableColumns.map((column) => tableCell(column, row)));
  const { body, footer } = growingRows(rows, draw, shown);
  const header = html("thead", {}, html("tr", {}, tableColumns.map(tableHeading)));
  return html("div", {}, html("div", { class: "scrolling" }, html("table", {}, header, body)), footer);
}

// A table's body with the first of its rows, and a footer that adds more.
function growingRows(rows, draw, shown) {
  const body = html("tbody");
  const count = html("span");
  const more = button("", showMore, "quiet");
  const footer = note(count, " ", more);

  function addRows(number) {
    const start = body.children.length;
    body.append(...rows.slice(start, start + number).map((row) => draw(row)));
    const left = rows.length - body.children.length;
    count.textContent = `${whole(body.children.length)} of ${whole(rows.length)}.`;
    more.textContent = left > ROWS_PER_STEP ? `Show ${ROWS_PER_STEP} more` : "Show all";
    footer.hidden = left === 0;
  }

  function showMore() {
    const firstNew = body.children.length;
    addRows(ROWS_PER_STEP);
    body.children[firstNew].querySelector("a, button")?.focus({ preventScroll: true });
  }

  const isNearlyAll = rows.length <= shown + 2;
  addRows(isNearlyAll ? rows.length : shown);
  return { body, footer };
}

function tableHeading({ heading, meaning = null, isNumber = false }) {
  return html("th", { scope: "col", title: meaning, class: isNumber ? "number" : null }, heading);
}

function tableCell(column, row) {
  return html("td", { class: column.isNumber ? "number" : null }, column.cell(row));
}

// A user's name in a cell, which may be long and have no space to break at.
function nameCell(text) {
  return html("span", { class: "name" }, text);
}
