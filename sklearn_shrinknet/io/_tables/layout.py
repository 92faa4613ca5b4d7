"""What a format defines about its table: orientation, annotation columns and flagged rows.

Headers are given as regular expressions over their words in lower case, so that one expression
matches ``Protein.Group``, ``protein_group`` and ``Protein group``.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .._options import ReadOptions
from .._text.decoding import words_of


class Flag(NamedTuple):
    """A field with which an export marks rows or columns as decoys, controls or the like."""

    what: str  # as in "Dropped decoys"
    field: str  # the header of the column, or of the stacked row, that marks them
    mark: str  # a regular expression for the cell, in any case


@dataclass(frozen=True)
class Layout:
    """What a format defines. Whatever it leaves open is decided by `annotation_rule`."""

    name: str
    #: The layout is recognised if the table has all of these headers, and starts with the next.
    signature: tuple[str, ...] = ()
    first_header: str = ".*"
    genes: str | None = "rows"
    #: The annotation columns, by header and by index.
    annotations: str | None = None
    places: frozenset[int] = frozenset()
    #: This column and all before it are annotations.
    last_annotation: str | None = None
    #: If samples are named after their files, the columns before the first are annotations.
    file_ending: str | None = None
    #: Whether all the remaining columns are expression values.
    is_complete: bool = False
    #: The columns that name the rows, the best first.
    names: tuple[str, ...] = ()
    flags: tuple[Flag, ...] = ()
    #: The rows that have nothing in this column describe the samples.
    filled_for_genes: str | None = None
    zero_is_missing: bool = False
    #: Chooses among several measures, and returns the prefix of its headers and their indices.
    choose_measure: Callable[[Sequence[str], ReadOptions], tuple[str, list[int]]] | None = None
    #: For a long table, the headers of the sample, the gene and the value.
    long_columns: tuple[str, str, str] | None = None


def find_columns(header: Sequence[str], *patterns: str | None) -> list[int]:
    """Return the indices of the headers that match, in the order of the ``patterns``."""
    places = []
    for pattern in filter(None, patterns):
        fits = re.compile(pattern).fullmatch
        places += [place for place, cell in enumerate(header) if fits(words_of(cell))]
    return places


def annotation_columns(layout: Layout, header: Sequence[str]) -> set[int]:
    """Return the indices of the columns that the layout defines as annotations."""
    places = {*layout.places, *find_columns(header, layout.annotations)}
    for last in find_columns(header, layout.last_annotation):
        places.update(range(last + 1))
    if layout.file_ending:
        files = find_columns(header, f".+ ({layout.file_ending})")
        if 2 * len(files) > len(header) - len(places):
            places.update(range(files[0]))
    return places
