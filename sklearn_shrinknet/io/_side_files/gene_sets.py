"""Read gene lists, and gene sets in the GMT format."""

import os
import re
from itertools import zip_longest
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
from .tables import has_ending, read_rows, unnumbered

_LIST_HEADER = re.compile(r"x|genes?|(gene[ _.]?)?(symbol|name|id)s?", re.IGNORECASE)


def read_gene_sets(
    path: str | os.PathLike[str], X: Any = None, *, encoding: str | None = None
) -> dict[str, list[str]]:
    """Read a GMT file, as MSigDB, Enrichr and Reactome offer them.

    Each line holds a set's name, a description and its genes, separated by tabs.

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
    rows = _uncommented(read_rows(Path(path).expanduser(), encoding, "\t"))
    if not any(any(row.cells[2:]) for row in rows):
        raise ValueError(
            "This is no GMT file: each line needs a set's name, a description and its genes, "
            "separated by tabs."
        )
    sets: dict[str, list[str]] = {}
    for line, (name, *rest) in rows:
        # Enrichr may follow a gene with its weight.
        genes = list(dict.fromkeys(re.sub(r",[\d.]+$", "", gene) for gene in rest[1:] if gene))
        if not name or not rest or set(sets.setdefault(name, genes)) != set(genes):
            fault = "repeats the name of another set" if name and rest else "has no name or no tabs"
            raise ValueError(
                f"Line {line} ({first_few([name[:40]])}) {fault}. Correct or remove it."
            )
    return sets if X is None else _among_genes(sets, names_of(X), Path(path).name)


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
        return list(
            dict.fromkeys(
                gene for genes in read_gene_sets(path, encoding=encoding).values() for gene in genes
            )
        )
    rows = _uncommented(read_rows(path, encoding))
    columns = (
        [rows[0].cells]
        if len(rows) == 1
        else zip_longest(*(row.cells for row in unnumbered(rows)), fillvalue="")
    )
    lists = [[name for name in column if name] for column in columns] or [[]]
    cells = (name for names in lists for name in names)
    known = set() if data is None else set(match_names(cells, data.genes, data.aliases).found)
    best = max(lists, key=lambda names: len(known.intersection(names)))
    # Genes that lie across the columns, as in a GMT file by another name, all count.
    if (
        len(lists) > 2
        and not known.intersection(lists[0])
        and len(known) > 3 * len(known.intersection(best))
    ):
        best = list(dict.fromkeys(name for names in lists[2:] for name in names))
    return [name for name in best if name in known or not _LIST_HEADER.fullmatch(name)]


def _uncommented(rows: list[Row]) -> list[Row]:
    return [row for row in rows if not is_marked(row.cells[0])]
