"""The public readers of gene lists and prior networks, which match their names to the data."""

import os
import warnings
from pathlib import Path
from typing import Any

from .._input.containers import names_of
from .._input.history import logger
from .._input.names import match_names
from .._messages import counted
from ._side_files import gene_sets, pairs


def read_gene_list(
    path: str | os.PathLike[str], X: Any = None, *, encoding: str | None = None
) -> list[str]:
    """Read a list of genes: one per line, a column of a table, or all the genes of a GMT file.

    Parameters
    ----------
    path : str or path-like
        A text file or a workbook.
    X : data frame or AnnData, default=None
        The expression values. Of several columns, the one that has most of their genes is read.
    encoding : str, default=None
        The code page of text that is neither UTF-8 nor UTF-16.

    Returns
    -------
    genes : list of str
        For the ``gene_list`` of `preprocessing.prepare_expression`.

    Examples
    --------
    >>> from pathlib import Path
    >>> from sklearn_shrinknet.io import read_gene_list
    >>> _ = Path("genes.txt").write_text("symbol\\nTP53\\nMDM2\\n")
    >>> read_gene_list("genes.txt")
    ['TP53', 'MDM2']
    """
    data = None if X is None else names_of(X)
    return gene_sets.read_gene_list(Path(path).expanduser(), encoding, data)


def read_pairs(
    path: str | os.PathLike[str], X: Any = None, *, encoding: str | None = None
) -> list[tuple[Any, Any]]:
    """Read known interactions: an edge list, an adjacency matrix or a SIF file.

    Parameters
    ----------
    path : str or path-like
        A text file or a workbook, such as an export of STRING, BioGRID or OmniPath.
    X : data frame or AnnData, default=None
        The expression values. The two columns that join most of their genes are read, and those
        genes get the names that they have in ``X``.
    encoding : str, default=None
        The code page of text that is neither UTF-8 nor UTF-16.

    Returns
    -------
    pairs : list of (str, str)
        For the ``prior_network`` of `ShrinkNetGraph`.

    Examples
    --------
    >>> from pathlib import Path
    >>> from sklearn_shrinknet.io import read_pairs
    >>> _ = Path("known.tsv").write_text("source\\ttarget\\nTP53\\tMDM2\\n")
    >>> read_pairs("known.tsv")
    [('TP53', 'MDM2')]
    """
    data = None if X is None else names_of(X)
    written = pairs.read_pairs(Path(path).expanduser(), encoding, data)
    if not written:
        warnings.warn(f"{path} lists no pairs, so a fit with it is the ordinary one.", stacklevel=2)
    if data is None:
        return list(written)

    wanted = [name for pair in written for name in pair]
    matches = match_names(wanted, data.genes, data.aliases)
    for note in matches.describe(str(path)):
        logger.info(note)
    if matches.ambiguous:
        warnings.warn(f"In {path}:{matches.doubts()}", stacklevel=2)

    renamed = []
    usable = set()
    for first, second in written:
        pair = (matches.found.get(first, first), matches.found.get(second, second))
        renamed.append(pair)
        if first in matches.found and second in matches.found and pair[0] != pair[1]:
            usable.add(frozenset(pair))
    logger.info(f"The prior network has {counted(len(usable), 'pair')} among these genes.")
    return renamed
