"""Read Olink's NPX exports, long and wide."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from .._tables.grid import RawTable
from .._tables.layout import Flag, Layout
from .._tables.names import distinct_symbols
from .._text.delimited import Row, first_cells, rows_by_label

_CONTROL_SAMPLES = Flag("control samples", "sample ?id", "(control_sample|neg_ctrl|plate_ctrl).*")

OLINK_LONG = Layout(
    "Olink",
    signature=("sample ?id", "olink ?id", "npx"),
    flags=(
        Flag("control samples", "sample ?type", ".*control"),
        _CONTROL_SAMPLES,
        Flag("control assays", "assay ?type", ".*ctrl"),
    ),
    long_columns=("sample ?id", "olink ?id", "npx"),
)
_OLINK_WIDE = Layout(
    "Olink",
    genes="columns",
    is_complete=True,
    names=("sampleid",),
    flags=(
        _CONTROL_SAMPLES,
        Flag(
            "rows about the assays",
            "sampleid",
            "(max|plate)?[ _]?lod|[lu]loq|missing data freq.|normalization|assay warning"
            "|lowest quantifiable level|unit",
        ),
    ),
)


def find_olink_table(first: list[Row], others: Iterator[Row]) -> RawTable | None:
    """Read the wide export. Its columns without an OlinkID describe plates and quality."""
    labels = first_cells(first[:12])
    if "Assay" not in labels or "OlinkID" not in labels:
        return None
    top, bottom = sorted([labels.index("Assay"), labels.index("OlinkID")])
    width = len(first[labels.index("Assay")].cells)
    stacked = rows_by_label(first[top : bottom + 1], 0, width)
    ids = stacked["OlinkID"]
    places = {place for place, cell in enumerate(ids) if not re.match(r"OID\d", cell)}
    titles = distinct_symbols(stacked["Assay"], ids)
    for place in places:
        titles[place] = stacked["Assay"][place]
    header = Row(first[top].line, ["SampleID", *titles[1:]])
    layout = replace(_OLINK_WIDE, places=frozenset(places))
    return RawTable.of(layout, header, chain(first[bottom + 1 :], others), stacked)
