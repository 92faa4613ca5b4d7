"""Read a Parquet file as a grid of cells."""

import io
from typing import Any

import numpy as np

from ..._extras import require
from ..._input.table import as_text
from .._tables.grid import Grid, check_table_fits
from .._tables.layout import Layout
from .._text.numbers import NumberFormat
from .known_layouts import find_layout


def parquet_grid(content: bytes, decimal: str | None) -> Grid:
    frame = _read_frame(content)
    header = [str(name) for name in frame.columns]
    values = np.empty(frame.shape, order="F")
    text: list[dict[int, str]] = [{} for _ in header]
    written = {}
    for place, (_, column) in enumerate(frame.items()):
        is_numeric = column.dtype.kind in "iuf"
        if is_numeric:
            values[:, place] = column.to_numpy(float, na_value=np.nan)
        if not is_numeric or np.isinf(values[:, place]).any():
            written[place] = list(as_text(column))
            values[:, place], text[place] = NumberFormat(decimal or ".").parse(written[place])
    lines = list(range(2, len(frame) + 2))  # as in a spreadsheet
    layout = find_layout(header) or Layout("Parquet", genes=None)
    return Grid(layout, header, 1, lines, values, text, written)


def _read_frame(content: bytes) -> Any:
    """Return the columns, with a stored index as the first."""
    pd = require("pandas", "io")
    arrow = require("pyarrow", "io")
    parquet = require("pyarrow.parquet", "io")
    try:
        # Unlike pandas.read_parquet, this allows several columns of one name.
        file = parquet.ParquetFile(io.BytesIO(content))
        check_table_fits(file.metadata.num_rows, file.metadata.num_columns)
        table = file.read()
        has_repeats = len(set(table.column_names)) < table.num_columns
        frame = _with_repeated_names(table) if has_repeats else table.to_pandas()
    except MemoryError:
        raise
    except (arrow.ArrowException, OSError) as error:
        raise ValueError(f"This Parquet file is damaged ({error}). Copy it again.") from error
    if frame.empty:
        raise ValueError("This Parquet file has no rows or no columns. Export the table again.")
    if frame.index.names != [None] or not isinstance(frame.index, pd.RangeIndex):
        names = [name or "" for name in frame.index.names]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    return frame


def _with_repeated_names(table: Any) -> Any:
    """Convert the columns one by one, or pyarrow would give those of one name the same type."""
    columns = [column.to_pandas() for column in table.columns]
    return require("pandas", "io").concat(columns, axis=1).set_axis(table.column_names, axis=1)
