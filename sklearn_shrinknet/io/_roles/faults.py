"""Name what is wrong with a table's header, its cells or its orientation."""

import re
import warnings
from collections.abc import Sequence

import numpy as np

from ..._messages import counted, first_few
from .._formats.workbook import UNCALCULATED, UNCALCULATED_ADVICE
from .._text.numbers import looks_numeric, parse_number
from .grid import Grid
from .naming import DATE
from .vocabulary import is_gene_header, looks_like_genes, looks_like_samples


def check_header(grid: Grid, data: list[int]) -> None:
    if not data:
        raise ValueError(
            f"No column holds expression values: {first_few(grid.header)} are text or annotations."
            f" Check that line {grid.header_line} is the only header, and that numbers follow it."
        )
    names = [grid.header[column] for column in data]
    if "" in names:
        raise ValueError(
            f"Column {data[names.index('')] + 1} has values, and no name on line "
            f"{grid.header_line}. Name it, or remove it."
        )
    if 2 * sum(map(looks_numeric, names)) <= len(names):
        return
    # Entrez ids and numbered samples are whole and distinct; a row of data rarely is.
    if not all(name.isdecimal() for name in names if looks_numeric(name)) or len(
        set(names)
    ) < 0.9 * len(names):
        raise ValueError(
            f"Line {grid.header_line} should name the columns, and holds numbers: "
            f"{first_few(names, 3)}. Add a header, or start each name with a letter."
        )
    if not np.any(grid.values[:, data] % 1 > 0):
        warnings.warn(
            f"Taking the numbers on line {grid.header_line} ({first_few(names, 3)}) for the "
            "names of the columns. If they are data, add a header.",
            stacklevel=4,
        )


def check_cells(grid: Grid, data: list[int], row_names: np.ndarray, rows: np.ndarray) -> None:
    """Require numbers in the ``data`` columns of the ``rows`` that are marked."""
    stray = sorted((row, column) for column in data for row in grid.text[column] if rows[row])
    if not stray:
        return
    row, column = stray[0]
    cell, line = grid.text[column][row], grid.lines[row]
    if cell == UNCALCULATED:
        raise ValueError(
            f"Line {line}, column {grid.header[column]!r}: the table holds {UNCALCULATED_ADVICE}"
        )
    if 2 * sum(r == row for r, _ in stray) > len(data) > 1 and not re.search(r"\d[.,]\d", cell):
        raise ValueError(
            f"Line {line} holds text ({cell!r}, …) where numbers belong: a second header, units "
            f"or a note? Keep one header line; line {grid.header_line} was taken for it."
        )
    remedy = "Correct it, or leave it empty if it is missing."
    if DATE.match(cell):
        remedy = "It is formatted as a date: format it as a number, and check its value."
    elif (
        parse_number(cell, ",", stated=True) is not None
        or parse_number(cell, stated=True) is not None
    ):
        remedy = "Use one decimal mark throughout, or state it: decimal='.' or decimal=','."
    others = f" So are {counted(len(stray) - 1, 'more cell')}." if len(stray) > 1 else ""
    raise ValueError(
        f"The cell on line {line} ({row_names[row]!r}), column {grid.header[column]!r}, is not a "
        f"finite number: {cell!r}.{others} {remedy} If the column is no data, say "
        f"annotations={grid.header[column]!r}."
    )


def warn_of_orientation(
    corner: str, genes: str, gene_names: Sequence[str], samples: Sequence[str]
) -> None:
    """Warn if the names say that the table stands the other way round."""
    if looks_like_samples(gene_names):
        sign = f"the genes have the names of samples ({first_few(gene_names, 2)})"
    elif looks_like_genes(samples):
        sign = f"the samples have the names of genes ({first_few(samples, 2)})"
    elif genes == "columns" and is_gene_header(corner):
        sign = f"the column that names the samples is headed {corner!r}"
    else:
        return
    other = "rows" if genes == "columns" else "columns"
    warnings.warn(
        f"The table may be transposed: with genes={genes!r}, {sign}. If so, the network is one "
        f"of samples. Say genes={other!r}.",
        stacklevel=5,
    )
