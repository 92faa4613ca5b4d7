"""Make ordinary sample sheets of those that GEO, ArrayExpress and PRIDE give."""

import re
from collections.abc import Iterable

from .._formats.geo import ABOUT_SAMPLES, describe_samples, unused_label
from .._text.rows import Row

#: An SDRF's kinds of columns. A name that two of them have means the first.
_SDRF_KINDS = ("characteristics", "factorvalue", "comment", "parametervalue")
_SDRF_HEADER = re.compile(r"([a-z ]+)\[(.+)\]", re.IGNORECASE)


def as_plain_sheet(rows: list[Row]) -> list[Row]:
    """Return a header and a row for each sample. The rows of other files stay as they are."""
    about_samples = [row for row in rows if ABOUT_SAMPLES.match(row.cells[0])]
    if about_samples:
        return _of_series_matrix(about_samples)
    return [_numbered(row) if _is_sdrf_header(row) else row for row in rows]


def _of_series_matrix(rows: list[Row]) -> list[Row]:
    width = max(len(row.cells) for row in rows)
    described = describe_samples(rows, width)
    samples = list(zip(*described.values(), strict=True))[1:]
    line = rows[0].line
    return [Row(line, list(described)), *(Row(line, list(cells)) for cells in samples)]


def _is_sdrf_header(row: Row) -> bool:
    return row.cells[0].replace(" ", "").lower() == "sourcename" and len(short_names(row.cells)) > 0


def _numbered(header: Row) -> Row:
    """Tell apart the headers that an SDRF repeats, such as ``Protocol REF``."""
    labels: list[str] = []
    for cell in header.cells:
        labels.append(cell and unused_label(cell, labels))
    return Row(header.line, labels)


def short_names(headers: Iterable[str]) -> dict[str, str]:
    """Map ``age`` to ``Characteristics[age]``, and so on."""
    bracketed = [_SDRF_HEADER.fullmatch(str(header)) for header in headers]
    names: dict[str, str] = {}
    for kind in _SDRF_KINDS:
        for match in bracketed:
            if match and match[1].replace(" ", "").lower() == kind:
                names.setdefault(match[2].strip(), match[0])
    return names
