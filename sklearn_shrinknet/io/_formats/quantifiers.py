"""Read one sample's file from HTSeq, featureCounts, STAR, Salmon, kallisto or RSEM."""

import re
from dataclasses import dataclass
from itertools import dropwhile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._options import ReadOptions
from .._tables.grid import RawTable, check_cells, parse_grid
from .._tables.layout import Layout
from .._text.compression import first_bytes, read_bytes
from .._text.decoding import decode
from .._text.delimited import Row, detect_delimiter, split_rows, trimmed
from .._text.numbers import looks_numeric, parse_number

STRANDS = ("unstranded", "stranded_first", "stranded_second")
_FIRST_BYTES = 2**17
_FIRST_LINES = 40


@dataclass(frozen=True)
class Quantifier:
    name: str
    #: A regular expression for the start of the first row, with a space between its cells.
    start: str
    #: The columns that can be read, the usual one first. By default, the last column.
    measures: tuple[str, ...] = ()
    #: Stands in for the header, if the program writes none.
    header: tuple[str, ...] = ()


QUANTIFIERS = (
    Quantifier("featureCounts", "Geneid Chr Start End Strand Length "),
    Quantifier("STAR", r"N_unmapped( \d\S*){3,}$", STRANDS, header=("gene", *STRANDS)),
    Quantifier(
        "GDC",  # STAR's counts, as the Genomic Data Commons gives them
        "gene_id gene_name gene_type unstranded ",
        (*STRANDS, "tpm_unstranded", "fpkm_unstranded", "fpkm_uq_unstranded"),
    ),
    Quantifier("Salmon", "Name Length EffectiveLength TPM NumReads", ("NumReads", "TPM")),
    Quantifier("kallisto", "target_id length eff_length est_counts tpm", ("est_counts", "tpm")),
    Quantifier(
        "RSEM",
        r"(gene_id transcript_id\(s\)|transcript_id gene_id) length effective_length ",
        ("expected_count", "TPM", "FPKM"),
    ),
)
#: HTSeq's files, and any others with a gene's names and then one value on each line.
NAME_AND_VALUE = Quantifier("HTSeq", "")


class Counts(NamedTuple):
    names: dict[str, np.ndarray]  # of the genes, by header
    values: np.ndarray  # (n_genes, n_measures)

    @property
    def ids(self) -> np.ndarray:
        return next(iter(self.names.values()))


@dataclass(frozen=True)
class SampleFile:
    path: Path
    quantifier: Quantifier
    delimiter: str
    header: Row
    first_rows: list[Row]  # of data

    @property
    def first_genes(self) -> set[str]:
        return {row.cells[0] for row in self.first_rows}

    def read(self, measures: list[str], options: ReadOptions) -> Counts:
        """Read the columns ``measures``, or else the last one."""
        header = self.header.cells
        absent = [measure for measure in measures if measure not in header]
        if absent:
            raise ValueError(f"It has no column {absent[0]!r}. Count all samples in the same way.")
        if sum(name.endswith((".bam", ".sam")) for name in header) > 1:
            raise ValueError("It is a table of several samples, which can be read by itself.")
        columns = [header.index(measure) for measure in measures] or [len(header) - 1]
        naming = [0]
        naming += [c for c in range(1, len(header)) if header[c] in ("gene_name", "gene_id")]
        lines = decode(read_bytes(self.path), options.encoding).split("\n")
        cells = RawTable(
            Layout(self.quantifier.name, places=frozenset(naming)),
            self.header,
            self.first_rows,
            split_rows(lines, self.delimiter, self.first_rows[-1].line),
            lines=lines,
            delimiter=self.delimiter,
        )
        grid = parse_grid(cells, options.decimal)
        names = {header[column]: grid.names(column) for column in naming}
        counts = Counts(names, grid.values[:, columns])
        for column in columns:
            check_cells(grid, [column], counts.ids, np.ones(len(grid.lines), dtype=bool))
        return counts


def recognise(path: Path, encoding: str | None) -> SampleFile | None:
    """Tell from its first lines whether a file holds one sample's values."""
    rows, delimiter = _first_rows(path, encoding)
    if len(rows) < 2:
        return None
    first = Row(rows[0].line, [cell.strip() for cell in rows[0].cells])
    for quantifier in QUANTIFIERS:
        if not re.match(quantifier.start, " ".join(first.cells)):
            continue
        if quantifier.header:
            return SampleFile(path, quantifier, delimiter, Row(1, list(quantifier.header)), rows)
        return SampleFile(path, quantifier, delimiter, first, rows[1:])
    width = len(rows[1].cells)
    is_summary = first.cells[0] == "Status"  # which featureCounts writes beside its counts
    if is_summary or width > 4:
        return None
    if sum(_is_name_and_value(row.cells) for row in rows[1:]) < 0.9 * len(rows[1:]):
        return None
    header = ["gene", "gene_name", "gene_type"][: width - 1]
    header.append("value")
    has_header = len(first.cells) != width or not first.cells[0] or not _is_value(first.cells[-1])
    body = rows[1:] if has_header else rows
    return SampleFile(path, NAME_AND_VALUE, delimiter, Row(first.line, header), body)


def _first_rows(path: Path, encoding: str | None) -> tuple[list[Row], str]:
    """Return some rows and their delimiter; no rows, if the file is no text."""
    start = first_bytes(path, _FIRST_BYTES)
    try:
        lines = decode(start, encoding).split("\n")
        if len(start) == _FIRST_BYTES:
            lines.pop()  # which is cut short
        lines = lines[:_FIRST_LINES]
        delimiter = detect_delimiter(lines)
        rows = list(split_rows(lines, delimiter))
    except ValueError:
        return [], ""
    rows = [row for row in rows if not row.cells[0].startswith(("#", "sep="))]
    rows = list(dropwhile(lambda row: not any(row.cells[1:]), rows))  # a title has a single cell
    width = max((len(trimmed(row.cells)) for row in rows), default=0)
    return [Row(line, cells[:width]) for line, cells in rows], delimiter


def _is_name_and_value(cells: list[str]) -> bool:
    if len(cells) < 2 or " " in cells[0].strip():
        return False
    # After a gene's id, HTSeq may give its symbol and then its chromosome.
    return _is_value(cells[-1]) and (len(cells) == 2 or not looks_numeric(cells[1]))


def _is_value(cell: str) -> bool:
    return looks_numeric(cell) or (bool(cell) and parse_number(cell) is not None)
