"""Find the header of a table in a text file or a workbook.

Titles may precede the header. So may *stacked rows*, which annotate the columns as a second
header does: a row of batches above the names of the samples, for example.
"""

import math
from collections.abc import Iterator, Sequence

from ..._input.table import tells_apart
from ..._messages import first_few
from .._tables.grid import RawTable
from .._tables.layout import Layout
from .._text.delimited import Row, indent, padded, starts_with_hash, trimmed
from .._text.numbers import is_text, looks_numeric
from .known_layouts import find_layout

_MAX_STACKED_ROWS = 60


def find_plain_table(rows: list[Row], other_rows: Iterator[Row], kind: str) -> RawTable:
    """Split the first ``rows`` of a file of some ``kind`` into a header and data."""
    top = _first_full_row(rows)
    bottom = _end_of_stack(rows, top)
    header = rows[bottom]
    body = rows[bottom + 1 :]
    stacked: dict[str, list[str]] = {}
    if bottom > top:
        header, stacked = _unstack(rows[top:bottom], header)
    is_one_longer = all(len(row.cells) == len(header.cells) + 1 for row in body[:3])
    if is_one_longer and any(row.cells[-1].strip() for row in body):
        header = Row(header.line, ["", *header.cells])
        stacked = {}
        kind = "R table"
    layout = find_layout(header.cells) or Layout(kind, genes=None)
    return RawTable(layout, header, body, other_rows, stacked)


def _first_full_row(rows: list[Row]) -> int:
    """Return the index of the first row that is about as full as the table, unlike a title."""
    filled = [sum(map(bool, map(str.strip, row.cells))) for row in rows]
    width = max(filled[len(filled) // 2 :])
    if width < 2:
        raise ValueError(
            f"No table was found: line {rows[-1].line} has a single cell, "
            f"{first_few([rows[-1].cells[0][:40]])}. Separate the columns by tabs or commas."
        )
    enough = max(2, min(width - 1, math.ceil(0.75 * width)))
    full = [place for place, count in enumerate(filled) if count >= enough]
    # A comment can be that wide too. It is the header only if numbers follow it.
    while len(full) > 1 and starts_with_hash(rows[full[0]].cells[0]):
        if 2 * sum(map(looks_numeric, rows[full[1]].cells)) >= filled[full[1]]:
            break
        del full[0]
    top = full[0]
    # A stacked row is empty above the annotation columns, but it reaches the last column.
    while (
        top
        and indent(rows[top - 1].cells) > 1
        and _reaches_last_column(rows[top - 1], rows[full[0]])
    ):
        top -= 1
    return top


def _reaches_last_column(row: Row, header: Row) -> bool:
    cells = padded(row.cells, len(trimmed(header.cells)))[indent(row.cells) :]
    return len(cells) > 2 and all(cells[-3:])


def _end_of_stack(rows: list[Row], top: int) -> int:
    """Return the index of the header: ``top``, unless that is the first of the stacked rows."""
    candidates = range(top, min(top + _MAX_STACKED_ROWS, len(rows) - 1))
    for place in candidates:
        layout = find_layout(rows[place].cells[:30])
        if layout and (layout.signature or place == top):
            return place
    margin = indent(rows[top].cells)
    # The stacked rows may have their labels in the first column. Then the header names only the
    # annotation columns.
    n_annotations = 1 + indent(rows[top].cells[1:])
    for place in candidates[1:] if n_annotations > 1 and not margin else ():
        cells = trimmed(rows[place].cells)
        if len(cells) == n_annotations and all(map(is_text, cells)):
            return place
        if any(map(str.strip, cells[1:n_annotations])):
            break
    for place in candidates[1:]:
        cells = rows[place].cells
        if indent(cells) >= max(margin, 1):
            continue
        titles = cells[margin + 1 :]
        if not titles or not all(is_text(title) for title in titles if title.strip()):
            break
        names_better = _all_differ(titles) and not _all_differ(rows[top].cells[margin + 1 :])
        if names_better or (margin > 1 and all(map(str.strip, cells[:margin]))):
            return place
        break
    return top


def _unstack(rows: list[Row], header: Row) -> tuple[Row, dict[str, list[str]]]:
    """Label the stacked ``rows``. If the header does not name the samples, one of them does."""
    width = max(len(row.cells) for row in [*rows, header])
    titles = padded(header.cells, width)
    stacked = {}
    starts = {}
    for row in rows:
        cells = padded(row.cells, width)
        place = indent(cells)
        has_label = place != 1 and cells.count(cells[place]) == 1
        label = cells[place] if has_label else f"line {row.line}"
        start = place + 1 + indent(cells[place + 1 :]) if has_label else place
        if start < width:
            stacked[label] = cells
            starts[label] = start
    naming = [label for label in stacked if _all_differ(stacked[label][starts[label] :])]
    if not naming:
        return Row(header.line, titles), stacked
    label = min(naming, key=lambda label: "name" not in label.lower())
    start = starts[label]
    are_names = _all_differ if "name" in label.lower() else tells_apart
    if not are_names(titles[start:]):
        stacked[f"line {header.line}"] = titles
        titles = titles[:start] + stacked.pop(label)[start:]
    return Row(header.line, titles), stacked


def _all_differ(cells: Sequence[str]) -> bool:
    filled = [cell.strip() for cell in cells if cell.strip()]
    return len(set(filled)) == len(filled) > len(cells) / 2
