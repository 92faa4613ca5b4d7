"""Leave out the decoys, controls and calibrators that an export marks as such."""

import re
from collections.abc import Sequence

import numpy as np

from ..._input.table import as_names
from .._choices import Choices, meant_by
from .grid import Grid
from .layouts import Skip, find_columns


def skip_marked(grid: Grid, choices: Choices) -> tuple[Grid, dict[str, list[str]]]:
    """Return the grid without what its layout skips, and the names of that by kind."""
    dropped: dict[str, list[str]] = {}
    if not grid.layout.skips:
        return grid, dropped
    labels = list(grid.stacked)
    rows = np.ones(len(grid.lines), dtype=bool)
    columns = np.ones(len(grid.header), dtype=bool)
    for skip in grid.layout.skips:
        for column in find_columns(grid.header, skip.field):
            names = _row_names(grid, skip)
            marked = _marked(skip, grid.cells(column), names, choices) & rows
            dropped.setdefault(skip.what, []).extend(dict.fromkeys(names[marked]))
            rows &= ~marked
        for place in find_columns(labels, skip.field):
            names = as_names(grid.header)
            marked = _marked(skip, grid.stacked[labels[place]], names, choices) & columns
            dropped.setdefault(skip.what, []).extend(names[marked])
            columns &= ~marked
    if not rows.any():
        raise ValueError(f"This file holds only {' and '.join(dropped)}. Export the table again.")
    grid = grid.with_rows(rows).with_columns(columns)
    return grid, {what: names for what, names in dropped.items() if names}


def _row_names(grid: Grid, skip: Skip) -> np.ndarray:
    patterns = grid.layout.names
    if grid.layout.long_columns:
        sample, gene, _ = grid.layout.long_columns
        patterns = (sample,) if skip.what.endswith("samples") else (gene,)
    columns = find_columns(grid.header, *patterns)
    return grid.names(columns[0] if columns else 0)


def _marked(skip: Skip, cells: Sequence[str], names: np.ndarray, choices: Choices) -> np.ndarray:
    fits = re.compile(skip.mark, re.IGNORECASE).fullmatch
    marks = {cell for cell in set(cells) if fits(cell.strip())}
    marked = np.array([cell in marks for cell in cells], dtype=bool)
    # What the user names is left to the options, which complain if they match nothing.
    named = [*choices.keep, *choices.annotations]
    if skip.what.endswith("samples"):
        named += choices.exclude
    return marked & ~meant_by(named, names)
