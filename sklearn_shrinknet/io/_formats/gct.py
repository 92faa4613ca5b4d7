"""Read the Broad Institute's GCT format, versions 1.2 and 1.3."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

from .._tables.grid import RawTable
from .._tables.layout import Layout
from .._text.delimited import Row, first_cells, rows_by_label


def find_gct_table(first: list[Row], others: Iterator[Row]) -> RawTable | None:
    """Return the table that follows the line of the version and the line of the dimensions."""
    marks = first_cells(first[:5])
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
    stacked = rows_by_label(list(islice(rows, n_about_samples)), 0, len(header.cells))
    layout = Layout(f"GCT {version}", places=frozenset(range(1 + n_about_genes)), is_complete=True)
    return replace(RawTable.of(layout, header, rows, stacked), declared_shape=(n_genes, n_samples))
