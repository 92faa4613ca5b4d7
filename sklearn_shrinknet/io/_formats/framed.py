"""The known exports that frame their table with other lines, each as a short reader.

A reader in `find_cells` takes the first rows of a file and an iterator over the others. It
returns None if the file is not its own.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, dropwhile, islice, takewhile

from .._text.comments import is_remark
from .._text.rows import Row, detect_delimiter, split_rows
from .cells import FIRST_ROWS, Cells, indent, padded, plain_cells
from .geo import ABOUT_SAMPLES, TABLE_MARK, describe_samples
from .layouts import Layout, Skip

_GEO = Layout("GEO series matrix", places=frozenset([0]), is_complete=True)
_ADAT = Layout(
    "SomaScan ADAT",
    genes="columns",
    is_complete=True,
    names=("sampleid",),
    skips=(
        Skip("control samples", "sampletype", "calibrator|qc|buffer|blank"),
        Skip("control aptamers", "type", "hybridization.*|spuriomer|non-.+|deprecated"),
    ),
)
_OLINK = Layout(
    "Olink",
    genes="columns",
    is_complete=True,
    names=("sampleid",),
    skips=(
        Skip("control samples", "sampleid", "(control_sample|neg_ctrl|plate_ctrl).*"),
        Skip(
            "rows about the assays",
            "sampleid",
            "(max|plate)?[ _]?lod|[lu]loq|missing data freq.|normalization|assay warning"
            "|lowest quantifiable level|unit",
        ),
    ),
)


def text_cells(text: str) -> Cells:
    """Find the table in delimited text."""
    lines = text.split("\n")
    marks = [place for place, line in enumerate(lines) if TABLE_MARK.match(line)]
    if marks:
        return _geo_text(lines, marks)
    delimiter = detect_delimiter(lines)
    cells = find_cells(split_rows(lines, delimiter), "delimited text")
    return replace(cells, lines=lines, delimiter=delimiter)


def find_cells(rows: Iterable[Row], kind: str) -> Cells:
    """Find the table among the rows of a text file or a workbook."""
    others = (row for row in rows if not is_remark(row.cells))
    first = list(islice(others, FIRST_ROWS))
    if not first:
        raise ValueError("The file is empty. Export the table again.")
    for reader in (_gct, _adat, _olink, _geo_workbook):
        cells = reader(first, others)
        if cells:
            return cells
    return plain_cells(first, others, kind)


def _geo_text(lines: list[str], marks: list[int]) -> Cells:
    """The notes above GEO's table have stray quotes, so most of them are never parsed."""
    if len(marks) < 2:
        raise ValueError(
            "This GEO series matrix is cut short: its table has no end. Download it again."
        )
    start = marks[0] + 1
    lines = lines[: marks[1]]
    delimiter = detect_delimiter(lines[start:])
    notes = split_rows(list(filter(ABOUT_SAMPLES.match, lines[:start])), delimiter)
    cells = _geo_cells(notes, split_rows(lines, delimiter, start))
    return replace(cells, lines=lines, delimiter=delimiter)


def _geo_workbook(first: list[Row], others: Iterator[Row]) -> Cells | None:
    marks = [place for place, label in enumerate(_labels(first)) if TABLE_MARK.match(label)]
    if not marks:
        return None
    notes = [row for row in first[: marks[0]] if ABOUT_SAMPLES.match(row.cells[0])]
    rows = chain(first[marks[0] + 1 :], others)
    return _geo_cells(notes, takewhile(lambda row: not TABLE_MARK.match(row.cells[0]), rows))


def _geo_cells(notes: Iterable[Row], rows: Iterator[Row]) -> Cells:
    header = next(rows, Row(0, [""]))
    cells = _cells(_GEO, header, rows, describe_samples(notes, len(header.cells)))
    if not cells.first_rows:
        raise ValueError(
            "This GEO series matrix has no expression values, as is usual for sequencing "
            "series. Read the series' supplementary file, and give this one as its sample sheet."
        )
    return cells


def _gct(first: list[Row], others: Iterator[Row]) -> Cells | None:
    marks = _labels(first[:5])
    start = next((place for place, mark in enumerate(marks) if mark in ("#1.2", "#1.3")), None)
    if start is None:
        return None
    version = marks[start].removeprefix("#")
    counts = " ".join(first[start + 1].cells).split() if len(first) > start + 2 else []
    expected = 2 if version == "1.2" else 4
    if len(counts) != expected or not all(count.isdecimal() for count in counts):
        raise ValueError(
            f"The second line of a GCT {version} file must hold {expected} counts, and a header "
            "must follow. Restore them, or remove the lines above the header."
        )
    if version == "1.2":  # which has one description of each gene, and none of the samples
        counts += ["1", "0"]
    n_genes, n_samples, n_about_genes, n_about_samples = map(int, counts)
    header = first[start + 2]
    rows = chain(first[start + 3 :], others)
    stacked = _by_label(list(islice(rows, n_about_samples)), 0, len(header.cells))
    layout = Layout(f"GCT {version}", places=frozenset(range(1 + n_about_genes)), is_complete=True)
    return replace(_cells(layout, header, rows, stacked), declared_shape=(n_genes, n_samples))


def _adat(first: list[Row], others: Iterator[Row]) -> Cells | None:
    """Rows about the aptamers stand to the right of, and above, the columns about the samples."""
    if "^HEADER" not in _labels(first):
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
    stacked = _by_label(above, margin, width)
    ids = stacked.get("SeqId") or next(iter(stacked.values()))
    symbols = stacked.get("EntrezGeneSymbol") or stacked.get("Target") or ids
    titles = padded(header.cells, margin + 1) + distinct_symbols(symbols, ids)[margin + 1 :]
    layout = replace(_ADAT, places=frozenset(range(margin + 1)))
    return _cells(layout, Row(header.line, titles), rows, stacked)


def _olink(first: list[Row], others: Iterator[Row]) -> Cells | None:
    """In Olink's wide export, the columns without an OlinkID are about plates and quality."""
    labels = _labels(first[:12])
    if "Assay" not in labels or "OlinkID" not in labels:
        return None
    top, bottom = sorted([labels.index("Assay"), labels.index("OlinkID")])
    width = len(first[labels.index("Assay")].cells)
    stacked = _by_label(first[top : bottom + 1], 0, width)
    ids = stacked["OlinkID"]
    places = {place for place, cell in enumerate(ids) if not re.match(r"OID\d", cell)}
    titles = distinct_symbols(stacked["Assay"], ids)
    for place in places:
        titles[place] = stacked["Assay"][place]
    header = Row(first[top].line, ["SampleID", *titles[1:]])
    layout = replace(_OLINK, places=frozenset(places))
    return _cells(layout, header, chain(first[bottom + 1 :], others), stacked)


def distinct_symbols(symbols: Sequence[str], ids: Sequence[str]) -> list[str]:
    """Add its id to a symbol that several features share. Without a symbol, take the id."""
    counts = Counter(symbols)
    names = []
    for symbol, identifier in zip(symbols, ids, strict=True):
        if symbol and identifier and counts[symbol] > 1:
            names.append(f"{symbol} ({identifier})")
        else:
            names.append(symbol or identifier)
    return names


def _labels(rows: list[Row]) -> list[str]:
    return [row.cells[0].strip() for row in rows]


def _by_label(rows: list[Row], place: int, width: int) -> dict[str, list[str]]:
    full_rows = [padded(row.cells, width) for row in rows]
    return {cells[place]: cells for cells in full_rows}


def _cells(
    layout: Layout, header: Row, rows: Iterator[Row], stacked: dict[str, list[str]]
) -> Cells:
    return Cells(layout, header, list(islice(rows, FIRST_ROWS)), rows, stacked)
