"""Assemble the page of a replication in a second cohort. It needs no scripts."""

import math
from collections.abc import Mapping
from string import Template
from typing import Any

from ... import __version__
from ..._results.replication import ReplicationView
from ..._results.summary import describe_replication
from .markup import items, own_file, paragraphs, text, warning_box

_EDGES_SHOWN = 50
_METHODS = (
    "The network was tested in a second cohort with sklearn-shrinknet {version}, without being "
    "refitted. Each gene was regressed on its neighbours in the network by least squares, and "
    "each edge was given the mean of its two t values. The share of noise is twice the share of "
    "edges whose sign changed."
)
_MODULE_METHODS = (
    " The mean correlation of each module's genes was compared with that of 1,999 random sets of "
    "as many of the network's genes, and the p-values were adjusted by the method of Benjamini "
    "and Hochberg."
)


def render_replication(view: ReplicationView, title: str, record: Mapping[str, Any]) -> str:
    has_edges = len(view.edges) > 0
    methods = _METHODS.format(version=__version__)
    if view.has_modules:
        methods += _MODULE_METHODS
    parts = {
        "title": text(title),
        "style": own_file("page.css"),
        "found": paragraphs(describe_replication(view)),
        "warnings": warning_box(record["warnings"]),
        "noise": _noise(view) if has_edges else "",
        "modules": _modules(view.modules) if view.has_modules else "",
        "edges": _edges(view.strongest_edges(_EDGES_SHOWN)) if has_edges else "",
        "missing": _missing(view.missing_genes),
        "methods": text(methods),
        "steps": items(record["notes"]),
        "command": text(record["command"]),
    }
    return Template(own_file("replication.html")).substitute(parts)


def _noise(view: ReplicationView) -> str:
    rows = []
    for subset in [*view.subsets(), view.all_edges()]:
        row = {
            "Which": _words(subset.name.capitalize()),
            "Edges": _number(subset.n_edges, ","),
            "Noise": _number(subset.noise_share, ".0%"),
            "Same sign": _number(subset.same_sign, ".0%"),
            "": _bar(subset.same_sign, chance=0.5, holds=True),
        }
        rows.append(row)
    note = "The bar is the share of edges that keep their sign. The black line is chance."
    return _section("noise", "Edges", note, rows)


def _modules(modules: Any) -> str:
    rows = []
    for module in modules.itertuples():
        verdict = "yes" if module.preserved else "no"
        if math.isnan(module.q_value):
            verdict = "not tested"
        row = {"Module": _number(module.module, "d"), "Hub": _words(module.hub)}
        if "gene_set" in modules:
            row["Gene set"] = _words(module.gene_set)
        row["Genes found"] = f'<td class="number">{module.n_found:,} of {module.size:,}</td>'
        row["Correlation"] = _number(module.mean_correlation, ".2f")
        row[""] = _bar(module.mean_correlation, module.of_random_genes, holds=module.preserved)
        row["q-value"] = _number(module.q_value, ".2g")
        row["Preserved"] = _words(verdict)
        rows.append(row)
    note = (
        "The bar is the mean correlation of a module's genes in the second cohort, from 0 to 1. "
        "The black line is that of random genes."
    )
    return _section("modules", "Modules", note, rows)


def _edges(edges: Any) -> str:
    rows = []
    for edge in edges.itertuples():
        row = {
            "Gene": _words(edge.source),
            "Partner": _words(edge.target),
            "Sign": _words("+" if edge.sign > 0 else "−"),
            "Correlation here": _number(edge.correlation, ".2f"),
            "t value": _number(edge.t_value, ".1f"),
            "Same sign": _words("yes" if edge.same_sign else "no"),
        }
        rows.append(row)
    note = (
        "The t value is positive where the sign holds. Above 2, the second cohort supports the "
        "edge by itself. edges.tsv has all the edges."
    )
    return _section("edges", "The strongest edges", note, rows)


def _missing(genes: list[Any]) -> str:
    if not genes:
        return ""
    listed = text(", ".join(map(str, genes)))
    summary = f"<summary>{len(genes):,} are missing or constant in the second cohort</summary>"
    return f'<section id="missing"><h2>Genes</h2><details>{summary}{listed}</details></section>'


def _section(name: str, heading: str, note: str, rows: list[dict[str, str]]) -> str:
    """Make a table of rows, each of which maps the headers to cells."""
    headers = []
    for header, cell in rows[0].items():
        kind = ' class="number"' if cell.startswith('<td class="number"') else ""
        headers.append(f"<th{kind}>{header}</th>")
    lines = [f"<tr>{''.join(headers)}</tr>"]
    for row in rows:
        lines.append(f"<tr>{''.join(row.values())}</tr>")
    return (
        f'<section id="{name}"><h2>{heading}</h2><p class="note">{note}</p>'
        f'<div class="wide" tabindex="0"><table>{"".join(lines)}</table></div></section>'
    )


def _words(words: Any) -> str:
    return f"<td>{text(words)}</td>"


def _number(value: float, style: str) -> str:
    shown = "" if math.isnan(value) else format(value, style)
    return f'<td class="number">{shown}</td>'


def _bar(value: float, chance: float, *, holds: bool) -> str:
    if math.isnan(value):
        return "<td></td>"
    kind = "holds" if holds else "fails"
    bar = f'<span class="{kind}" style="width:{max(value, 0):.1%}"></span>'
    mark = f'<span class="chance" style="left:{max(chance, 0):.1%}"></span>'
    return f'<td><div class="bar">{bar}{mark}</div></td>'
