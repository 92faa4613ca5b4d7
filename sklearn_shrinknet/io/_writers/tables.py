"""Write tab-separated text that a spreadsheet takes as it stands."""

import csv
import os
from collections.abc import Mapping
from typing import Any

from ..._messages import printable

PathLike = str | os.PathLike[str]


def write_table(path: PathLike, columns: Mapping[str, Any]) -> None:
    with open(path, "w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, delimiter="\t", lineterminator="\n")
        writer.writerow(map(_cell, columns))
        values = (
            column if isinstance(column, list) else column.tolist() for _, column in columns.items()
        )
        writer.writerows(map(_cell, row) for row in zip(*values, strict=True))


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:.10g}"
    if not isinstance(value, str):
        return value
    text = printable(value)
    # An apostrophe of the name's own is doubled, so that dropping one always restores it.
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@", "'")) else text
