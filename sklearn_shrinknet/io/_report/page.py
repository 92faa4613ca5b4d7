"""Assemble the report."""

import json
import re
from collections.abc import Collection, Iterable, Mapping
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

from ..._differential import DifferentialGraph
from ..._extras import require
from ..._gene_modules import GeneModules
from ..._messages import printable
from ..._results import Result, network_of
from .._writers.tables import PathLike
from .data import page_data
from .prose import CITATION, graph_of, methods, what_was_fitted, what_was_found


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
    result = (
        graph if isinstance(graph, GeneModules | DifferentialGraph) else GeneModules()._adopt(graph)
    )
    if gene_sets is not None and not isinstance(result, GeneModules):
        raise ValueError(
            "gene_sets name modules, and a comparison of groups has none. Leave them out."
        )
    enrichment = None if gene_sets is None else result.enrichment(gene_sets)
    source = result if isinstance(result, DifferentialGraph) else graph_of(result)
    call = f"{' '.join(repr(graph).split())}.fit(X{', y' * isinstance(graph, DifferentialGraph)}"
    call += ")" if graph_of(result)._adjustment_ is None else ", covariates=covariates)"
    write_page(
        result,
        path,
        enrichment,
        title,
        [what_was_fitted(result)],
        getattr(source, "_findings_", []),
        call,
    )


def write_page(
    result: Result,
    path: PathLike,
    enrichment: Any,
    title: str | None,
    steps: list[str],
    warnings: list[str],
    command: str,
) -> None:
    """Write the report of a run that took these ``steps``, and that ``command`` repeats."""
    own, default = (
        files(__package__),
        "Differences between networks" if isinstance(result, DifferentialGraph) else "Gene network",
    )
    data = json.dumps(page_data(result, enrichment), separators=(",", ":"), allow_nan=False)
    parts = {
        "title": _text(title or default),
        "steps": _items(steps),
        "warnings": f'<div class="warnings"><h2>Warnings</h2><ul>{_items(warnings)}</ul></div>'
        if warnings
        else "",
        "found": _items(what_was_found(result)),
        "methods": _text(methods(result, enrichment is not None)),
        "citation": _text(CITATION),
        "command": _text(command),
        "data": data.replace("<", r"\u003c"),  # so that no name can end the script
        "renderer": re.sub(
            r"(?i)<(/script|!--)", r"\\x3c\1", require("plotly.offline", "report").get_plotlyjs()
        ),
        "style": (own / "page.css").read_text(encoding="utf-8"),
        "script": "\n".join(
            (own / name).read_text(encoding="utf-8") for name in ("drawing.js", "explorer.js")
        ),
    }
    page = Template((own / "page.html").read_text(encoding="utf-8")).substitute(parts)
    Path(path).write_text(page, encoding="utf-8")


def _text(text: str) -> str:
    return escape(printable(text))


def _items(lines: Iterable[str]) -> str:
    return "".join(f"<li>{_text(line)}</li>" for line in lines)
