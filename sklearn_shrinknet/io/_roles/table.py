"""Make a samples × genes frame of a laid-out table."""

import re
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._extras import require
from ..._messages import counted, first_few
from .._formats.layouts import Layout
from .._text.numbers import looks_numeric, parse_number
from .._text.rows import clean_name
from .columns import Columns, sort_columns
from .grid import Grid, parse_grid
from .vocabulary import is_annotation_row


def table_frame(
    layout: Layout, genes: str | None, decimal: str | None, annotations: Sequence[str] | None
) -> Any:
    """Return the frame, with what was set aside in its ``attrs``."""
    pd = require("pandas", "io")
    if layout.genes_in_rows and genes == "columns":
        raise ValueError(
            f"A {layout.format} file has its genes in rows. Leave out genes='columns'."
        )
    grid = parse_grid(layout, decimal)
    genes = "rows" if layout.genes_in_rows else genes
    if genes is None:
        raise ValueError(_both_readings(grid, layout, annotations))
    columns = sort_columns(grid, genes, layout.n_annotations, annotations)
    row_names = _row_names(grid, columns, genes)
    empty = np.isnan(grid.values[:, columns.data]).all(axis=1)
    skipped = [
        row
        for row, name in enumerate(row_names)
        # A sentence with no value beside it, or under it, is a footnote.
        if is_annotation_row(name, genes) or (" " in name and empty[row:].all())
    ]
    _check_header(grid, columns)
    _check_cells(grid, columns, row_names, skipped)

    frame = pd.DataFrame(
        np.delete(grid.values[:, columns.data], skipped, axis=0),
        index=np.delete(np.array(row_names, dtype=object), skipped),
        columns=[grid.header[column] for column in columns.data],
    )
    if layout.declared_shape not in (None, (len(row_names), len(columns.data))):
        raise ValueError(
            f"The file declares (genes, samples) = {layout.declared_shape}, and holds "
            f"{frame.shape}. It may be cut short; if you edited it, correct its second line."
        )
    if skipped:
        warnings.warn(
            f"Leaving out rows of totals or notes: {first_few(row_names[r] for r in skipped)}.",
            stacklevel=3,
        )
    frame = frame.T if genes == "rows" else frame
    set_aside = [grid.header[column] or f"column {column + 1}" for column in columns.set_aside]
    frame.attrs = {"format": layout.format, "genes": genes, "set_aside": set_aside}
    frame.attrs["row_names"] = None if columns.names is None else grid.header[columns.names]
    return frame


def _both_readings(grid: Grid, layout: Layout, annotations: Sequence[str] | None) -> str:
    lines = ["The file does not say whether its genes are in rows or in columns. Choose one:"]
    for genes in ("rows", "columns"):
        columns = sort_columns(grid, genes, layout.n_annotations, annotations)
        across = [grid.header[column] for column in columns.data]
        down = grid.lines if columns.names is None else grid.cells(columns.names)
        gene_names, samples = (down, across) if genes == "rows" else (across, down)
        lines.append(
            f"  genes={genes!r} reads {counted(len(gene_names), 'gene')} "
            f"({first_few(gene_names[:3])}) in {counted(len(samples), 'sample')} "
            f"({first_few(samples[:3])})"
        )
    return "\n".join(lines)


def _row_names(grid: Grid, columns: Columns, genes: str) -> list[str]:
    if columns.names is None and genes == "columns":
        return [str(row + 1) for row in range(len(grid.lines))]
    cells = [] if columns.names is None else grid.cells(columns.names)
    names = [clean_name(cell, line) for cell, line in zip(cells, grid.lines, strict=False)]
    if genes == "rows" and not any(names):
        raise ValueError("No column holds the gene names. Put them in the first column.")
    if unnamed := [line for name, line in zip(names, grid.lines, strict=True) if not name]:
        warnings.warn(
            f"Naming {counted(len(unnamed), 'row')} without a name by line: {first_few(unnamed)}.",
            stacklevel=4,
        )
    return [name or f"line {line}" for name, line in zip(names, grid.lines, strict=True)]


def _check_header(grid: Grid, columns: Columns) -> None:
    if not columns.data:
        raise ValueError(
            f"No column holds expression values: {first_few(grid.header)} are text or annotations."
            f" Check that line {grid.header_line} is the only header, and that numbers follow it."
        )
    names = [grid.header[column] for column in columns.data]
    if "" in names:
        raise ValueError(
            f"Column {columns.data[names.index('')] + 1} has values, and no name on line "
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
    if not np.any(grid.values[:, columns.data] % 1 > 0):
        warnings.warn(
            f"Taking the numbers on line {grid.header_line} ({first_few(names, 3)}) for the "
            "names of the columns. If they are data, add a header.",
            stacklevel=4,
        )


def _check_cells(grid: Grid, columns: Columns, row_names: list[str], skipped: list[int]) -> None:
    stray = sorted((row, c) for c in columns.data for row in grid.text[c] if row not in skipped)
    if not stray:
        return
    row, column = stray[0]
    cell, line = grid.text[column][row], grid.lines[row]
    if 2 * sum(r == row for r, _ in stray) > len(columns.data) > 1 and not re.search(
        r"\d[.,]\d", cell
    ):
        raise ValueError(
            f"Line {line} holds text ({cell!r}, …) where numbers belong: a second header, units "
            f"or a note? Keep one header line; line {grid.header_line} was taken for it."
        )
    remedy = "Correct it, or leave it empty if it is missing."
    if (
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
