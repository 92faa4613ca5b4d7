"""Decide which columns of a table are data, which are annotations, and which names the rows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._messages import first_few
from .._text.numbers import is_failed_number
from .grid import Grid
from .vocabulary import is_annotation_column, is_name_column, is_row_number_column


@dataclass(frozen=True)
class Columns:
    data: list[int]
    names: int | None  # the column that names the rows
    set_aside: list[int]


def sort_columns(
    grid: Grid, genes: str, n_annotations: int, annotations: Sequence[str] | None
) -> Columns:
    """Sort the columns, given that the format makes the first ``n_annotations`` no data."""
    if unknown := [name for name in annotations or () if name not in grid.header]:
        raise ValueError(
            f"The annotations {first_few(unknown)} are not in the header, which starts with "
            f"{first_few(grid.header)}. Check their spelling."
        )
    present = ~np.isnan(grid.values)
    counts, fractions = present.sum(axis=0), (grid.values % 1 > 0).sum(axis=0)
    used = [c for c, name in enumerate(grid.header) if name or counts[c] or grid.text[c]]
    words = [sum(not is_failed_number(cell) for cell in text.values()) for text in grid.text]
    worded = {c for c in used if words[c] > max(counts[c], 9 * fractions[c])}
    aside = worded | {
        c
        for c in used
        if c < n_annotations
        or grid.header[c] in (annotations or ())
        or is_annotation_column(grid.header[c], grid.header, genes, whole=not fractions[c])
    }
    first = used[0]
    if not grid.header[first] or (not fractions[first] and _names_rows(grid, first, genes)):
        aside.add(first)
    data = [c for c in used if c not in aside]
    if annotations is None and not n_annotations:
        aside |= _whole_numbers_at_the_edges(grid, data, fractions)
        data = [c for c in data if c not in aside]

    names = first if first in aside else None
    labelled = [c for c in sorted(aside) if is_name_column(grid.header[c])]
    if names is None or not _tells_apart(grid, first):
        others = [*labelled, *sorted(worded)]
    elif is_row_number_column(grid.header[first]) and not grid.text[first]:
        others = labelled  # a data frame's index, perhaps of a subset
    else:
        others = []
    if not n_annotations:
        names = next((c for c in others if _tells_apart(grid, c)), names)
    return Columns(data, names, sorted(aside - {names}))


def _tells_apart(grid: Grid, column: int) -> bool:
    """Tell names from row numbers, and from annotations that repeat a few values."""
    values = grid.values[:, column]
    counts_up = values[0] in (0, 1) and bool(np.all(np.diff(values) == 1))
    return 2 * len(set(grid.cells(column))) > len(grid.lines) and not (
        counts_up and is_row_number_column(grid.header[column])
    )


def _names_rows(grid: Grid, column: int, genes: str) -> bool:
    """Tell whether a first column without fractions holds names rather than data."""
    continuous = bool(np.any(grid.values % 1 > 0))
    if genes == "rows":  # genes need names, and counts may have them in the last column
        return continuous or 2 * len(grid.text[-1]) < len(grid.lines)
    values = grid.values[:, column]
    rising = len(values) >= 5 and bool(np.all(np.diff(values) > 0))
    return rising or (continuous and len(np.unique(values)) == len(values))


def _whole_numbers_at_the_edges(grid: Grid, data: list[int], fractions: np.ndarray) -> set[int]:
    """Find codes and counts that stand before or after continuous measurements."""
    found: set[int] = set()
    if len(grid.lines) < 8 or not data or np.mean(fractions[data] > len(grid.lines) / 2) < 0.7:
        return found
    # Logarithms of counts have zeros, and a rare gene may have whole numbers alone.
    of_counts = bool(np.any(grid.values[:, [c for c in data if fractions[c]]] == 0))
    for run in (data, data[::-1]):
        for column in run:
            values = np.unique(grid.values[:, column])
            values = values[~np.isnan(values)]
            rare = of_counts and np.mean(grid.values[:, column] == 0) > 0.3
            if fractions[column] or len(values) < 2 or grid.text[column] or rare:
                break
            found.add(column)
    return found
