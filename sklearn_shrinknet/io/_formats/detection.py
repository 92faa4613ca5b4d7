"""Detect the format of an expression file from its content, and call its reader."""

import io
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import IO

from ..._extras import require
from ..._input.memory import TooLargeError
from ..._input.table import Table
from .._options import ReadOptions
from .._tables.flags import drop_flagged
from .._tables.grid import FIRST_ROWS, Grid, RawTable, parse_grid
from .._tables.long import long_table
from .._tables.names import warn_of_dates
from .._tables.wide import wide_table
from .._text.compression import TOO_LARGE_ADVICE, ZIP, read_bytes
from .._text.decoding import decode
from .._text.delimited import Row, detect_delimiter, is_comment_line, split_rows
from .._text.unsupported import refuse_hdf5
from .gct import find_gct_table
from .geo import find_series_matrix_in_lines, find_series_matrix_table
from .h5ad import read_h5ad
from .olink import find_olink_table
from .parquet import parquet_grid
from .plain_table import find_plain_table
from .sample_folder import read_folder
from .somascan import find_adat_table
from .tenx import holds_tenx, is_tenx_folder, read_tenx_folder, read_tenx_h5
from .xlsx import workbook_rows

_HDF5 = b"\x89HDF\r\n\x1a\n"
_PARQUET = b"PAR1"
#: The readers of formats with other lines around their table. Each takes the first rows of a file
#: and an iterator over the others, and returns None if the file has another format.
_ROW_READERS = (find_gct_table, find_adat_table, find_olink_table, find_series_matrix_table)


def read_table(path: Path, options: ReadOptions) -> Table:
    """Read any supported file or folder. Sparse values stay sparse."""
    try:
        if path.is_dir():
            read = read_tenx_folder if is_tenx_folder(path) else read_folder
            table = read(path, options)
        elif _starts_with(path, _HDF5):
            table = _read_hdf5(path, options)
        else:
            table = _read_file(path, options)
    except TooLargeError:
        raise
    except MemoryError as error:  # some needs are not known beforehand, such as a workbook's
        raise TooLargeError(f"The memory ran out while reading. {TOO_LARGE_ADVICE}") from error
    warn_of_dates(table.genes.tolist())
    return table


def _starts_with(path: Path, signature: bytes) -> bool:
    if not path.is_file():  # a pipe can be read only once
        return False
    with path.open("rb") as file:
        return file.read(len(signature)) == signature


def _read_file(path: Path, options: ReadOptions) -> Table:
    content = read_bytes(path)
    if content.startswith(_HDF5):
        return _read_hdf5(io.BytesIO(content), options)
    if content.startswith(ZIP):
        raw = _find_table(workbook_rows(content, options.sheet), "xlsx")
    else:
        options.refuse("a file that is not a workbook", "sheet")
        if content.startswith(_PARQUET) and b"\0" in content[:2000]:  # PAR1 is also a gene
            return _extract_matrix(parquet_grid(content, options.decimal), options)
        raw = _find_table_in_text(decode(content, options.encoding))
    del content  # which can be as large as the matrix
    return _extract_matrix(parse_grid(raw, options.decimal), options)


def _extract_matrix(grid: Grid, options: ReadOptions) -> Table:
    grid, dropped = drop_flagged(grid, options)
    table = long_table(grid, options) or wide_table(grid, options)
    if grid.layout.flags:
        table.notes["dropped"] = dropped
    return table


def _read_hdf5(source: Path | IO[bytes], options: ReadOptions) -> Table:
    try:
        with require("h5py", "io").File(source, "r") as file:
            if "obs" in file and "var" in file and "mod" not in file:
                return read_h5ad(file, options)
            if holds_tenx(file):
                return read_tenx_h5(file, options)
            refuse_hdf5(file)
    except (OSError, KeyError) as error:
        raise ValueError(
            f"This h5ad or other HDF5 file is damaged or cut short ({error}). Copy or save it "
            "again."
        ) from error


def _find_table_in_text(text: str) -> RawTable:
    """Find the table in delimited text."""
    lines = text.split("\n")
    series_matrix = find_series_matrix_in_lines(lines)
    if series_matrix:
        return series_matrix
    delimiter = detect_delimiter(lines)
    raw = _find_table(split_rows(lines, delimiter), "delimited text")
    return replace(raw, lines=lines, delimiter=delimiter)


def _find_table(rows: Iterable[Row], kind: str) -> RawTable:
    """Find the table among the rows of a text file or a workbook."""
    others = (row for row in rows if not is_comment_line(row.cells))
    first = list(islice(others, FIRST_ROWS))
    if not first:
        raise ValueError("The file is empty. Export the table again.")
    for reader in _ROW_READERS:
        raw = reader(first, others)
        if raw:
            return raw
    return find_plain_table(first, others, kind)
