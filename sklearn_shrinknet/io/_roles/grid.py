"""Parse the data rows under a header into numbers, remembering the cells that are text."""

from dataclasses import dataclass
from itertools import chain, zip_longest

import numpy as np

from .._formats.layouts import Layout
from .._text.comments import is_comment
from .._text.numbers import detect_decimal, parse_number
from .._text.rows import clean_name

#: Names can be numbers (007, Entrez ids), so this many outer columns are also kept as text.
_TEXT_COLUMNS = 8


@dataclass(frozen=True)
class Grid:
    header: list[str]
    header_line: int
    lines: list[int]  # of each row
    values: np.ndarray  # (n_rows, n_columns): NaN where missing or text
    text: list[dict[int, str]]  # for each column, its text cells by row
    outer: list[list[str]]  # each row's first and last cells, as they were written

    def cells(self, column: int) -> list[str]:
        """Return a column as text."""
        if column < _TEXT_COLUMNS:
            return [row[column] for row in self.outer]
        if column >= len(self.header) - _TEXT_COLUMNS:
            return [row[column - len(self.header)] for row in self.outer]
        written = ("" if np.isnan(value) else f"{value:.15g}" for value in self.values[:, column])
        return [self.text[column].get(row, cell) for row, cell in enumerate(written)]


def parse_grid(layout: Layout, decimal: str | None) -> Grid:
    """Parse every row, and require each to be as wide as the header."""
    stated = decimal is not None
    if decimal is None:
        rows = (row.cells[layout.n_annotations :][:200] for row in layout.sample)
        decimal = detect_decimal(zip_longest(*rows, fillvalue=""), layout.delimiter)
    header = [clean_name(cell, layout.header.line) for cell in layout.header.cells]
    width = len(header)
    lines: list[int] = []
    values, outer = [], []
    text: list[dict[int, str]] = [{} for _ in header]
    for line, row in chain(layout.sample, layout.rest):
        if not row[0].strip() and all(cell.strip() in ("", "-") for cell in row):
            continue  # a rule, or a row of units with none
        if is_comment(row):
            continue
        if any(header[len(row) :]) or any(cell.strip() for cell in row[width:]):
            raise ValueError(
                f"Line {line} ({row[0][:30]!r}) has {len(row)} cells, but the header on line "
                f"{layout.header.line} has {width}. Correct or remove that line; if it is the "
                "last, the file may be cut short."
            )
        row = row[:width] + [""] * (width - len(row))
        numbers = [parse_number(cell, decimal, stated=stated) for cell in row]
        for column in [column for column, number in enumerate(numbers) if number is None]:
            text[column][len(lines)] = row[column]
        lines.append(line)
        values.append(np.array(numbers, dtype=float))
        outer.append(row[:_TEXT_COLUMNS] + row[-_TEXT_COLUMNS:])
    if not lines:
        raise ValueError(
            f"There are no data rows under the header on line {layout.header.line}. Export "
            "the table again."
        )
    return Grid(header, layout.header.line, lines, np.array(values), text, outer)
