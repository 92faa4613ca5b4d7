"""From lines of text to rows of cells."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

from .comments import is_marked, is_prose
from .numbers import looks_numeric

_SAMPLE_LINES = 60
_LINES_IN_A_CELL = 20
_QUOTED = re.compile(r'"[^"]*"')


class Row(NamedTuple):
    line: int  # counted from 1
    cells: list[str]


def detect_delimiter(lines: Sequence[str]) -> str:
    """Return the separator that most lines have and that yields the most numbers."""
    declared = re.fullmatch(r'"?sep=(.)"?', lines[0]) if lines else None
    if declared:
        return declared[1]
    filled = (line[:4000] for line in lines if line.strip(" ") and not is_marked(line))
    # What stands between quotes separates nothing.
    sample = [_QUOTED.sub(_one_word, line) for line in islice(filled, _SAMPLE_LINES)]

    def numbers(delimiter: str) -> int:
        return sum(
            looks_numeric(cell) for line in sample for cell in line.split(delimiter, 40)[:40]
        )

    # Spaces come last, as descriptions and names have them too.
    common = [d for d in "\t;,|" if 2 * sum(d in line for line in sample) >= len(sample)]
    best = max(common, key=numbers, default=" ")
    if best == "\t" or (best == ";" and numbers(best)):
        return best
    return best if 2 * numbers(best) >= numbers(" ") else " "


def _one_word(quoted: re.Match[str]) -> str:
    return "1" if looks_numeric(quoted[0][1:-1]) else "text"


def split_rows(lines: Sequence[str], delimiter: str, start: int = 0) -> Iterator[Row]:
    """Yield the rows that are not blank, from ``lines[start]`` on."""
    while start < len(lines):
        cells, used = split_row(lines, start, delimiter)
        if any(cell.strip() for cell in cells):
            yield Row(start + 1, cells)
        start += used


def split_row(lines: Sequence[str], place: int, delimiter: str) -> tuple[list[str], int]:
    """Return the cells of the row that starts at ``lines[place]``, and its number of lines."""
    line = lines[place].strip() if delimiter == " " else lines[place]
    if is_prose(line):
        line = line.replace('"', "")  # a quote in a comment opens no cell
    if '"' not in line and delimiter != " ":
        return line.split(delimiter), 1
    with suppress(csv.Error):
        return _parse(line, delimiter), 1
    if '\\"' in line:  # as R's write.table escapes a quote
        with suppress(csv.Error):
            return _parse(line, delimiter, escapechar="\\"), 1
    for used in range(2, min(_LINES_IN_A_CELL, len(lines) - place) + 1):
        with suppress(csv.Error):
            cells = _parse("\n".join(lines[place : place + used]), delimiter)
            # Two stray quotes would make one cell of all the rows between them.
            if any("\n" in c and sum(map(looks_numeric, c.split(delimiter))) > 1 for c in cells):
                break
            return cells, used
    if delimiter == "\t":  # few programs quote between tabs, so the mark is part of the text
        return [cell[1:-1] if _QUOTED.fullmatch(cell) else cell for cell in line.split("\t")], 1
    raise ValueError(
        f'Line {place + 1} has a quotation mark (") that does not enclose a whole cell. '
        "Remove it, or save the file again from a spreadsheet."
    )


def _parse(text: str, delimiter: str, **dialect: Any) -> list[str]:
    csv.field_size_limit(max(csv.field_size_limit(), 2**26))  # featureCounts lists exons
    reader = csv.reader([text], delimiter=delimiter, skipinitialspace=True, strict=True, **dialect)
    return next(reader, [])
