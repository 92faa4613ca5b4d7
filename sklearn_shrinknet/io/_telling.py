"""Say how a file was read."""

import os

from .._input.history import History
from .._input.table import Table
from .._messages import counted, first_few


def tell_reading(table: Table, path: str | os.PathLike[str]) -> History:
    notes = dict(table.notes)
    dropped = notes.pop("dropped", {})
    excluded = notes.pop("excluded")
    sizes = {"n_samples": len(table.samples), "n_genes": len(table.genes)}
    history = History(input={"path": str(path)} | notes | sizes)

    how = f"genes in {notes['genes']}"
    if "measure" in notes:
        how = f"values from {notes['measure']!r}"
    history.say(
        f"Read {counted(len(table.samples), 'sample')} and {counted(len(table.genes), 'gene')} "
        f"from {path} ({notes['format']}, {how})."
    )
    naming = _naming(table)
    if naming:
        history.say(naming)
    aside = notes["set_aside"]
    if aside:
        history.say(
            f"Set aside {counted(len(aside), 'annotation column')}: {first_few(aside, 12)}."
        )
    rows = notes.get("rows_set_aside")
    if rows:
        history.say(f"Set aside {counted(len(rows), 'row')}: {first_few(rows, 12)}.")
    history.drop(dropped | {"samples as asked": excluded})
    return history


def _naming(table: Table) -> str:
    """Say which column gave the names, and which others could."""
    column = table.notes["row_names"]
    others = first_few(table.aliases, 4)
    example = f"names={next(iter(table.aliases), None)!r}"
    if not column:
        return f"The genes could also be named by {others}, as in {example}." if others else ""
    rows = "genes" if table.notes["genes"] == "rows" else "samples"
    sentence = f"The {rows} are named by {column!r}."
    if others:
        sentence += f" The genes could also be named by {others}, as in {example}."
    return sentence
