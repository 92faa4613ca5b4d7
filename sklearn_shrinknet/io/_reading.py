"""Tell a file's format from its content, and read it."""

import io
from pathlib import Path

from .._input.table import Table
from ._choices import Choices
from ._formats.containers import HDF5, PARQUET, ZIP, read_bytes, starts_with
from ._formats.framed import find_cells, text_cells
from ._formats.grid import Grid, parse_grid
from ._formats.hdf5 import read_hdf5
from ._formats.parquet import parquet_grid
from ._formats.skipping import skip_marked
from ._formats.tenx import is_tenx_folder, read_tenx_folder
from ._formats.workbook import workbook_rows
from ._per_sample.joining import read_folder
from ._roles.long import long_table
from ._roles.naming import warn_of_dates
from ._roles.table import wide_table
from ._text.decoding import decode


def read_table(path: Path, choices: Choices) -> Table:
    """Read any supported file or folder. Sparse values stay sparse."""
    if path.is_dir():
        read = read_tenx_folder if is_tenx_folder(path) else read_folder
        table = read(path, choices)
    elif starts_with(path, HDF5):
        table = read_hdf5(path, choices)
    else:
        table = _read_content(read_bytes(path), choices)
    warn_of_dates(table.genes.tolist())
    return table


def _read_content(content: bytes, choices: Choices) -> Table:
    if content.startswith(HDF5):
        return read_hdf5(io.BytesIO(content), choices)
    grid, dropped = skip_marked(_read_grid(content, choices), choices)
    table = long_table(grid, choices) or wide_table(grid, choices)
    if grid.layout.skips:
        table.notes["dropped"] = dropped
    return table


def _read_grid(content: bytes, choices: Choices) -> Grid:
    if content.startswith(ZIP):
        cells = find_cells(workbook_rows(content, choices.sheet), "xlsx")
    else:
        choices.refuse("a file that is no workbook", "sheet")
        if content.startswith(PARQUET) and b"\0" in content[:2000]:  # PAR1 is a gene too
            return parquet_grid(content, choices.decimal)
        cells = text_cells(decode(content, choices.encoding))
    return parse_grid(cells, choices.decimal)
