"""The exports that are recognised by their header, each declared as a `Layout`.

A program that needs code as well has its own module, which declares its layout.
"""

import re
from collections.abc import Sequence

from .._tables.layout import Flag, Layout
from .._text.decoding import words_of
from .maxquant import MAXQUANT
from .olink import OLINK_LONG

LAYOUTS = (
    MAXQUANT,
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
        flags=(
            Flag(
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
        flags=(
            Flag("means of samples", "batch id", "average|stdev"),
            Flag("control samples", "file type", "blank|qc|standard"),
        ),
    ),
    OLINK_LONG,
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
