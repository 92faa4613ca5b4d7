"""Read a GEO series matrix, as a table of expression values or as a sample sheet."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, takewhile

from .._tables.grid import RawTable
from .._tables.layout import Layout
from .._text.delimited import Row, detect_delimiter, first_cells, padded, split_rows, unused_label

_GEO = Layout("GEO series matrix", places=frozenset([0]), is_complete=True)
_TABLE_MARK = re.compile(r'"?!series_matrix_table_(begin|end)')
#: The lines that annotate the samples. The others hold protocols and addresses, in any encoding
#: and with stray quotes, so they are never parsed.
ABOUT_SAMPLES = re.compile(
    r' *"? *!Sample_(title|geo_accession|source_name|organism|characteristics|description'
    r"|platform_id|instrument_model)"
)


def find_series_matrix_in_lines(lines: list[str]) -> RawTable | None:
    """Return the table of a series matrix that is saved as text, or None for another format."""
    marks = [place for place, line in enumerate(lines) if _TABLE_MARK.match(line)]
    if not marks:
        return None
    if len(marks) < 2:
        raise ValueError(
            "This GEO series matrix is cut short: its table has no end. Download it again."
        )
    start = marks[0] + 1
    lines = lines[: marks[1]]
    delimiter = detect_delimiter(lines[start:])
    notes = split_rows(list(filter(ABOUT_SAMPLES.match, lines[:start])), delimiter)
    raw = _table(notes, split_rows(lines, delimiter, start))
    return replace(raw, lines=lines, delimiter=delimiter)


def find_series_matrix_table(first: list[Row], others: Iterator[Row]) -> RawTable | None:
    """Return the table of a series matrix that is saved as a workbook."""
    marks = [place for place, label in enumerate(first_cells(first)) if _TABLE_MARK.match(label)]
    if not marks:
        return None
    notes = [row for row in first[: marks[0]] if ABOUT_SAMPLES.match(row.cells[0])]
    rows = chain(first[marks[0] + 1 :], others)
    return _table(notes, takewhile(lambda row: not _TABLE_MARK.match(row.cells[0]), rows))


def _table(notes: Iterable[Row], rows: Iterator[Row]) -> RawTable:
    header = next(rows, Row(0, [""]))
    raw = RawTable.of(_GEO, header, rows, _sample_annotations(notes, len(header.cells)))
    if not raw.first_rows:
        raise ValueError(
            "This GEO series matrix has no expression values, as is usual for sequencing "
            "series. Read the series' supplementary file, and give this one as its sample sheet."
        )
    return raw


def series_matrix_sheet(rows: list[Row]) -> list[Row]:
    """Return a header and a row for each sample, or no rows if this is another format."""
    notes = [row for row in rows if ABOUT_SAMPLES.match(row.cells[0])]
    if not notes:
        return []
    described = _sample_annotations(notes, max(len(row.cells) for row in notes))
    samples = list(zip(*described.values(), strict=True))[1:]
    line = notes[0].line
    return [Row(line, list(described)), *(Row(line, list(cells)) for cells in samples)]


def _sample_annotations(rows: Iterable[Row], width: int) -> dict[str, list[str]]:
    """Return rows of ``width`` cells by label. The first cell of each is not a sample's."""
    described: dict[str, list[str]] = {}
    for row in rows:
        cells = padded(row.cells, width)
        label = cells[0].removeprefix("!Sample_").removesuffix("_ch1")
        if label.startswith("characteristics"):
            _add_tags(described, cells, channel=label.removeprefix("characteristics"))
        else:
            described[unused_label(label, described)] = cells
    return described


def _add_tags(described: dict[str, list[str]], cells: list[str], channel: str) -> None:
    """File cells of ``tag: value`` by their tags, since GEO shifts them up if one is missing."""
    for column, cell in enumerate(cells[1:], start=1):
        for tag, value in _tagged_values(cell):
            taken = [name for name, others in described.items() if others[column]]
            label = unused_label(tag + channel, taken)
            described.setdefault(label, [""] * len(cells))[column] = value


def _tagged_values(cell: str) -> list[tuple[str, str]]:
    """Split a cell into tags and values. Older series have several: ``sex: F; batch: 2``."""
    parts = cell.split(";")
    if not all(": " in part for part in parts):
        parts = [cell]
    pairs = []
    for part in parts:
        tag, colon, value = part.partition(":")
        if not colon:
            tag = "characteristics"
            value = part
        if value.strip():
            pairs.append((tag.strip(), value.strip()))
    return pairs
