"""Drop the decoys, controls and calibrators that an export flags as such."""

import re
from collections.abc import Sequence

import numpy as np

from ..._input.table import as_names
from .._options import ReadOptions, match_patterns
from .grid import Grid
from .layout import Flag, find_columns


def drop_flagged(grid: Grid, options: ReadOptions) -> tuple[Grid, dict[str, list[str]]]:
    """Return the grid without the flagged rows and columns, and their names by kind."""
    dropped: dict[str, list[str]] = {}
    if not grid.layout.flags:
        return grid, dropped
    labels = list(grid.stacked)
    rows = np.ones(len(grid.lines), dtype=bool)
    columns = np.ones(len(grid.header), dtype=bool)
    for flag in grid.layout.flags:
        for column in find_columns(grid.header, flag.field):
            names = _row_names(grid, flag)
            flagged = _flagged(flag, grid.cells(column), names, options) & rows
            dropped.setdefault(flag.what, []).extend(dict.fromkeys(names[flagged]))
            rows &= ~flagged
        for place in find_columns(labels, flag.field):
            names = as_names(grid.header)
            flagged = _flagged(flag, grid.stacked[labels[place]], names, options) & columns
            dropped.setdefault(flag.what, []).extend(names[flagged])
            columns &= ~flagged
    if not rows.any():
        raise ValueError(f"This file holds only {' and '.join(dropped)}. Export the table again.")
    grid = grid.reduced_to(rows, columns)
    return grid, {what: names for what, names in dropped.items() if names}


def _row_names(grid: Grid, flag: Flag) -> np.ndarray:
    patterns = grid.layout.names
    if grid.layout.long_columns:
        sample, gene, _ = grid.layout.long_columns
        patterns = (sample,) if flag.what.endswith("samples") else (gene,)
    columns = find_columns(grid.header, *patterns)
    return grid.names(columns[0] if columns else 0)


def _flagged(
    flag: Flag, cells: Sequence[str], names: np.ndarray, options: ReadOptions
) -> np.ndarray:
    fits = re.compile(flag.mark, re.IGNORECASE).fullmatch
    marks = {cell for cell in set(cells) if fits(cell.strip())}
    flagged = np.array([cell in marks for cell in cells], dtype=bool)
    # Names that the user gave are handled later, where an option that matches nothing is an error.
    named = [*options.keep, *options.annotations]
    if flag.what.endswith("samples"):
        named += options.exclude
    return flagged & ~match_patterns(named, names)
