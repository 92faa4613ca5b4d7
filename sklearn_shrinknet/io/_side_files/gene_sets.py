"""Read gene lists, and gene sets in the GMT format."""

import os
import re
from collections.abc import Iterable
from itertools import chain, zip_longest
from pathlib import Path
from typing import Any

from ..._input.containers import names_of
from ..._input.gene_sets import sets_among
from ..._input.history import logger
from ..._input.names import match_names
from ..._input.table import Table
from ..._messages import first_few
from .._text.comments import is_marked
from .._text.rows import Row
from .gmt import WEIGHT, read_gmt_rows
from .tables import has_ending, read_rows, unnumbered

_LIST_HEADER = re.compile(r"x|genes?|(gene[ _.]?)?(symbol|name|id)s?", re.IGNORECASE)


def read_gene_sets(
    path: str | os.PathLike[str], X: Any = None, *, encoding: str | None = None
) -> dict[str, list[str]]:
    """Read a GMT file, as MSigDB, Enrichr and Reactome offer them.

    Each line holds a set's name, a description and its genes, separated by tabs. Semicolons or
    commas will do, if the cells that contain one are quoted, as a spreadsheet does it.

    Parameters
    ----------
    path : str or path-like
        A local file, compressed or not.
    X : data frame or AnnData, default=None
        The expression values. If given, only the sets with two or more of their genes are
        returned, with those genes as ``X`` names them. It is an error if there is none.
    encoding : str, default=None
        The code page of text that is neither UTF-8 nor UTF-16.

    Returns
    -------
    gene_sets : dict
        From each set's name to the list of its genes.

    Examples
    --------
    >>> from pathlib import Path
    >>> from sklearn_shrinknet.io import read_gene_sets
    >>> _ = Path("sets.gmt").write_text("B cell receptor\\tna\\tCD79A\\tCD79B\\n")
    >>> read_gene_sets("sets.gmt")
    {'B cell receptor': ['CD79A', 'CD79B']}
    """
    rows = read_gmt_rows(Path(path).expanduser(), encoding)
    sets: dict[str, list[str]] = {}
    for line, (name, *rest) in rows:
        if not name or not rest:
            raise ValueError(_faulty_line(line, name, "has no name or no tabs"))
        genes = list(dict.fromkeys(_without_weights([gene for gene in rest[1:] if gene])))
        if set(sets.setdefault(name, genes)) != set(genes):
            raise ValueError(_faulty_line(line, name, "repeats the name of another set"))
    return sets if X is None else _among_genes(sets, names_of(X), Path(path).name)


def _faulty_line(line: int, name: str, fault: str) -> str:
    return f"Line {line} ({first_few([name[:40]])}) {fault}. Correct or remove it."


def _without_weights(members: list[str]) -> list[str]:
    """Enrichr may follow a gene with its weight: ``TP53,1.0``."""
    return [WEIGHT.sub("", member) for member in members]


def _among_genes(sets: dict[str, list[str]], data: Table, source: str) -> dict[str, list[str]]:
    columns_by_set, notes = sets_among(sets, data.genes, data.aliases)
    for note in notes:
        logger.info(note)
    logger.info(
        f"Gene sets with two or more of these genes: {len(columns_by_set):,} of {len(sets):,} in "
        f"{source}."
    )
    return {name: data.genes[columns].tolist() for name, columns in columns_by_set.items()}


def read_gene_list(path: Path, encoding: str | None = None, data: Table | None = None) -> list[str]:
    """Return the names on a file's only line, in its column with the most genes, or in its sets."""
    if has_ending(path, ".gmt"):
        return _all_of(read_gene_sets(path, encoding=encoding).values())
    lists = _columns(_uncommented(read_rows(path, encoding)))
    known = set()
    if data is not None:
        known = set(match_names(_all_of(lists), data.genes, data.aliases).found)
    best = max(lists, key=lambda names: len(known.intersection(names)))
    # Genes that lie across the columns, as in a GMT file by another name, all count.
    are_spread = len(known) > 3 * len(known.intersection(best))
    if len(lists) > 2 and are_spread and known.isdisjoint(lists[0]):
        best = _all_of(lists[2:])
    return [name for name in best if name in known or not _LIST_HEADER.fullmatch(name)]


def _columns(rows: list[Row]) -> list[list[str]]:
    """Return the filled cells of each column. A single line counts as one."""
    if len(rows) <= 1:
        return [[name for row in rows for name in row.cells if name]]
    columns = zip_longest(*(row.cells for row in unnumbered(rows)), fillvalue="")
    return [[name for name in column if name] for column in columns]


def _all_of(lists: Iterable[list[str]]) -> list[str]:
    return list(dict.fromkeys(chain.from_iterable(lists)))


def _uncommented(rows: list[Row]) -> list[Row]:
    return [row for row in rows if not is_marked(row.cells[0])]
