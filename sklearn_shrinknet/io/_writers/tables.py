"""Write tab-separated text that a spreadsheet takes as it stands."""

import csv
import io
from collections.abc import Mapping
from typing import Any

from ..._messages import printable
from .replacing import PathLike, write_text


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
