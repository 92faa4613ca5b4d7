"""Write the report of a fit that was made in Python."""

from collections.abc import Collection, Mapping
from typing import Any

from ..._estimators.base import BaseGraph
from ..._estimators.differential import DifferentialGraph
from ..._estimators.gene_modules import GeneModules
from ..._report.page import Contents, render_page
from ..._results.network import Result, graph_of, network_of
from ..._results.summary import what_was_fitted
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
    network_of(graph)  # refuses what is not fitted
    result = with_modules(graph)
    contents = Contents(
        result=result,
        enrichment=enrichment_of(result, gene_sets),
        title=title,
        steps=[what_was_fitted(result)],
        warnings=findings_of(result),
        command=python_call(graph),
    )
    write_text(path, render_page(contents))


def with_modules(result: Result) -> GeneModules | DifferentialGraph:
    return GeneModules.from_graph(result) if isinstance(result, BaseGraph) else result


def enrichment_of(
    result: GeneModules | DifferentialGraph, gene_sets: Mapping[str, Collection[Any]] | None
) -> Any:
    if gene_sets is None:
        return None
    if not isinstance(result, GeneModules):
        raise ValueError(
            "gene_sets name the modules of one network, not a comparison of groups. Leave them out."
        )
    return result.enrichment(gene_sets)


def findings_of(result: GeneModules | DifferentialGraph) -> list[str]:
    return result.graph_.findings_ if isinstance(result, GeneModules) else result.findings_


def python_call(result: Result) -> str:
    """Write out the line of Python that repeats a fit."""
    arguments = ["X"]
    if isinstance(result, DifferentialGraph):
        arguments.append("y")
    if graph_of(result).training_.adjustment is not None:
        arguments.append("covariates=covariates")
    estimator = " ".join(repr(result).split())
    return f"{estimator}.fit({', '.join(arguments)})"
