"""Read the headers of an SDRF, the sample sheet of ArrayExpress and PRIDE."""

import re
from collections.abc import Iterable

from .._text.delimited import Row, unused_label

#: The kinds of columns. If two kinds have the same short name, it refers to the earlier kind.
_SDRF_KINDS = ("characteristics", "factorvalue", "comment", "parametervalue")
_SDRF_HEADER = re.compile(r"([a-z ]+)\[(.+)\]", re.IGNORECASE)


def with_distinct_sdrf_headers(rows: list[Row]) -> list[Row]:
    """Number the headers that an SDRF repeats. The rows of other files are unchanged."""
    return [_numbered(row) if _is_sdrf_header(row) else row for row in rows]


def short_names(headers: Iterable[str]) -> dict[str, str]:
    """Map ``age`` to ``Characteristics[age]``, and so on."""
    bracketed = [_SDRF_HEADER.fullmatch(str(header)) for header in headers]
    names: dict[str, str] = {}
    for kind in _SDRF_KINDS:
        for match in bracketed:
            if match and match[1].replace(" ", "").lower() == kind:
                names.setdefault(match[2].strip(), match[0])
    return names


def _is_sdrf_header(row: Row) -> bool:
    return row.cells[0].replace(" ", "").lower() == "sourcename" and len(short_names(row.cells)) > 0


def _numbered(header: Row) -> Row:
    """Append a number to each repeated header, such as ``Protocol REF``."""
    labels: list[str] = []
    for cell in header.cells:
        labels.append(cell and unused_label(cell, labels))
    return Row(header.line, labels)
