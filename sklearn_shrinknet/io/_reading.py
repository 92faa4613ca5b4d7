"""Tell a file's format from its content, and read it."""

import io
from pathlib import Path

from .._input.table import Table
from ._choices import Choices
from ._formats.containers import HDF5, PARQUET, ZIP, read_bytes, starts_with
from ._formats.hdf5 import read_hdf5
from ._formats.layouts import Layout, row_layout, text_layout
from ._formats.maxquant import is_maxquant, maxquant_table
from ._formats.parquet import parquet_grid
from ._formats.tenx import read_tenx_folder
from ._formats.workbook import workbook_rows
from ._roles.grid import Grid, parse_grid
from ._roles.long import long_table
from ._roles.naming import warn_of_dates
from ._roles.table import wide_table
from ._text.decoding import decode


def read_table(path: Path, choices: Choices) -> Table:
    """Read any supported file. Sparse values stay sparse."""
    if path.is_dir():
        table = read_tenx_folder(path, choices)
    elif starts_with(path, HDF5):
        table = read_hdf5(path, choices)
    else:
        table = _read_content(read_bytes(path), choices)
    warn_of_dates(table.genes.tolist())
    return table


def _read_content(content: bytes, choices: Choices) -> Table:
    if content.startswith(HDF5):
        return read_hdf5(io.BytesIO(content), choices)
    if content.startswith(ZIP):
        return _read_layout(row_layout(workbook_rows(content, choices.sheet), "", "xlsx"), choices)
    choices.refuse("a file that is no workbook", "sheet")
    if content.startswith(PARQUET) and b"\0" in content[:2000]:  # PAR1 is a gene too
        return _read_grid(parquet_grid(content, choices.decimal), "Parquet", choices)
    return _read_layout(text_layout(decode(content, choices.encoding)), choices)


def _read_layout(layout: Layout, choices: Choices) -> Table:
    grid = parse_grid(layout, choices.decimal)
    if not layout.n_annotations:
        return _read_grid(grid, layout.format, choices)
    shape = (len(grid.lines), sum(map(bool, grid.header[layout.n_annotations :])))
    if layout.declared_shape not in (None, shape):
        raise ValueError(
            f"The file declares (genes, samples) = {layout.declared_shape}, and holds {shape}. "
            "It may be cut short; if you edited it, correct its second line."
        )
    if layout.format == "cBioPortal" and (table := long_table(grid, choices)):
        return table
    return wide_table(grid, layout.format, layout.n_annotations, choices)


def _read_grid(grid: Grid, kind: str, choices: Choices) -> Table:
    if is_maxquant(grid.header):
        return maxquant_table(grid, choices)
    return long_table(grid, choices) or wide_table(grid, kind, 0, choices)
