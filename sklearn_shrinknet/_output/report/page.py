"""Assemble the report."""

from string import Template

from ..._estimators.differential import DifferentialGraph
from ..._results.analysis import Analysis
from ..._results.summary import what_was_fitted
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


def render_page(analysis: Analysis) -> str:
    is_comparison = isinstance(analysis.result, DifferentialGraph)
    default_title = "Differences between networks" if is_comparison else "Gene network"
    parts = {
        "title": text(analysis.title or default_title),
        "fitted": text(what_was_fitted(analysis.result)),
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
