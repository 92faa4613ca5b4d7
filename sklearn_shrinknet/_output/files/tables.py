"""Write tab-separated text that a spreadsheet takes as it stands, and read it back."""

import csv
import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..._extras import require
from ..._messages import printable
from .replacing import PathLike, write_text

#: The columns that are text, however much their cells look like numbers.
_NAMES = (
    "source",
    "target",
    "gene",
    "genes",
    "hub",
    "gene_set",
    "sample",
    "trait",
    "highest_in",
    "from_group",
    "to_group",
    "caution",
)


def write_table(path: PathLike, columns: Mapping[str, Any]) -> None:
    cells = []
    for _, column in columns.items():
        cells.append(column if isinstance(column, list) else column.tolist())
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerow(map(_cell, columns))
    for row in zip(*cells, strict=True):
        writer.writerow(map(_cell, row))
    write_text(path, text.getvalue())


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:.10g}"
    if not isinstance(value, str):
        return value
    text = printable(value)
    # An apostrophe of the name's own is doubled, so that dropping one always restores it.
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@", "'")) else text


def read_table(path: Path) -> Any:
    """Return a data frame of what `write_table` wrote."""
    pd = require("pandas", "tables")
    try:
        header = pd.read_csv(path, sep="\t", nrows=0).columns
        frame = pd.read_csv(
            path,
            sep="\t",
            dtype=dict.fromkeys(_NAMES, str),
            keep_default_na=False,
            na_values={name: ["nan", ""] for name in header if name not in _NAMES},
        )
    except ValueError as error:
        raise ValueError(f"{path} is damaged ({error}). Run the fit again.") from error
    for name in header.intersection(_NAMES):
        frame[name] = frame[name].str.removeprefix("'")
    return frame
