// Let the reader take things out of the page: as files, or through the clipboard.

const LONGEST_NAME_PART = 80;

// The file is named after the page and its content, in letters and digits alone.
function saveFile(name, ending, content) {
  const parts = [PAGE_TITLE, name].map((part) => part.match(/[\p{L}\p{N}]+/gu) ?? []);
  const stem = parts.map((words) => [...words.join("-")].slice(0, LONGEST_NAME_PART).join("")).join("_");
  const address = URL.createObjectURL(content);
  html("a", { href: address, download: `${stem}.${ending}` }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60000);
}

// As Python's `write_table` does: an apostrophe keeps a spreadsheet from running a name.
function asCell(value) {
  if (typeof value !== "string") return value ?? "";
  const guarded = /^\s*[=+\-@']/.test(value) ? `'${value}` : value;
  return /["\t\r\n]/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

function saveRows(name, rows) {
  const lines = rows.map((cells) => `${cells.map(asCell).join("\t")}\n`);
  saveFile(name, "tsv", new Blob(lines, { type: "text/tab-separated-values" }));
}

// Each gene once, on a line of its own.
function geneList(genes) {
  return [...new Set(genes)].map((gene) => asCell(data.genes[gene])).join("\n");
}

function copyButton(label, textOf, style = null) {
  function act() {
    made.textContent = copy(textOf()) ? "Copied" : "This browser does not allow copying";
    setTimeout(() => made.replaceChildren(label), 2000);
  }
  const made = button(label, act, style);
  return made;
}

// Browsers may refuse navigator.clipboard to a local file or a preview. They allow this way.
function copy(text) {
  const focused = document.activeElement;
  const field = html("textarea", { style: "position: fixed; top: 0; opacity: 0" }, text);
  document.body.append(field);
  field.select();
  const succeeded = document.execCommand("copy");
  field.remove();
  focused.focus({ preventScroll: true });
  return succeeded;
}
