"""Parse the rows below a header as numbers, and record the cells that are text."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, compress, islice, zip_longest
from typing import Self

import numpy as np

from ..._input.memory import require_memory
from ..._input.table import as_names
from ..._messages import Arguments, Message, Remedy, counted
from .._text.bulk import BATCH_BYTES, BulkParser, can_parse_bulk, regular_lines_or_rows
from .._text.compression import TOO_LARGE_ADVICE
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
    values: np.ndarray  # (n_rows, n_columns), in Fortran order: NaN where missing or text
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

    def reduced_to(self, rows: np.ndarray, columns: np.ndarray) -> Self:
        """Keep the rows and columns that two masks select. This grid's values are overwritten."""
        if rows.all() and columns.all():
            return self
        new_row = (np.cumsum(rows) - 1).tolist()
        new_column = (np.cumsum(columns) - 1).tolist()
        text = []
        for cells in compress(self.text, columns):
            text.append({new_row[row]: cell for row, cell in cells.items() if rows[row]})
        written = {}
        for column in filter(columns.__getitem__, self.written):
            written[new_column[column]] = list(compress(self.written[column], rows))
        return replace(
            self,
            header=list(compress(self.header, columns)),
            lines=list(compress(self.lines, rows)),
            values=compact(self.values, rows, columns),
            text=text,
            written=written,
            stacked={label: list(compress(row, columns)) for label, row in self.stacked.items()},
        )


def _as_text(number: float) -> str:
    return "" if number != number else f"{number:.15g}"


def compact(values: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Return the rows and columns that two masks select, in the memory of ``values``.

    This overwrites ``values``, which must be in Fortran order, so that a large table is not copied.
    """
    kept = np.flatnonzero(columns)
    if len(kept) and rows.all() and columns[kept[0] : kept[-1]].all():
        return values[:, kept[0] : kept[-1] + 1]
    shape = (np.count_nonzero(rows), len(kept))
    result = values.ravel(order="F")[: shape[0] * shape[1]].reshape(shape, order="F")
    for place, column in enumerate(kept):  # no column is overwritten before it has been read
        result[:, place] = values[:, column][rows]
    return result


def check_table_fits(n_rows: int, n_columns: int) -> None:
    """Raise unless there is memory for a table's values, and for parsing a batch of them."""
    n_bytes = 8 * n_rows * n_columns
    require_memory(
        n_bytes + 10 * min(n_bytes, BATCH_BYTES),
        f"A table of {n_rows:,} rows and {n_columns:,} columns",
        TOO_LARGE_ADVICE,
    )


def parse_grid(raw: RawTable, decimal: str | None) -> Grid:
    """Parse every row, and require each to be as wide as the header."""
    header = [clean_name(cell, raw.header.line) for cell in raw.header.cells]
    width = len(header)
    annotations = annotation_columns(raw.layout, header)
    number_format = NumberFormat(decimal or _decimal_mark(raw, annotations), bool(decimal))
    as_text = annotations | _outer_columns(raw.first_rows, width, number_format)
    as_text &= set(range(width))

    rows: Iterable[Row] = chain(raw.first_rows, raw.other_rows)
    if raw.lines and raw.first_rows:
        start = raw.first_rows[0].line - 1
        blank = raw.delimiter + " "
        max_rows = sum(bool(line.strip(blank)) for line in islice(raw.lines, start, None))
    else:
        rows = list(rows)
        max_rows = len(rows)
    check_table_fits(max_rows, width)
    builder = _GridBuilder(Row(raw.header.line, header), max_rows, as_text, number_format)
    if raw.lines and max_rows and max_rows * width >= _BULK_CELLS and can_parse_bulk(raw.delimiter):
        builder.add_lines(raw.lines, start, raw.delimiter)
    else:
        for row in rows:
            builder.add_row(row)
    grid = builder.finish(raw.layout, raw.stacked)

    if not grid.lines:
        raise ValueError(
            f"There are no data rows under the header on line {raw.header.line}. Export the table "
            "again."
        )
    shape = (len(grid.lines), sum(map(bool, header[len(annotations) :])))
    if raw.declared_shape not in (None, shape):
        raise ValueError(
            f"The file declares (genes, samples) = {raw.declared_shape}, but holds {shape}. "
            "It may be cut short; if you edited it, correct its second line."
        )
    return grid


def _decimal_mark(raw: RawTable, annotations: set[int]) -> str:
    columns = zip_longest(*(row.cells[:140] for row in raw.first_rows), fillvalue="")
    data = [column for place, column in enumerate(columns) if place not in annotations]
    return detect_decimal(data[:100], raw.delimiter)


def _outer_columns(rows: list[Row], width: int, number_format: NumberFormat) -> set[int]:
    """Return the outer columns, except those that start with fractions and so hold no names."""
    columns = {0}
    for column in {*range(width)[:_TEXT_COLUMNS], *range(width)[-_TEXT_COLUMNS:]}:
        cells = [row.cells[column] for row in rows if column < len(row.cells)]
        numbers, _ = number_format.parse(cells)
        if 2 * np.count_nonzero(numbers % 1 > 0) <= len(cells):
            columns.add(column)
    return columns


class _GridBuilder:
    """Fills a grid from the top, in one array that is allocated at the start."""

    def __init__(
        self, header: Row, max_rows: int, as_text: set[int], number_format: NumberFormat
    ) -> None:
        self._header = header
        self._number_format = number_format
        self._lines: list[int] = []
        self._values = np.empty((max_rows, len(header.cells)), order="F")
        self._text: list[dict[int, str]] = [{} for _ in header.cells]
        self._written = {column: np.empty(max_rows, dtype=object) for column in sorted(as_text)}

    def add_row(self, row: Row) -> None:
        """Parse a row cell by cell, and raise if it does not fit the header."""
        line, cells = row
        width = len(self._header.cells)
        is_rule = not cells[0].strip() and all(cell.strip() in ("", "-") for cell in cells)
        if is_rule or is_comment_row(cells):
            return
        if any(self._header.cells[len(cells) :]) or any(cell.strip() for cell in cells[width:]):
            raise ValueError(
                f"Line {line} ({cells[0][:30]!r}) has {len(cells)} cells, but the header on line "
                f"{self._header.line} has {width}. Correct or remove that line; if it is the "
                "last, the file may be cut short."
            )
        cells = cells[:width] + [""] * (width - len(cells))
        index = len(self._lines)
        self._lines.append(line)
        self._values[index], words = self._number_format.parse(cells)
        for column, cell in words.items():
            self._text[column][index] = cell
        for column, written in self._written.items():
            written[index] = cells[column]

    def add_lines(self, lines: Sequence[str], start: int, delimiter: str) -> None:
        """Parse ``lines[start:]``: the regular ones in batches, and the others cell by cell."""
        width = len(self._header.cells)
        parser = BulkParser(delimiter, self._number_format.mark, width, set(self._written))
        batch: dict[int, str] = {}  # the lines, by their rows in the grid
        batch_bytes = 0
        for item in regular_lines_or_rows(lines, start, delimiter, width):
            if isinstance(item, Row):
                self.add_row(item)
                continue
            batch[len(self._lines)] = lines[item]
            self._lines.append(item + 1)
            batch_bytes += len(lines[item]) + 8 * width
            if batch_bytes > BATCH_BYTES:
                self._add_batch(batch, parser)
                batch = {}
                batch_bytes = 0
        if batch:
            self._add_batch(batch, parser)

    def _add_batch(self, batch: dict[int, str], parser: BulkParser) -> None:
        rows = list(batch)
        values, cells_by_column = parser.parse(list(batch.values()))
        for column, cells in cells_by_column.items():
            values[:, column], words = self._number_format.parse(cells)
            self._text[column].update((rows[place], word) for place, word in words.items())
            if column in self._written:
                self._written[column][rows] = cells
        are_consecutive = rows[-1] - rows[0] < len(rows)  # then a slice is much quicker
        self._values[slice(rows[0], rows[-1] + 1) if are_consecutive else rows] = values

    def finish(self, layout: Layout, stacked: dict[str, list[str]]) -> Grid:
        line, header = self._header
        is_filled = np.arange(len(self._values)) < len(self._lines)
        values = compact(self._values, is_filled, np.ones(len(header), dtype=bool))
        written = {column: cells[is_filled].tolist() for column, cells in self._written.items()}
        return Grid(layout, header, line, self._lines, values, self._text, written, stacked)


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
