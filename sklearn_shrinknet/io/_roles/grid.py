"""Parse the data rows under a header into numbers, remembering the cells that are text."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, zip_longest

import numpy as np

from ..._input.table import as_names
from .._formats.layouts import Layout
from .._text.bulk import can_parse_bulk, parse_bulk, sort_lines
from .._text.comments import is_comment
from .._text.decoding import clean_name
from .._text.numbers import detect_decimal, parse_number
from .._text.rows import Row

#: Names can be numbers (007, Entrez ids), so this many outer columns are also kept as text.
_TEXT_COLUMNS = 8
#: From this many cells on, pyarrow parses the lines that are plainly in order.
_BULK_CELLS = 100_000


@dataclass(frozen=True)
class Grid:
    header: list[str]
    header_line: int
    lines: list[int]  # of each row
    values: np.ndarray  # (n_rows, n_columns): NaN where missing or text
    text: list[dict[int, str]]  # for each column, its text cells by row
    written: dict[int, list[str]]  # the columns that may hold names, as they were written

    def cells(self, column: int) -> list[str]:
        """Return a column as text."""
        if column in self.written:
            return self.written[column]
        numbers = ("" if x != x else f"{x:.15g}" for x in self.values[:, column].tolist())
        return [self.text[column].get(row, cell) for row, cell in enumerate(numbers)]

    def names(self, column: int) -> np.ndarray:
        """Return a column as names."""
        return as_names(map(clean_name, self.cells(column), self.lines))


def parse_grid(layout: Layout, decimal: str | None) -> Grid:
    """Parse every row, and require each to be as wide as the header."""
    stated = decimal is not None
    if decimal is None:
        starts = (row.cells[layout.n_annotations :][:100] for row in layout.sample)
        decimal = detect_decimal(zip_longest(*starts, fillvalue=""), layout.delimiter)
    header = [clean_name(cell, layout.header.line) for cell in layout.header.cells]
    width, regular = len(header), list[int]()
    rows: Iterable[Row] = chain(layout.sample, layout.rest)
    if (
        layout.sample
        and layout.lines
        and len(layout.lines) * width >= _BULK_CELLS
        and can_parse_bulk()
    ):
        regular, rows = sort_lines(layout.lines, layout.sample[0].line - 1, layout.delimiter, width)
    kept = _written_columns(layout.sample, width, decimal)
    grid = _parse_rows(rows, header, layout.header.line, kept, decimal, stated)
    if regular:
        lines = [layout.lines[place] for place in regular]
        values, strings = parse_bulk(lines, layout.delimiter, decimal, width, kept)
        text: list[dict[int, str]] = [{} for _ in header]
        for column, cells in strings.items():
            values[:, column], text[column] = parse_column(cells, decimal, stated)
        numbers, written = [place + 1 for place in regular], {c: strings[c] for c in kept}
        grid = _merged(Grid(header, grid.header_line, numbers, values, text, written), grid)
    if not grid.lines:
        raise ValueError(
            f"There are no data rows under the header on line {layout.header.line}. Export "
            "the table again."
        )
    return grid


def parse_column(
    cells: Sequence[str], decimal: str, stated: bool = False
) -> tuple[np.ndarray, dict[int, str]]:
    """Return the numbers among some cells, and the cells that are text by their places."""
    if all(cells) and (digits := "".join(cells)).isascii() and digits.isdecimal():
        return np.array(list(map(float, cells))), {}
    numbers = [parse_number(cell, decimal, stated=stated) for cell in cells]
    text = {place: cells[place] for place, number in enumerate(numbers) if number is None}
    return np.array(numbers, dtype=float), text


def _written_columns(sample: list[Row], width: int, decimal: str) -> list[int]:
    """List the outer columns, bar those that start with fractions: they hold no names."""
    outer = sorted({*range(width)[:_TEXT_COLUMNS], *range(width)[-_TEXT_COLUMNS:]})

    def is_continuous(column: int) -> bool:
        cells = [row.cells[column] for row in sample if column < len(row.cells)]
        return bool(2 * np.count_nonzero(parse_column(cells, decimal)[0] % 1 > 0) > len(cells))

    return [column for column in outer if column == 0 or not is_continuous(column)]


def _parse_rows(
    rows: Iterable[Row],
    header: list[str],
    header_line: int,
    kept: list[int],
    decimal: str,
    stated: bool,
) -> Grid:
    """Parse cell by cell, and name any line that does not fit the header."""
    width, lines, values = len(header), list[int](), []
    text: list[dict[int, str]] = [{} for _ in header]
    written: dict[int, list[str]] = {column: [] for column in kept}
    for line, row in rows:
        is_rule = not row[0].strip() and all(cell.strip() in ("", "-") for cell in row)
        if is_rule or is_comment(row):
            continue
        if any(header[len(row) :]) or any(cell.strip() for cell in row[width:]):
            raise ValueError(
                f"Line {line} ({row[0][:30]!r}) has {len(row)} cells, but the header on line "
                f"{header_line} has {width}. Correct or remove that line; if it is the "
                "last, the file may be cut short."
            )
        row = row[:width] + [""] * (width - len(row))
        numbers, words = parse_column(row, decimal, stated)
        for column, cell in words.items():
            text[column][len(lines)] = cell
        for column, cells in written.items():
            cells.append(row[column])
        lines.append(line)
        values.append(numbers)
    return Grid(header, header_line, lines, np.array(values).reshape(-1, width), text, written)


def _merged(first: Grid, second: Grid) -> Grid:
    """Put the rows of two grids in the order of their lines."""
    if not second.lines:
        return first
    order = np.argsort(first.lines + second.lines)
    place, offset = np.argsort(order).tolist(), len(first.lines)
    text = [
        {place[row]: cell for row, cell in ours.items()}
        | {place[offset + row]: cell for row, cell in theirs.items()}
        for ours, theirs in zip(first.text, second.text, strict=True)
    ]
    written = {
        c: as_names(cells + second.written[c])[order].tolist() for c, cells in first.written.items()
    }
    values = np.concatenate([first.values, second.values])[order]
    return Grid(
        first.header, first.header_line, sorted(first.lines + second.lines), values, text, written
    )
