"""Assemble the report of a network, a comparison or a replication, and write it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from string import Template
from typing import Any

from ..._input.history import History
from ..._messages import counted
from ..._results.analysis import Analysis, analyse
from ..._results.replication import ReplicationView
from ..._results.summary import what_was_fitted
from ..._results.views import Result, view_of
from ..files.replacing import PathLike, write_text
from .data import page_data, replication_page_data
from .markup import Paragraph, embedded_json, items, own_file, paragraphs, text, warning_box
from .methods import CITATION, methods, methods_of_replication
from .opening import contents, findings, module_cautions, replicated, trust, trust_in_replication

_STYLES = ("page.css", "explorer.css")
#: In ``scripts/``. They share one scope, and each may use at once what those before it define.
_SHARED_SCRIPTS = (
    "numbers",
    "data",
    "address",
    "elements",
    "saving",
    "tables",
    "colours",
    "drawing",
    "figures",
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
_REPLICATION_SCRIPTS = (
    "network/edges",
    "replication/columns",
    "replication/views/overview",
    "replication/views/details",
    "replication/views",
)


@dataclass(frozen=True)
class Page:
    """What one kind of page gives to the frame that all share. No text here is markup."""

    title: str
    subtitle: str
    found: list[Paragraph]
    trust: list[Paragraph]
    warnings: list[Paragraph]
    methods: str
    steps: list[str]
    command: str
    contents: str
    data: dict[str, Any]
    scripts: tuple[str, ...]  # its own, of which one defines `ownViews`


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
    view = analysis.view
    if view.kind == "comparison":
        title = f"Networks of {' and '.join(map(str, view.groups))}"
        scripts: tuple[str, ...] = _COMPARISON_SCRIPTS
    else:
        genes = counted(len(view.genes), "gene")
        title = f"Network of {genes} in {counted(view.n_samples, 'sample')}"
        scripts = _NETWORK_SCRIPTS
    warnings: list[Paragraph] = [[message] for message in analysis.warnings]
    page = Page(
        title=analysis.title or title,
        subtitle=what_was_fitted(view),
        found=findings(analysis),
        trust=trust(analysis),
        warnings=[*warnings, *module_cautions(analysis)],
        methods=methods(analysis),
        steps=analysis.steps,
        command=analysis.command,
        contents=contents(has_samples=analysis.X is not None),
        data=page_data(analysis),
        scripts=scripts,
    )
    return _render(page)


def render_replication(
    view: ReplicationView, history: History, title: str | None, record: Mapping[str, Any]
) -> str:
    """``history`` is that of the second cohort, and ``record`` the content of ``run.json``."""
    genes = counted(view.n_genes, "gene")
    samples = counted(view.n_samples, "sample")
    page = Page(
        title=title or f"A network of {genes} in a second cohort of {samples}",
        subtitle=f"Tested a network of {genes} and {counted(view.n_edges, 'edge')} in {samples}.",
        found=replicated(view),
        trust=trust_in_replication(view),
        warnings=[[message] for message in record["warnings"]],
        methods=methods_of_replication(view, history),
        steps=record["notes"],
        command=record["command"],
        contents=contents(has_samples=False),
        data=replication_page_data(view, history),
        scripts=_REPLICATION_SCRIPTS,
    )
    return _render(page)


def _render(page: Page) -> str:
    scripts = [*_SHARED_SCRIPTS, *page.scripts, "navigation"]
    parts = {
        "title": text(page.title),
        "subtitle": text(page.subtitle),
        "found": paragraphs(page.found),
        "trust": paragraphs(page.trust),
        "warnings": warning_box(page.warnings),
        "methods": text(page.methods),
        "citation": text(CITATION),
        "steps": items(page.steps),
        "command": text(page.command),
        "contents": text(page.contents),
        "data": embedded_json(page.data),
        "style": "\n".join(map(own_file, _STYLES)),
        "script": "\n".join(own_file(f"scripts/{name}.js") for name in scripts),
    }
    return Template(own_file("page.html")).substitute(parts)
