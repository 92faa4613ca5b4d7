"""What differs between groups of samples, and the values by which to check it."""

from typing import Any

import numpy as np

from ...._messages import printable
from ...._results.analysis import Analysis
from ...._results.comparison import ComparedModule, ComparedValues, ComparisonView, RewiredGene
from ...._results.modules import NAMING_GENES
from ....plot._style import module_colour
from .packing import EDGE_DIGITS, packed, rounded, some_of

#: So many of the changed edges, the best, come with their samples.
MOST_SCATTERS = 300
#: And so many of the rewired genes, each with one neighbour.
MOST_GENE_SCATTERS = 100
#: Of a larger group, so many samples are drawn at random.
MOST_POINTS = 500
_GENES_PER_MAP = 30


def comparison_data(analysis: Analysis) -> dict[str, Any]:
    view = analysis.comparison
    values = None
    if analysis.X is not None and analysis.y is not None:
        values = view.compared_values(analysis.values, analysis.y, analysis.covariates)
    modules = view.modules
    rewired = view.rewired_genes
    fits = view.connectedness
    described = {}
    for row, module in enumerate(modules):
        direction = _direction(view, view.module_table, row)
        described[module.number] = _module(module, direction, values)
    return {
        "modules": [described[number] for number in sorted(described)],
        "comparison": {
            "groups": [printable(label) for label in view.groups],
            "moduleOrder": [module.number for module in modules],
            "edges": _edges(view),
            "geneQ": rounded(view.gene_table()["q_value"]),
            "cautions": view.cautions,
            "fits": None if fits is None else [rounded(row) for row in fits],
            "levels": None if values is None else _levels(values),
            "rewired": [_rewired_gene(gene, values) for gene in rewired],
            "scatters": None if values is None else _scatters(view, values),
        },
    }


def _direction(view: ComparisonView, table: dict[str, np.ndarray], row: int) -> list[int] | None:
    """Give the places of the two groups that a change is between, if there are more."""
    if "from_group" not in table:
        return None
    return [view.groups.tolist().index(table[end][row]) for end in ("from_group", "to_group")]


def _module(
    module: ComparedModule, direction: list[int] | None, values: ComparedValues | None
) -> dict[str, Any]:
    correlations = None
    if values is not None:
        correlations = list(map(packed, values.correlations(module.columns[:_GENES_PER_MAP])))
    return {
        "title": ", ".join(map(printable, module.genes[:NAMING_GENES])),
        "colour": module_colour(module.number),
        "genes": module.columns.tolist(),
        "change": module.change,
        "hasChanged": module.has_changed,
        "direction": direction if module.has_changed else None,
        "means": rounded(module.mean_correlations),
        "q": rounded([module.q_value])[0],
        "correlations": correlations,
    }


def _edges(view: ComparisonView) -> dict[str, Any]:
    edges = view.edges
    return {
        "first": edges.first.tolist(),
        "second": edges.second.tolist(),
        "change": edges.kinds.tolist(),
        "direction": [_direction(view, edges.table, row) for row in range(len(edges))],
        "partial": [rounded(edges.table[column]) for column in view.partial_columns],
        "q": rounded(edges.table["q_value"]),
    }


def _levels(values: ComparedValues) -> dict[str, Any]:
    """Each list has a row for each group, and a column for each gene."""
    groups = values.by_group()
    return {
        "means": [rounded(group.mean(axis=0)) for group in groups],
        "deviations": [rounded(group.std(axis=0, ddof=1)) for group in groups],
    }


def _rewired_gene(gene: RewiredGene, values: ComparedValues | None) -> dict[str, Any]:
    """The correlations with its neighbours have a row for each, and a column for each group."""
    neighbours = [neighbour.column for neighbour in gene.neighbours]
    partial = [neighbour.partial_correlations for neighbour in gene.neighbours]
    plain = None
    if values is not None:
        correlations = values.correlations(np.array([gene.column, *neighbours]))[:, 0, 1:]
        plain = [rounded(row, EDGE_DIGITS) for row in correlations.T]
    return {
        "gene": gene.column,
        "neighbours": neighbours,
        "partial": [rounded(row, EDGE_DIGITS) for row in partial],
        "plain": plain,
    }


def _scatters(view: ComparisonView, values: ComparedValues) -> dict[str, Any]:
    drawn = [some_of(size, MOST_POINTS) for size in view.group_sizes]
    n_edges = min(len(view.edges), MOST_SCATTERS)
    ends = np.column_stack([view.edges.first, view.edges.second])
    edges = [_behind_edge(edge, ends[edge], values, drawn) for edge in range(n_edges)]
    linked = [gene for gene in view.rewired_genes if gene.neighbours]
    genes = [_behind_gene(gene, values, drawn) for gene in linked[:MOST_GENE_SCATTERS]]
    samples = []
    if edges or genes:
        for names, rows in zip(values.samples(), drawn, strict=True):
            samples.append(list(map(printable, names[rows])))
    return {"sizes": view.group_sizes.tolist(), "samples": samples, "edges": edges, "genes": genes}


def _behind_edge(
    edge: int, ends: np.ndarray, values: ComparedValues, drawn: list[np.ndarray]
) -> dict[str, Any]:
    scatters = values.behind_edge(edge)
    return {
        "given": list(map(printable, values.conditioning_genes(edge))),
        "measured": _clouds([scatter.values for scatter in scatters], drawn),
        "ofScores": rounded(values.correlations(ends)[:, 0, 1]),
        "tested": _clouds([scatter.residuals for scatter in scatters], drawn),
    }


def _behind_gene(
    gene: RewiredGene, values: ComparedValues, drawn: list[np.ndarray]
) -> dict[str, Any]:
    """Set it against the neighbour of its most changed edge."""
    ends = [gene.column, gene.neighbours[0].column]
    return {"ends": ends, "measured": _clouds([own.T for own in values.by_group(ends)], drawn)}


def _clouds(groups: list[np.ndarray], drawn: list[np.ndarray]) -> list[dict[str, Any]]:
    """Describe each group's (2, n_samples) points."""
    clouds = []
    for points, rows in zip(groups, drawn, strict=True):
        correlation = rounded([np.corrcoef(points)[0, 1]])[0]
        clouds.append({"axes": [packed(axis[rows]) for axis in points], "correlation": correlation})
    return clouds
