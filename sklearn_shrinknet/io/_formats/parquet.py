"""Read a Parquet file as a grid of cells."""

import io

import numpy as np

from ..._extras import require
from ..._input.table import as_text
from .._roles.grid import Grid, parse_column


def parquet_grid(content: bytes, decimal: str | None) -> Grid:
    pd, arrow = require("pandas", "io"), require("pyarrow", "io")
    try:
        frame = pd.read_parquet(io.BytesIO(content))
    except (arrow.ArrowException, OSError) as error:
        raise ValueError(f"This Parquet file is damaged ({error}). Copy it again.") from error
    if frame.empty:
        raise ValueError("This Parquet file has no rows or no columns. Export the table again.")
    if frame.index.names != [None] or not isinstance(frame.index, pd.RangeIndex):
        names = [name or "" for name in frame.index.names]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    values = np.empty(frame.shape)
    text: list[dict[int, str]] = [{} for _ in frame]
    written = {}
    for place, (_, column) in enumerate(frame.items()):
        if column.dtype.kind in "iuf":
            values[:, place] = column.to_numpy(float, na_value=np.nan)
        if column.dtype.kind not in "iuf" or np.isinf(values[:, place]).any():
            written[place] = list(as_text(column))
            values[:, place], text[place] = parse_column(written[place], decimal or ".")
    lines = list(range(2, len(frame) + 2))  # as in a spreadsheet
    return Grid([str(name) for name in frame.columns], 1, lines, values, text, written)
