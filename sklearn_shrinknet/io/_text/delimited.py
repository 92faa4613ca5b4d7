"""Split delimited text into rows of cells, and recognise its comments."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

from .numbers import looks_numeric

_SAMPLE_LINES = 60
_LINES_IN_A_CELL = 20
QUOTED = re.compile(r'"[^"]*"')


class Row(NamedTuple):
    line: int  # counted from 1
    cells: list[str]


def detect_delimiter(lines: Sequence[str]) -> str:
    """Return the separator that most lines have and that yields the most numbers."""
    declared = re.fullmatch(r'"?sep=(.)"?', lines[0]) if lines else None
    if declared:
        return declared[1]
    filled = (line[:4000] for line in lines if line.strip(" ") and not starts_with_hash(line))
    # Delimiters inside quotes do not count.
    sample = [QUOTED.sub(_one_word, line) for line in islice(filled, _SAMPLE_LINES)]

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
    if starts_as_comment(line):
        line = line.replace('"', "")  # a quote in a comment does not open a cell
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
            # Two stray quotes would turn all the rows between them into one cell.
            if any("\n" in c and sum(map(looks_numeric, c.split(delimiter))) > 1 for c in cells):
                break
            return cells, used
    if delimiter == "\t":  # few programs quote between tabs, so the mark is part of the text
        return [cell[1:-1] if QUOTED.fullmatch(cell) else cell for cell in line.split("\t")], 1
    raise ValueError(
        f'Line {place + 1} has a quotation mark (") that does not enclose a whole cell. '
        "Remove it, or save the file again from a spreadsheet."
    )


def _parse(text: str, delimiter: str, **dialect: Any) -> list[str]:
    csv.field_size_limit(max(csv.field_size_limit(), 2**26))  # featureCounts lists exons
    reader = csv.reader([text], delimiter=delimiter, skipinitialspace=True, strict=True, **dialect)
    return next(reader, [])


def starts_with_hash(text: str) -> bool:
    """Return whether a line starts with ``#``. Comments do, and so do some headers and names."""
    return text.startswith("#")


def starts_as_comment(text: str) -> bool:
    """Return whether a line starts in a way that a comment or a header can, but a name cannot."""
    return text.startswith(("# ", "##"))


def is_comment_line(cells: Sequence[str]) -> bool:
    """Return whether a row's only cell is a comment, a code fence or Excel's ``sep=`` line."""
    first = cells[0].strip()
    if first.startswith("#!{"):  # the rows in which Perseus describes its columns
        return True
    if first in ("#1.2", "#1.3") or not (
        starts_with_hash(first) or first.startswith(("```", "sep="))
    ):
        return False
    return not any(cell.strip() for cell in cells[1:])


def is_comment_row(cells: Sequence[str]) -> bool:
    """Return whether a row below the header is a comment, even one that contains delimiters."""
    return is_comment_line(cells) or (
        starts_as_comment(cells[0]) and not any(map(looks_numeric, cells))
    )


def padded(cells: Sequence[str], width: int) -> list[str]:
    """Return exactly ``width`` cells, trimmed."""
    return [cell.strip() for cell in cells[:width]] + [""] * (width - len(cells))


def trimmed(cells: Sequence[str]) -> Sequence[str]:
    """Return a row without the empty cells at its end."""
    return cells[: len(cells) - indent(cells[::-1])]


def indent(cells: Sequence[str]) -> int:
    """Count the empty cells with which a row starts."""
    return next((place for place, cell in enumerate(cells) if cell.strip()), len(cells))


def unused_label(label: str, taken: Iterable[str]) -> str:
    """Append a number to a label that is taken: ``description 2``."""
    taken = set(taken)
    free = label
    number = 1
    while free in taken:
        number += 1
        free = f"{label} {number}"
    return free


def first_cells(rows: list[Row]) -> list[str]:
    return [row.cells[0].strip() for row in rows]


def rows_by_label(rows: list[Row], place: int, width: int) -> dict[str, list[str]]:
    """Pad the rows to a ``width``, and key each by its cell at the index ``place``."""
    full_rows = [padded(row.cells, width) for row in rows]
    return {cells[place]: cells for cells in full_rows}
