"""Read one sample's file from HTSeq, featureCounts, STAR, Salmon, kallisto or RSEM."""

import re
from dataclasses import dataclass
from itertools import compress, dropwhile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..._messages import first_few
from .._options import ReadOptions
from .._tables.grid import RawTable, check_cells, parse_grid
from .._tables.layout import Layout
from .._tables.vocabulary import annotation_names, is_gene_header, measure_words
from .._text.compression import first_bytes, read_bytes
from .._text.decoding import decode
from .._text.delimited import Row, detect_delimiter, split_rows, trimmed, unused_label
from .._text.numbers import looks_numeric, parse_number

STRANDS = ("unstranded", "stranded_first", "stranded_second")
_FIRST_BYTES = 2**17
_FIRST_LINES = 40
_ALIGNMENT = re.compile(r"\.(bam|sam|cram)(:|$)")


@dataclass(frozen=True)
class Quantifier:
    name: str
    #: A regular expression for the start of the first row, with a space between its cells.
    start: str
    #: The columns of values, the default first, if the program always gives them these headers.
    measures: tuple[str, ...] = ()
    #: The header to assume, if the program writes none.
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
#: HTSeq's files, and any others with a gene's names and its values on each line.
NAME_AND_VALUE = Quantifier("HTSeq", "")


class Counts(NamedTuple):
    names: dict[str, np.ndarray]  # of the genes, by header
    values: np.ndarray  # (n_genes, n_measures)

    @property
    def ids(self) -> np.ndarray:
        return next(iter(self.names.values()))


@dataclass(frozen=True)
class SampleFile:
    """A file of one sample, of which only the first lines have been read."""

    path: Path
    quantifier: Quantifier
    delimiter: str
    header: Row
    first_rows: list[Row]  # of data
    measures: list[str]  # the headers of the columns that may hold the sample's values
    has_header: bool = True

    @property
    def first_genes(self) -> set[str]:
        return {row.cells[0] for row in self.first_rows}

    def read(self, measures: list[str], options: ReadOptions, *, strict: bool) -> Counts:
        """Read the columns ``measures``. Text in them is an error if ``strict``, or else NaN."""
        header = self.header.cells
        lower = [title.lower() for title in header]
        absent = [measure for measure in measures if measure.lower() not in lower]
        if absent:
            raise ValueError(f"It has no column {absent[0]!r}. Count all samples in the same way.")
        alignments = list(filter(_ALIGNMENT.search, header))
        if len(alignments) > 1:
            raise ValueError(
                f"It has several columns of counts: {first_few(alignments, 3)}. If they are "
                "samples, give this file instead of the folder. If they are read groups of one "
                "sample, count its reads again without --byReadGroup."
            )
        columns = [lower.index(measure.lower()) for measure in measures]
        naming = [0]
        naming += [c for c in range(1, len(header)) if header[c] in ("gene_name", "gene_id")]
        lines = decode(read_bytes(self.path), options.encoding).split("\n")
        raw = RawTable(
            Layout(self.quantifier.name, places=frozenset(naming)),
            self.header,
            self.first_rows,
            split_rows(lines, self.delimiter, self.first_rows[-1].line),
            lines=lines,
            delimiter=self.delimiter,
        )
        grid = parse_grid(raw, options.decimal)
        names = {header[column]: grid.names(column) for column in naming}
        counts = Counts(names, grid.values[:, columns])
        for column in columns if strict else ():
            check_cells(grid, [column], counts.ids, np.ones(len(grid.lines), dtype=bool))
        return counts


def recognise(path: Path, encoding: str | None) -> SampleFile | None:
    """Return the file if its first lines show that it holds one sample's values, or else None."""
    rows, delimiter = _first_rows(path, encoding)
    if len(rows) < 2:
        return None
    first = Row(rows[0].line, [cell.strip() for cell in rows[0].cells])
    for quantifier in QUANTIFIERS:
        if not re.match(quantifier.start, " ".join(first.cells)):
            continue
        measures = list(quantifier.measures) or first.cells[-1:]
        if quantifier.header:
            header = Row(1, list(quantifier.header))
            return SampleFile(path, quantifier, delimiter, header, rows, measures)
        return SampleFile(path, quantifier, delimiter, first, rows[1:], measures)
    if first.cells[0] == "Status":  # the summary that featureCounts writes beside its counts
        return None
    return _names_and_values(path, delimiter, first, rows)


def _names_and_values(path: Path, delimiter: str, first: Row, rows: list[Row]) -> SampleFile | None:
    """Recognise a list of genes with one or more columns of numbers, with or without a header."""
    width = len(rows[1].cells)
    is_name = [len(cells) > 1 and " " not in cells[0].strip() for _, cells in rows[1:]]
    numeric = [column for column in range(1, width) if _is_numeric(rows[1:], column)]
    if not numeric or np.mean(is_name) < 0.9:
        return None
    has_header = len(first.cells) != width or not first.cells[0] or is_gene_header(first.cells[0])
    has_header = has_header or not _is_value(first.cells[numeric[-1]])
    titles = [""] * width
    if has_header and len(first.cells) in (width, width - 1):  # R writes no corner cell
        titles = ["", *first.cells][-width:]

    header = [f"column {column + 1}" for column in range(width)]
    header[:2] = ["gene", header[1] if 1 in numeric else "gene_name"]
    for column in numeric:
        header[column] = unused_label(titles[column], header) if titles[column] else header[column]
    measures = [header[column] for column in numeric]
    certain, likely = annotation_names(measures, "samples")
    if len(measures) > 1:
        measures = list(compress(measures, ~certain & ~likely))

    # A wider table is a sample's only if its header names measures, and not several samples.
    is_narrow = width <= 4 and numeric[-1] == width - 1 and (width == 2 or numeric[0] > 1)
    has_samples = any(re.search(r"(?i)(?<!log)\d", name) for name in measures)
    names_measures = any(map(measure_words, measures)) and not has_samples
    if not measures or not (is_narrow or names_measures):
        return None
    body = rows[1:] if has_header else rows
    return SampleFile(
        path, NAME_AND_VALUE, delimiter, Row(first.line, header), body, measures, has_header
    )


def _is_numeric(rows: list[Row], column: int) -> bool:
    """Return whether nine in ten cells of a column are numbers, or codes for missing."""
    cells = [row.cells[column] if column < len(row.cells) else "" for row in rows]
    return sum(map(_is_value, cells)) >= 0.9 * len(cells)


def _first_rows(path: Path, encoding: str | None) -> tuple[list[Row], str]:
    """Return some rows and their delimiter; no rows, if the file is not text."""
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


def _is_value(cell: str) -> bool:
    return looks_numeric(cell) or (bool(cell) and parse_number(cell) is not None)
