"""Parse the regular lines of a large table quickly, with pyarrow.

A line is regular if it has the right number of cells and no stray quote. The other lines are
parsed cell by cell, so that an error can name the line and the cause.
"""

from collections.abc import Sequence
from importlib.util import find_spec
from typing import Any

import numpy as np

from ..._extras import require
from .delimited import Row, split_row
from .numbers import MISSING

#: Other spellings leave their column as text, which is then read cell by cell.
_MISSING = sorted({*MISSING, *map(str.upper, MISSING), "NaN", "None"})
#: Such a line may be a comment, a rule or blank.
_SPECIAL_STARTS = ("#", " ", "`", "sep=", '"#', '""')


def sort_lines(
    lines: Sequence[str], start: int, delimiter: str, width: int
) -> tuple[list[int], list[Row]]:
    """Return the places of the regular lines from ``start`` on, and the others as rows."""
    regular = []
    others = []
    while start < len(lines):
        if _is_regular(lines[start], delimiter, width):
            regular.append(start)
            start += 1
            continue
        cells, used = split_row(lines, start, delimiter)
        if any(cell.strip() for cell in cells):
            others.append(Row(start + 1, cells))
        start += used
    return regular, others


def _is_regular(line: str, delimiter: str, width: int) -> bool:
    if line.startswith((*_SPECIAL_STARTS, delimiter)) or "\x00" in line:
        return False
    if delimiter == " " and ("  " in line or line.endswith(" ")):
        return False
    if '"' in line:
        parts = line.split('"')
        line = '"'.join(parts[::2])  # one mark for each quoted stretch, which must be a cell
        framed = delimiter + line + delimiter
        n_quoted = len(parts) // 2
        n_opening = framed.count(delimiter + '"')
        n_closing = framed.count('"' + delimiter)
        if len(parts) % 2 == 0 or not n_opening == n_quoted == n_closing:
            return False
    return line.count(delimiter) == width - 1


def can_parse_bulk() -> bool:
    return find_spec("pyarrow") is not None


def parse_bulk(
    lines: list[str], delimiter: str, decimal: str, width: int, as_text: list[int]
) -> tuple[np.ndarray, dict[int, list[str]]]:
    """Return the numbers, and as text the columns ``as_text`` and any that are not all numbers."""
    arrow = require("pyarrow", "io")
    csv = require("pyarrow.csv", "io")
    content = "\n".join([*lines, ""]).encode(errors="surrogatepass")
    # Each block costs something for each column, so a wide table gets large ones.
    block = min(max(2**20, 300 * len(content) // len(lines), 2 * max(map(len, lines))), 2**30)

    def read(text_columns: list[int], only_those: bool) -> Any:
        names = list(map(str, text_columns))
        conversion = csv.ConvertOptions(
            column_types=dict.fromkeys(names, arrow.binary()),
            include_columns=names if only_those else [],
            null_values=_MISSING,
            decimal_point=decimal,
        )
        reading = csv.ReadOptions(column_names=list(map(str, range(width))), block_size=block)
        return csv.read_csv(
            arrow.BufferReader(content), reading, csv.ParseOptions(delimiter=delimiter), conversion
        )

    def decoded(cells: Any) -> list[str]:
        return [cell.decode(errors="surrogatepass").lstrip(" ") for cell in cells.to_pylist()]

    values = np.empty((len(lines), width), order="F")
    strings = {}
    ambiguous = []
    numeric = (arrow.float64(), arrow.int64())
    for column, cells in enumerate(read(as_text, False).columns):
        if column in as_text:
            strings[column] = decoded(cells)
        elif cells.type in numeric:
            values[:, column] = cells.to_numpy()
        else:
            values[:, column] = 0
            ambiguous.append(column)
    values[:, as_text] = 0
    infinite = np.flatnonzero(np.isinf(values).any(axis=0)).tolist()
    ambiguous = sorted({*ambiguous, *infinite})
    if ambiguous:
        for column, cells in zip(ambiguous, read(ambiguous, True).columns, strict=True):
            strings[column] = decoded(cells)
    return values, strings
