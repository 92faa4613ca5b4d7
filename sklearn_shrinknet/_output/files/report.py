"""Write the report of a fit that was made in Python."""

from collections.abc import Collection, Mapping
from typing import Any

from ..._results.analysis import analyse
from ..._results.network import Result
from ..report.page import render_page
from .replacing import PathLike, write_text


def write_report(
    graph: Result,
    path: PathLike,
    X: Any = None,
    y: Any = None,
    *,
    covariates: Any = None,
    subjects: Any = None,
    traits: Any = None,
    gene_sets: Mapping[str, Collection[Any]] | None = None,
    title: str | None = None,
) -> None:
    """Write one HTML file in which to explore a result.

    It works offline, makes no request, and can be sent to a colleague. It holds the names of the
    genes and their edges. Only if ``X`` is given does it hold expression values, and the samples'
    names, traits and covariates.

    Parameters
    ----------
    graph : fitted graph estimator, GeneModules or DifferentialGraph
        What to show. For a graph estimator, modules are found with the defaults of `GeneModules`.
    path : str or path-like
        The file, which is replaced if it exists.
    X : {array-like, sparse matrix, data frame, AnnData}, default=None
        The values that were fitted, to show the samples and each module's expression in them.
    y : array-like of shape (n_samples,), default=None
        For a comparison: the groups that were fitted. With ``X``, they give the scatter plots
        behind the changed edges.
    covariates, subjects : array-like, default=None
        Those of the fit, if ``X`` is given.
    traits : data frame, default=None
        Traits of the samples to relate the modules to, as in `GeneModules.associate`.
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
    analysis = analyse(
        graph,
        X,
        y,
        covariates=covariates,
        subjects=subjects,
        gene_sets=gene_sets,
        traits=traits,
        title=title,
    )
    write_text(path, render_page(analysis))
