"""Recognise a file's format, and find its header and its data rows."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice, takewhile

from ..._messages import first_few
from .._text.comments import is_marked, is_remark
from .._text.numbers import looks_numeric
from .._text.rows import Row, detect_delimiter, split_rows

_SAMPLE_ROWS = 200
_GEO_MARK = re.compile(r'"?!series_matrix_table_(begin|end)')
_FEATURE_COUNTS = ["geneid", "chr", "start", "end", "strand", "length"]
_CBIOPORTAL = ("hugo_symbol", "entrez_gene_id")


@dataclass(frozen=True)
class Layout:
    format: str
    header: Row
    sample: list[Row]  # the first data rows
    rest: Iterator[Row]  # the others
    delimiter: str
    #: How many leading columns are no data, if the format fixes that. Its genes are in rows.
    n_annotations: int = 0
    declared_shape: tuple[int, int] | None = None  # (genes, samples)
    lines: Sequence[str] = ()  # of a text file, up to the table's end


def text_layout(text: str) -> Layout:
    """Lay out delimited text."""
    lines = text.split("\n")
    marks = [place for place, line in enumerate(lines) if _GEO_MARK.match(line)]
    if not marks:
        delimiter = detect_delimiter(lines)
        layout = row_layout(split_rows(lines, delimiter), delimiter, "delimited text")
        return replace(layout, lines=lines)
    if len(marks) < 2:
        raise ValueError(
            "This GEO series matrix is cut short: its table has no end. Download it again."
        )
    # The notes above a GEO table have stray quotes, so they are never parsed.
    start, lines = marks[0] + 1, lines[: marks[1]]
    delimiter = detect_delimiter(lines[start:])
    return replace(_geo(split_rows(lines, delimiter, start), delimiter), lines=lines)


def row_layout(rows: Iterable[Row], delimiter: str, kind: str) -> Layout:
    """Lay out rows of cells, from text or from a workbook."""
    rest = (row for row in rows if not is_remark(row.cells))
    sample = list(islice(rest, _SAMPLE_ROWS))
    if not sample:
        raise ValueError("The file is empty. Export the table again.")
    if sample[0].cells[0].strip() in ("#1.2", "#1.3"):
        return _gct(sample, rest, delimiter)
    place = _find_header(sample)
    header, sample = sample[place], sample[place + 1 :]
    names = [cell.strip().lower() for cell in header.cells]
    if names[:6] == _FEATURE_COUNTS:
        return Layout("featureCounts", header, sample, rest, delimiter, 6)
    if names[0] == "hugo_symbol" or (names[0] == "entrez_gene_id" and len(names) > 2):
        n_annotations = len(list(takewhile(_CBIOPORTAL.__contains__, names)))
        return Layout("cBioPortal", header, sample, rest, delimiter, n_annotations)
    one_longer = all(len(row.cells) == len(names) + 1 for row in sample[:3])
    if one_longer and any(row.cells[-1].strip() for row in sample):
        header, kind = Row(header.line, ["", *header.cells]), "R table"
    return Layout(kind, header, sample, rest, delimiter)


def _geo(rows: Iterator[Row], delimiter: str) -> Layout:
    sample = list(islice(rows, _SAMPLE_ROWS))
    if len(sample) < 2:
        raise ValueError(
            "This GEO series matrix has no expression values, as is usual for sequencing "
            "series. Use the series' supplementary file."
        )
    return Layout("GEO series matrix", sample[0], sample[1:], rows, delimiter, 1)


def _gct(sample: list[Row], rest: Iterator[Row], delimiter: str) -> Layout:
    version = sample[0].cells[0].strip()[1:]
    counts = " ".join(sample[1].cells).split() if len(sample) > 2 else []
    expected = 2 if version == "1.2" else 4
    if len(counts) != expected or not all(count.isdecimal() for count in counts):
        raise ValueError(
            f"The second line of a GCT {version} file must hold {expected} counts, and a header "
            "must follow. Restore them, or remove the lines above the header."
        )
    n_genes, n_samples, n_row_notes, n_column_notes = map(int, [*counts, "1", "0"][:4])
    body = islice(chain(sample[3:], rest), n_column_notes, None)
    first = list(islice(body, _SAMPLE_ROWS))
    shape = (n_genes, n_samples)
    return Layout(f"GCT {version}", sample[2], first, body, delimiter, 1 + n_row_notes, shape)


def _find_header(sample: list[Row]) -> int:
    """Find the first row that is about as full as the table; titles above it are not."""
    filled = [sum(map(bool, map(str.strip, row.cells))) for row in sample]
    width = max(filled[len(filled) // 2 :])
    if width < 2:
        raise ValueError(
            f"No table was found: line {sample[-1].line} has a single cell, "
            f"{first_few([sample[-1].cells[0][:40]])}. Separate the columns by tabs or commas."
        )
    enough = max(2, min(width - 1, math.ceil(0.75 * width)))
    full = [place for place, count in enumerate(filled) if count >= enough]
    # A comment can be that wide too. It is the header only if numbers follow it.
    while len(full) > 1 and is_marked(sample[full[0]].cells[0]):
        if 2 * sum(map(looks_numeric, sample[full[1]].cells)) >= filled[full[1]]:
            break
        del full[0]
    return full[0]
