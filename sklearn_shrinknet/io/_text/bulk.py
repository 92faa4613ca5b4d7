"""Parse the regular lines of a large table quickly, with pyarrow.

A line is regular if it has the right number of cells and no stray quote. The other lines are
parsed cell by cell, so that an error can name the line and the cause.
"""

from collections.abc import Iterator, Sequence
from importlib.util import find_spec

import numpy as np

from ..._extras import require
from ..._input.memory import memory_available
from .delimited import Row, split_row
from .numbers import MISSING

#: Other spellings leave their column as text, which is then read cell by cell.
_MISSING = sorted({*MISSING, *map(str.upper, MISSING), "NaN", "None"})
#: Such a line may be a comment, a rule or blank.
_SPECIAL_STARTS = ("#", " ", "`", "sep=", '"#', '""')


#: The size of the text and the numbers of one batch of lines.
BATCH_BYTES = 12_000_000
#: Each thread reserves address space, which a process near its limit cannot spare.
_MEMORY_FOR_THREADS = 3e9
_NEWLINE = ord("\n")
_QUOTE = b'"'


def regular_lines_or_rows(
    lines: Sequence[str], start: int, delimiter: str, width: int
) -> Iterator[int | Row]:
    """From ``lines[start]`` on, yield the index of each regular line, and any other as a row."""
    while start < len(lines):
        if _is_regular(lines[start], delimiter, width):
            yield start
            start += 1
            continue
        cells, used = split_row(lines, start, delimiter)
        if any(cell.strip() for cell in cells):
            yield Row(start + 1, cells)
        start += used


def _is_regular(line: str, delimiter: str, width: int) -> bool:
    if line.startswith((*_SPECIAL_STARTS, delimiter)) or "\x00" in line:
        return False
    if delimiter == " " and ("  " in line or line.endswith(" ")):
        return False
    if '"' in line:
        parts = line.split('"')
        line = '"'.join(parts[::2])  # one quote for each quoted part, which must be a whole cell
        framed = delimiter + line + delimiter
        n_quoted = len(parts) // 2
        n_opening = framed.count(delimiter + '"')
        n_closing = framed.count('"' + delimiter)
        if len(parts) % 2 == 0 or not n_opening == n_quoted == n_closing:
            return False
    return line.count(delimiter) == width - 1


def can_parse_bulk(delimiter: str) -> bool:
    return delimiter.isascii() and find_spec("pyarrow") is not None


class BulkParser:
    """Parses the regular lines of one table, in batches that keep the memory small.

    pyarrow needs time and memory for every column, and a table may have tens of thousands. So it
    is given all the cells of a batch as a single column, with zeros in place of the text.
    """

    def __init__(self, delimiter: str, decimal: str, width: int, text_columns: set[int]) -> None:
        self._delimiter = delimiter
        self._decimal = decimal
        self._use_threads = memory_available() > _MEMORY_FOR_THREADS
        self._is_text = np.isin(np.arange(width), list(text_columns))  # grows as text is found

    def parse(self, lines: list[str]) -> tuple[np.ndarray, dict[int, list[str]]]:
        """Return the numbers of all columns, and the cells of those that may hold text."""
        content = _one_cell_per_line(lines, self._delimiter)
        bounds = np.flatnonzero(np.append(True, content == _NEWLINE))  # where each cell starts
        text = _cut_columns(content, bounds, self._is_text)
        try:
            numbers = self._numbers(content, lines)
        except ValueError:
            with_text = self._are_text(content).reshape(len(lines), -1).any(axis=0)
            with_text &= ~self._is_text
            self._is_text |= with_text
            text |= _cut_columns(content, bounds, with_text)
            numbers = self._numbers(content, lines)
        return numbers.reshape(len(lines), -1), text

    def _numbers(self, content: np.ndarray, lines: list[str]) -> np.ndarray:
        """Parse a cell on each line. Raise ValueError unless each is finite or missing."""
        block_size = max(2**19, 4 * max(map(len, lines)))  # a block must hold the longest cell
        arrow = require("pyarrow", "io")
        csv = require("pyarrow.csv", "io")
        table = csv.read_csv(
            arrow.BufferReader(arrow.py_buffer(content)),
            csv.ReadOptions(
                column_names=["cell"], block_size=block_size, use_threads=self._use_threads
            ),
            csv.ParseOptions(delimiter="\x1f", ignore_empty_lines=False),
            csv.ConvertOptions(
                column_types={"cell": arrow.float64()},
                null_values=_MISSING,
                decimal_point=self._decimal,
            ),
            memory_pool=arrow.system_memory_pool(),  # the default reserves far more than it uses
        )
        numbers = table["cell"].to_numpy()
        if np.isinf(numbers).any():
            raise ValueError("A cell is infinite.")
        return np.require(numbers, requirements="W")

    def _are_text(self, content: np.ndarray) -> np.ndarray:
        """Mark the cells that are neither missing nor a plain number, which cannot overflow."""
        arrow = require("pyarrow", "io")
        compute = require("pyarrow.compute", "io")
        cells = compute.split_pattern(arrow.array([content[:-1].tobytes()]), "\n").flatten()
        number = rf"^ *-?\d{{1,30}}([{self._decimal}]\d+)?([eE](-\d{{1,3}}|\+?\d\d?))? *$"
        is_number = compute.match_substring_regex(cells, number)
        is_missing = compute.is_in(cells, arrow.array(_MISSING, arrow.binary()))
        return ~compute.or_(is_number, is_missing).to_numpy(zero_copy_only=False)


def _one_cell_per_line(lines: list[str], delimiter: str) -> np.ndarray:
    """Return the bytes of all the cells, each without its quotes and followed by a newline."""
    encoded = "\n".join([*lines, ""]).encode(errors="surrogatepass")
    to_newlines = bytes.maketrans(delimiter.encode(), b"\n")
    if _QUOTE in encoded:
        parts = encoded.split(_QUOTE)
        parts[::2] = [outside.translate(to_newlines) for outside in parts[::2]]
        return np.frombuffer(bytearray().join(parts), dtype=np.uint8)
    return np.frombuffer(bytearray(encoded.translate(to_newlines)), dtype=np.uint8)


def _cut_columns(
    content: np.ndarray, bounds: np.ndarray, is_cut: np.ndarray
) -> dict[int, list[str]]:
    """Return the cells of some columns as text, and overwrite their bytes with zeros."""
    starts = bounds[:-1].reshape(-1, len(is_cut))[:, is_cut].ravel()
    stops = bounds[1:].reshape(-1, len(is_cut))[:, is_cut].ravel()
    lengths = stops - starts
    indices = np.arange(lengths.sum()) + np.repeat(stops - np.cumsum(lengths), lengths)
    text = content[indices].tobytes().decode(errors="surrogatepass")
    content[indices] = ord("0")
    content[stops - 1] = _NEWLINE
    cells = [cell.lstrip(" ") for cell in text.split("\n")[:-1]]
    columns = np.flatnonzero(is_cut).tolist()
    return {column: cells[place :: len(columns)] for place, column in enumerate(columns)}
