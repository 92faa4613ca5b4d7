"""Name what is wrong with a table's header, its cells or its orientation."""

import re
import warnings
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..._messages import counted, first_few
from .._formats.grid import Grid
from .._formats.workbook import UNCALCULATED, UNCALCULATED_ADVICE
from .._text.numbers import looks_numeric, parse_number
from .naming import DATE
from .vocabulary import is_gene_header, looks_like_genes, looks_like_samples

_CONTROLS = ("ERCC-0", "POS_", "NEG_")


def check_header(grid: Grid, data: list[int], set_aside: list[str]) -> None:
    """Require names for the ``data`` columns. Those ``set_aside`` hold numbers too."""
    if not data:
        remedy = (
            f"Check that line {grid.header_line} is the only header, and that numbers follow it."
        )
        if set_aside:
            remedy = f"If those of numbers are data, say keep={set_aside!r}."
        raise ValueError(
            f"No column holds expression values: {first_few(grid.header)} are text or annotations."
            f" {remedy}"
        )
    names = [grid.header[column] for column in data]
    if "" in names:
        label = f"column {data[names.index('')] + 1}"
        raise ValueError(
            f"{label.capitalize()} has values, and no name on line {grid.header_line}. Name it, "
            f"or say annotations={label!r}."
        )
    numbers = [name for name in names if looks_numeric(name)]
    if 2 * len(numbers) <= len(names) or grid.layout.genes:
        return
    # Entrez ids and numbered samples are whole and distinct; a row of data rarely is.
    if not all(map(str.isdecimal, numbers)) or len(set(names)) < 0.9 * len(names):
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
    cell = grid.text[column][row]
    line = grid.lines[row]
    header = grid.header[column]
    if cell == UNCALCULATED:
        raise ValueError(f"Line {line}, column {header!r}: the table holds {UNCALCULATED_ADVICE}")
    n_stray = Counter(row for row, _ in stray)
    worded = [row for row, count in n_stray.items() if 2 * count > len(data) > 1]
    if row in worded and not re.search(r"\d[.,]\d", cell):
        raise ValueError(
            f"Line {line} holds text ({cell!r}, …) where numbers belong: a second header, units "
            f"or a note? Line {grid.header_line} was taken for the header. To set the text aside, "
            f"say annotations={row_names[worded[:12]].tolist()!r}."
        )
    remedy = "Correct it, or leave it empty if it is missing."
    if DATE.match(cell):
        remedy = "It is formatted as a date: format it as a number, and check its value."
    elif any(parse_number(cell, mark, stated=True) is not None for mark in ".,"):
        remedy = "Use one decimal mark throughout."
        if re.fullmatch(r"-?\d{1,3}[.,]\d{3}", cell):
            mark = "." if "," in cell else ","
            remedy += f" If this one stands between thousands, say decimal={mark!r}."
    if len(data) > 1:
        remedy += f" If the column is no data, say annotations={header!r}."
    others = f" So are {counted(len(stray) - 1, 'more cell')}." if len(stray) > 1 else ""
    raise ValueError(
        f"The cell on line {line} ({row_names[row]!r}), column {header!r}, is not a "
        f"finite number: {cell!r}.{others} {remedy}"
    )


def warn_of_controls(genes: Sequence[str]) -> None:
    """Point out the spike-ins of RNA-seq and the control probes of NanoString."""
    controls = [gene for gene in genes if gene.startswith(_CONTROLS)]
    if not controls:
        return
    starts = [start for start in _CONTROLS if any(name.startswith(start) for name in controls)]
    patterns = [f"{start}*" for start in starts]
    warnings.warn(
        f"Fitting {counted(len(controls), 'control probe')} with the genes: "
        f"{first_few(controls, 3)}. To leave them out, say annotations={patterns!r}.",
        stacklevel=5,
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
