"""Refuse a table of results that a spreadsheet has saved in another form."""

import re
from pathlib import Path
from typing import Any

from ..files.tables import read_table

#: The columns that every release has written, by the file's name.
_KEYS = {
    "edges": {"source", "target"},
    "nodes": {"gene", "degree"},
    "modules": {"module", "size"},
    "eigengenes": {"sample"},
    "enrichment": {"module", "gene_set"},
    "traits": {"module", "trait"},
    "genes": {"gene", "p_value"},
    "missing_genes": {"gene"},
}
_NUMBERS = re.compile(
    r"score|sign|degree|size|module\d+|log_bayes_factor|null_probability|explained_variance"
    r"|fold_enrichment|[pq]_value|(partial_|mean_)?correlation(_.*)?|connectedness_.*"
)
_TRUTHS = ("in_prior", "preserved")
_SEPARATORS = {";": "semicolons", ",": "commas", "|": "bars"}
_HEAD_BYTES = 100_000


def read_unchanged(path: Path) -> Any:
    """Return a table of results, if it still has the form in which it was written."""
    fault = _fault_of_header(path)
    if fault is None:
        table = read_table(path)
        fault = _fault_of_cells(table)
    if fault is not None:
        raise ValueError(
            f"{path} was changed after it was written: {fault}. Save it as UTF-8 text with tabs, "
            "decimal points and the column names on the first line, or run the fit again."
        )
    return table


def _fault_of_header(path: Path) -> str | None:
    keys = _KEYS.get(path.stem, set())
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if b"\0" in head:
        return "it is not UTF-8 text"
    text = head.decode("utf-8-sig", errors="replace").replace('"', "")
    lines = [line for line in text.splitlines() if line]
    for place, line in enumerate(lines):
        if keys.issubset(line.split("\t")):
            return "there is a title or other text above the column names" if place else None
        for separator, name in _SEPARATORS.items():
            if keys.issubset(line.split(separator)):
                return f"its columns are separated by {name}"
    return f"no line has the column names {' and '.join(sorted(keys))} between tabs"


def _fault_of_cells(table: Any) -> str | None:
    if not table.index.equals(table.reset_index(drop=True).index):
        return "its rows have more cells than there are column names"
    for name, column in table.items():
        cells = column.dropna()
        if column.dtype.kind in "biuf" or cells.empty:
            continue
        if name in _TRUTHS and not cells.isin([True, False]).all():
            return f"the column {name!r} holds other words than True and False"
        if _NUMBERS.fullmatch(name):
            if cells.astype(str).str.contains(r"\d,\d").any():
                return f"the column {name!r} has decimal commas"
            return f"the column {name!r} holds text among its numbers"
    return None
