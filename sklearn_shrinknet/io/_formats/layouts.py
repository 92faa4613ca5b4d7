"""The known exports that their header gives away, each as a declaration.

Headers are written as regular expressions over their words in lower case, so that
``Protein.Group``, ``protein_group`` and ``Protein group`` are one.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .._choices import Choices
from .._text.decoding import words_of
from . import maxquant


class Skip(NamedTuple):
    """Rows or columns that the export itself marks as no genes, or no samples."""

    what: str  # as in "Dropped decoys"
    field: str  # the header of the column, or of the stacked row, that marks them
    mark: str  # a regular expression for the cell, in any case


@dataclass(frozen=True)
class Layout:
    """What a format fixes. Whatever it leaves open, the rule in `_roles.rule` decides."""

    name: str
    #: It is recognised by having all of these headers, and by starting with this one.
    signature: tuple[str, ...] = ()
    first_header: str = ".*"
    genes: str | None = "rows"
    #: The columns that are no data: by header, and by place.
    annotations: str | None = None
    places: frozenset[int] = frozenset()
    #: Nor are this one and all before it.
    last_annotation: str | None = None
    #: If samples are named after their files, the columns before the first are no data.
    file_ending: str | None = None
    #: Every other column is data.
    is_complete: bool = False
    #: The columns that name the rows, the best first.
    names: tuple[str, ...] = ()
    skips: tuple[Skip, ...] = ()
    #: The rows that have nothing in this column describe the samples.
    filled_for_genes: str | None = None
    zero_is_missing: bool = False
    #: Of several measures of each sample, picks one: the start of its headers, and their places.
    choose_measure: Callable[[Sequence[str], Choices], tuple[str, list[int]]] | None = None
    #: For a long table, the headers of the sample, the gene and the value.
    long_columns: tuple[str, str, str] | None = None


LAYOUTS = (
    Layout(
        "MaxQuant",
        signature=("(majority )?protein ids", maxquant.ANY_MEASURE),
        is_complete=True,
        names=("protein ids", "majority protein ids", "gene names"),
        skips=(
            Skip("decoys", "reverse|decoy", r"\+"),
            Skip("decoys", "(majority )?protein ids", "REV__.*"),
            Skip("contaminants", "(potential )?contaminant", r"\+"),
            Skip("contaminants", "(majority )?protein ids", "CON__.*"),
        ),
        zero_is_missing=True,
        choose_measure=maxquant.choose_measure,
    ),
    Layout(
        "DIA-NN",
        signature=("run", "protein group", "pg maxlfq"),
        zero_is_missing=True,
        long_columns=("run", "protein group", "pg maxlfq"),
    ),
    Layout(
        "DIA-NN",
        signature=("protein group", "protein names", "genes"),
        annotations="protein (group|ids|names)|genes|first protein description|proteotypic"
        "|n (proteotypic )?sequences|(stripped|modified) sequence|precursor (charge|id)",
        file_ending="raw|d|dia|mzml|wiff",
        names=("precursor id", "protein group"),
    ),
    Layout(
        "featureCounts",
        signature=("chr", "start", "end", "strand", "length"),
        first_header="geneid",
        annotations="geneid|chr|start|end|strand|length",
        file_ending="bam|sam|cram",
        names=("geneid",),
    ),
    Layout(
        "cBioPortal",
        first_header="hugo symbol|entrez gene id",
        annotations="hugo symbol|entrez gene id",
        names=("hugo symbol", "entrez gene id"),
    ),
    Layout(
        "nCounter",
        signature=("code ?class|class name", "accession.*|probe name", "(probe |gene )?name"),
        annotations="code ?class|class name|accession.*|(probe |gene )?name|annotation"
        "|analyte type|(avg|min|max) count|cv|stddev.*|samples above threshold",
        file_ending="rcc",
        names=("(probe |gene )?name",),
        skips=(
            Skip(
                "control probes",
                "code ?class|class name",
                "(positive|negative|ligation|spike ?in|binding|purification).*",
            ),
        ),
        filled_for_genes="code ?class|class name",
    ),
    Layout(
        "Metabolon",
        signature=("biochemical( name)?|chemical name", "(super|sub) pathway|comp id"),
        annotations="(bio)?chemical( name| id)?|(super|sub) pathway|pathway sort ?order|platform"
        "|(comp|chem|lib) id|ri|mass|cas|pubchem|chemspider|kegg|(.+ )?hmdb( .+)?",
        names=("biochemical( name)?|chemical name",),
    ),
    Layout(
        "MS-DIAL",
        signature=("alignment id", "average mz", "metabolite name"),
        last_annotation="ms ms spectrum",
        names=("metabolite name", "alignment id"),
        skips=(
            Skip("means of samples", "batch id", "average|stdev"),
            Skip("control samples", "file type", "blank|qc|standard"),
        ),
    ),
    Layout(
        "Olink",
        signature=("sample ?id", "olink ?id", "npx"),
        skips=(
            Skip("control samples", "sample ?type", ".*control"),
            Skip("control samples", "sample ?id", "(control_sample|neg_ctrl|plate_ctrl).*"),
            Skip("control assays", "assay ?type", ".*ctrl"),
        ),
        long_columns=("sample ?id", "olink ?id", "npx"),
    ),
)


def find_layout(header: Sequence[str]) -> Layout | None:
    """Return the first known layout that has this header."""
    words = [words_of(cell) for cell in header]
    lines = "\n".join(words)
    for layout in LAYOUTS:
        if not re.fullmatch(layout.first_header, words[0]):
            continue
        if all(re.search(f"(?m)^(?:{needed})$", lines) for needed in layout.signature):
            return layout
    return None


def find_columns(header: Sequence[str], *patterns: str | None) -> list[int]:
    """Return the places of the headers that fit, in the order of the ``patterns``."""
    places = []
    for pattern in filter(None, patterns):
        fits = re.compile(pattern).fullmatch
        places += [place for place, cell in enumerate(header) if fits(words_of(cell))]
    return places


def annotation_columns(layout: Layout, header: Sequence[str]) -> set[int]:
    """Return the places of the columns that the layout knows to be no data."""
    places = {*layout.places, *find_columns(header, layout.annotations)}
    for last in find_columns(header, layout.last_annotation):
        places.update(range(last + 1))
    if layout.file_ending:
        files = find_columns(header, f".+ ({layout.file_ending})")
        if 2 * len(files) > len(header) - len(places):
            places.update(range(files[0]))
    return places
