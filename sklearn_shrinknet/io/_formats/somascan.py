"""Read SomaScan's ADAT files.

The rows that describe the aptamers lie above and to the right of the header of the columns that
describe the samples.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, dropwhile, islice

from .._tables.grid import RawTable
from .._tables.layout import Flag, Layout
from .._tables.names import distinct_symbols
from .._text.delimited import Row, first_cells, indent, padded, rows_by_label

_ADAT = Layout(
    "SomaScan ADAT",
    genes="columns",
    is_complete=True,
    names=("sampleid",),
    flags=(
        Flag("control samples", "sampletype", "calibrator|qc|buffer|blank"),
        Flag("control aptamers", "type", "hybridization.*|spuriomer|non-.+|deprecated"),
    ),
)


def find_adat_table(first: list[Row], others: Iterator[Row]) -> RawTable | None:
    """Return the table that follows ``^TABLE_BEGIN``, with the aptamers named by their genes."""
    if "^HEADER" not in first_cells(first):
        return None
    rows = dropwhile(lambda row: row.cells[0].strip() != "^TABLE_BEGIN", chain(first, others))
    above = []
    header = None
    for row in islice(rows, 1, None):
        if row.cells[0].strip():
            header = row
            break
        above.append(row)
    if header is None or not above:
        raise ValueError("This ADAT file is cut short: it has no table. Copy it again.")
    margin = indent(above[0].cells)
    width = len(above[0].cells)
    stacked = rows_by_label(above, margin, width)
    ids = stacked.get("SeqId") or next(iter(stacked.values()))
    symbols = stacked.get("EntrezGeneSymbol") or stacked.get("Target") or ids
    titles = padded(header.cells, margin + 1) + distinct_symbols(symbols, ids)[margin + 1 :]
    layout = replace(_ADAT, places=frozenset(range(margin + 1)))
    return RawTable.of(layout, Row(header.line, titles), rows, stacked)
