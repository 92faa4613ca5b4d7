"""Assemble the report of a network or of a comparison, and write it."""

from collections.abc import Collection, Mapping
from string import Template
from typing import Any

from ..._results.analysis import Analysis, analyse
from ..._results.summary import what_was_fitted
from ..._results.views import Result, view_of
from ..files.replacing import PathLike, write_text
from .data import page_data
from .markup import embedded_json, items, own_file, paragraphs, text, warning_box
from .methods import CITATION, methods
from .opening import contents, findings, trust

_STYLES = ("page.css", "explorer.css")
#: In ``scripts/``. They share one scope, and each may use at once what those before it define.
_SHARED_SCRIPTS = (
    "numbers",
    "data",
    "elements",
    "tables",
    "colours",
    "figures",
    "saving",
    "charts",
    "annotations",
    "layout",
    "networks",
    "noise",
    "views/methods",
    "views/samples",
    "views/search",
)
_NETWORK_SCRIPTS = (
    "network/edges",
    "network/heatmap",
    "network/traits",
    "network/tiling",
    "network/map",
    "network/views/overview",
    "network/views/edges",
    "network/views/family",
    "network/views/gene",
    "network/views/module",
    "network/views/traits",
    "network/views",
)
_COMPARISON_SCRIPTS = (
    "comparison/changes",
    "comparison/views/overview",
    "comparison/views/module",
    "comparison/views/gene",
    "comparison/views/edge",
    "comparison/views",
)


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
        What to show, alone or at the end of a pipeline. For a graph estimator, modules are found
        with the defaults of `GeneModules`.
    path : str or path-like
        The file, which is replaced if it exists.
    X : {array-like, sparse matrix, data frame, AnnData}, default=None
        The data that were given to ``fit``, to show the samples and each module's expression.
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
        view_of(graph),
        X,
        y,
        covariates=covariates,
        subjects=subjects,
        gene_sets=gene_sets,
        traits=traits,
        title=title,
    )
    write_text(path, render_page(analysis))


def render_page(analysis: Analysis) -> str:
    is_comparison = analysis.view.kind == "comparison"
    default_title = "Differences between networks" if is_comparison else "Gene network"
    parts = {
        "title": text(analysis.title or default_title),
        "fitted": text(what_was_fitted(analysis.view)),
        "found": paragraphs(findings(analysis)),
        "trust": paragraphs(trust(analysis)),
        "warnings": warning_box(analysis.warnings),
        "methods": text(methods(analysis)),
        "citation": text(CITATION),
        "steps": items(analysis.steps),
        "command": text(analysis.command),
        "contents": text(contents(analysis)),
        "data": embedded_json(page_data(analysis)),
        "style": "\n".join(map(own_file, _STYLES)),
        "script": _script(_COMPARISON_SCRIPTS if is_comparison else _NETWORK_SCRIPTS),
    }
    return Template(own_file("page.html")).substitute(parts)


def _script(own_scripts: tuple[str, ...]) -> str:
    names = [*_SHARED_SCRIPTS, *own_scripts, "navigation"]
    return "\n".join(own_file(f"scripts/{name}.js") for name in names)
