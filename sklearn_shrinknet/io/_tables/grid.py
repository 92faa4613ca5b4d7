"""Parse the rows below a header as numbers, and record the cells that are text."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, compress, islice, zip_longest
from typing import Self

import numpy as np

from ..._input.table import as_names
from ..._messages import Arguments, Message, Remedy, counted
from .._text.bulk import can_parse_bulk, parse_bulk, sort_lines
from .._text.decoding import clean_name
from .._text.delimited import Row, is_comment_row
from .._text.numbers import (
    UNCALCULATED,
    UNCALCULATED_ADVICE,
    NumberFormat,
    detect_decimal,
    parse_number,
)
from .layout import Layout, annotation_columns
from .vocabulary import DATE

#: The header and the decimal mark are detected from this many rows.
FIRST_ROWS = 200
#: Names can be numbers (007, Entrez ids), so this many outer columns are also kept as text.
_TEXT_COLUMNS = 8
#: From this many cells on, pyarrow parses the regular lines.
_BULK_CELLS = 100_000


@dataclass(frozen=True)
class RawTable:
    """A table whose header has been found, and whose cells are still text."""

    layout: Layout
    header: Row
    first_rows: list[Row]  # of data
    other_rows: Iterator[Row]
    #: By label, the rows that annotate the columns. Each has a cell for every column.
    stacked: dict[str, list[str]] = field(default_factory=dict)
    declared_shape: tuple[int, int] | None = None  # (genes, samples)
    lines: Sequence[str] = ()  # of a text file, up to the table's end
    delimiter: str = ""

    @classmethod
    def of(
        cls, layout: Layout, header: Row, rows: Iterator[Row], stacked: dict[str, list[str]]
    ) -> Self:
        """Make a table from an iterator over all its data rows."""
        return cls(layout, header, list(islice(rows, FIRST_ROWS)), rows, stacked)


@dataclass(frozen=True)
class Grid:
    """A parsed table, with all its rows and columns: names and annotations as well as data."""

    layout: Layout
    header: list[str]
    header_line: int
    lines: list[int]  # of each row
    values: np.ndarray  # (n_rows, n_columns): NaN where missing or text
    text: list[dict[int, str]]  # for each column, its text cells by row
    written: dict[int, list[str]]  # the columns that may hold names, as they were written
    #: By label, the rows above the header that describe the columns.
    stacked: dict[str, list[str]] = field(default_factory=dict)

    def cells(self, column: int) -> list[str]:
        """Return a column as text."""
        if column in self.written:
            return self.written[column]
        numbers = map(_as_text, self.values[:, column].tolist())
        return [self.text[column].get(row, cell) for row, cell in enumerate(numbers)]

    def row_cells(self, row: int) -> list[str]:
        """Return a row as text."""
        numbers = map(_as_text, self.values[row].tolist())
        return [text.get(row, cell) for text, cell in zip(self.text, numbers, strict=True)]

    def names(self, column: int) -> np.ndarray:
        """Return a column as names."""
        return as_names(map(clean_name, self.cells(column), self.lines))

    def is_filled(self, column: int) -> bool:
        return bool(self.text[column]) or not np.isnan(self.values[:, column]).all()

    def with_rows(self, kept: np.ndarray) -> Self:
        """Keep the rows that a mask marks."""
        if kept.all():
            return self
        places = (np.cumsum(kept) - 1).tolist()
        text = [
            {places[row]: cell for row, cell in column.items() if kept[row]} for column in self.text
        ]
        written = {column: list(compress(cells, kept)) for column, cells in self.written.items()}
        lines = list(compress(self.lines, kept))
        return replace(self, lines=lines, values=self.values[kept], text=text, written=written)

    def with_columns(self, kept: np.ndarray) -> Self:
        """Keep the columns that a mask marks."""
        if kept.all():
            return self
        places = (np.cumsum(kept) - 1).tolist()
        return replace(
            self,
            header=list(compress(self.header, kept)),
            values=self.values[:, kept],
            text=list(compress(self.text, kept)),
            written={places[c]: cells for c, cells in self.written.items() if kept[c]},
            stacked={label: list(compress(cells, kept)) for label, cells in self.stacked.items()},
        )


def _as_text(number: float) -> str:
    return "" if number != number else f"{number:.15g}"


def parse_grid(cells: RawTable, decimal: str | None) -> Grid:
    """Parse every row, and require each to be as wide as the header."""
    header = [clean_name(cell, cells.header.line) for cell in cells.header.cells]
    annotations = annotation_columns(cells.layout, header)
    number_format = NumberFormat(
        decimal or _decimal_mark(cells, annotations), is_stated=bool(decimal)
    )
    as_text = sorted(annotations | _outer_columns(cells.first_rows, len(header), number_format))
    written: dict[int, list[str]] = {column: [] for column in as_text if column < len(header)}
    empty = Grid(
        cells.layout, header, cells.header.line, [], np.empty(0), [], written, cells.stacked
    )
    is_large = len(cells.lines) * len(header) >= _BULK_CELLS
    if cells.first_rows and cells.lines and is_large and can_parse_bulk():
        start = cells.first_rows[0].line - 1
        regular, rows = sort_lines(cells.lines, start, cells.delimiter, len(header))
        grid = _parse_rows(empty, rows, number_format)
        if regular:
            grid = _merged(_parse_lines(empty, cells, regular, number_format), grid)
    else:
        grid = _parse_rows(empty, chain(cells.first_rows, cells.other_rows), number_format)
    if not grid.lines:
        raise ValueError(
            f"There are no data rows under the header on line {cells.header.line}. Export "
            "the table again."
        )
    shape = (len(grid.lines), sum(map(bool, header[len(annotations) :])))
    if cells.declared_shape not in (None, shape):
        raise ValueError(
            f"The file declares (genes, samples) = {cells.declared_shape}, and holds {shape}. "
            "It may be cut short; if you edited it, correct its second line."
        )
    return grid


def _decimal_mark(cells: RawTable, annotations: set[int]) -> str:
    columns = zip_longest(*(row.cells[:140] for row in cells.first_rows), fillvalue="")
    data = [column for place, column in enumerate(columns) if place not in annotations]
    return detect_decimal(data[:100], cells.delimiter)


def _outer_columns(rows: list[Row], width: int, number_format: NumberFormat) -> set[int]:
    """Return the outer columns, bar those that start with fractions: they hold no names."""
    columns = {0}
    for column in {*range(width)[:_TEXT_COLUMNS], *range(width)[-_TEXT_COLUMNS:]}:
        cells = [row.cells[column] for row in rows if column < len(row.cells)]
        numbers, _ = number_format.parse(cells)
        if 2 * np.count_nonzero(numbers % 1 > 0) <= len(cells):
            columns.add(column)
    return columns


def _parse_rows(empty: Grid, rows: Iterable[Row], number_format: NumberFormat) -> Grid:
    """Fill a grid cell by cell, and name any line that does not fit the header."""
    width = len(empty.header)
    lines: list[int] = []
    values = []
    text: list[dict[int, str]] = [{} for _ in empty.header]
    written: dict[int, list[str]] = {column: [] for column in empty.written}
    for line, row in rows:
        is_rule = not row[0].strip() and all(cell.strip() in ("", "-") for cell in row)
        if is_rule or is_comment_row(row):
            continue
        if any(empty.header[len(row) :]) or any(cell.strip() for cell in row[width:]):
            raise ValueError(
                f"Line {line} ({row[0][:30]!r}) has {len(row)} cells, but the header on line "
                f"{empty.header_line} has {width}. Correct or remove that line; if it is the "
                "last, the file may be cut short."
            )
        row = row[:width] + [""] * (width - len(row))
        numbers, words = number_format.parse(row)
        for column, cell in words.items():
            text[column][len(lines)] = cell
        for column, cells in written.items():
            cells.append(row[column])
        lines.append(line)
        values.append(numbers)
    matrix = np.array(values).reshape(-1, width)
    return replace(empty, lines=lines, values=matrix, text=text, written=written)


def _parse_lines(
    empty: Grid, cells: RawTable, places: Sequence[int], number_format: NumberFormat
) -> Grid:
    """Fill a grid in bulk, from the lines at some ``places``."""
    lines = [cells.lines[place] for place in places]
    as_text = list(empty.written)
    values, strings = parse_bulk(
        lines, cells.delimiter, number_format.mark, len(empty.header), as_text
    )
    text: list[dict[int, str]] = [{} for _ in empty.header]
    for column, column_cells in strings.items():
        values[:, column], text[column] = number_format.parse(column_cells)
    written = {column: strings[column] for column in as_text}
    numbers = [place + 1 for place in places]
    return replace(empty, lines=numbers, values=values, text=text, written=written)


def _merged(first: Grid, second: Grid) -> Grid:
    """Put the rows of two grids in the order of their lines."""
    if not second.lines:
        return first
    lines = first.lines + second.lines
    order = np.argsort(lines)
    places = np.argsort(order).tolist()
    text = []
    for ours, theirs in zip(first.text, second.text, strict=True):
        both = ours | {len(first.lines) + row: cell for row, cell in theirs.items()}
        text.append({places[row]: cell for row, cell in both.items()})
    written = {}
    for column, cells in first.written.items():
        written[column] = as_names(cells + second.written[column])[order].tolist()
    values = np.concatenate([first.values, second.values])[order]
    return replace(first, lines=sorted(lines), values=values, text=text, written=written)


def check_cells(grid: Grid, data: list[int], row_names: np.ndarray, rows: np.ndarray) -> None:
    """Require numbers in the ``data`` columns of the ``rows``, which are given as a mask."""
    invalid = sorted((row, column) for column in data for row in grid.text[column] if rows[row])
    if not invalid:
        return
    row, column = invalid[0]
    cell = grid.text[column][row]
    line = grid.lines[row]
    header = grid.header[column]
    if cell == UNCALCULATED:
        raise ValueError(f"Line {line}, column {header!r}: the table holds {UNCALCULATED_ADVICE}")
    n_invalid = Counter(row for row, _ in invalid)
    textual = [row for row, count in n_invalid.items() if 2 * count > len(data) > 1]
    if row in textual and not re.search(r"\d[.,]\d", cell):
        raise ValueError(
            Message(
                f"Line {line} holds text ({cell!r}, …) instead of numbers. It may be a second "
                f"header, units or a note: line {grid.header_line} was taken for the header.",
                Remedy(
                    "To set the text aside, use",
                    Arguments(annotations=row_names[textual[:12]].tolist()) + ".",
                ),
            )
        )
    remedy = "Correct it, or leave it empty if it is missing."
    if DATE.match(cell):
        remedy = "It is formatted as a date: format it as a number, and check its value."
    elif any(parse_number(cell, mark, stated=True) is not None for mark in ".,"):
        remedy = "Use one decimal mark throughout."
        if re.fullmatch(r"-?\d{1,3}[.,]\d{3}", cell):
            mark = "." if "," in cell else ","
            remedy += Remedy(" If this one separates thousands, use", Arguments(decimal=mark) + ".")
    if len(data) > 1:
        remedy += Remedy(
            " If the column is an annotation, use", Arguments(annotations=header) + "."
        )
    others = (
        f" The same applies to {counted(len(invalid) - 1, 'more cell')}."
        if len(invalid) > 1
        else ""
    )
    raise ValueError(
        Message(
            f"The cell on line {line} ({row_names[row]!r}), column {header!r}, is not a "
            f"finite number: {cell!r}.{others}",
            remedy,
        )
    )
