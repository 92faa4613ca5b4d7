"""Write the report of a fit that was made in Python."""

from collections.abc import Collection, Mapping
from typing import Any

from ..._report.page import render_page
from ..._results.analysis import analyse
from ..._results.network import Result
from .replacing import PathLike, write_text


def write_report(
    graph: Result,
    path: PathLike,
    *,
    gene_sets: Mapping[str, Collection[Any]] | None = None,
    title: str | None = None,
) -> None:
    """Write one HTML file in which to explore a result.

    It works offline, makes no request, and can be sent to a colleague. It holds the names of the
    genes and their edges, and none of the expression values.

    Parameters
    ----------
    graph : fitted graph estimator, GeneModules or DifferentialGraph
        What to show. For a graph estimator, modules are found with the defaults of `GeneModules`.
    path : str or path-like
        The file, which is replaced if it exists.
    gene_sets : dict, default=None
        From each set's name to its genes. The page lists the sets that each module is enriched in.
    title : str, default=None
        The page's heading.

    Examples
    --------
    >>> from sklearn_shrinknet import ShrinkNetGraph, io
    >>> from sklearn_shrinknet.datasets import load_pbmc
    >>> graph = ShrinkNetGraph().fit(load_pbmc(as_frame=True).data)
    >>> io.write_report(graph, "report.html", title="Blood cells")
    """
    write_text(path, render_page(analyse(graph, gene_sets=gene_sets, title=title)))
