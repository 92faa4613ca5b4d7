"""What differs between groups of samples, and the values by which to check it."""

from typing import Any

import numpy as np

from ..._estimators.differential import DifferentialGraph
from ..._messages import printable
from ..._results.analysis import Analysis
from ..._results.comparison import (
    ComparedModule,
    ComparedValues,
    RewiredGene,
    Scatter,
    cautions_of,
    compared_modules,
    rewired_genes,
)
from ..._results.network import Network, partial_columns
from ...plot._style import module_colour
from .packing import packed, rounded, some_of

#: So many of the changed edges, the best, come with their samples.
MOST_SCATTERS = 300
#: Of a larger group, so many samples are drawn at random.
MOST_POINTS = 500
_GENES_PER_MAP = 30
_NAMING_GENES = 3


def comparison_data(analysis: Analysis, network: Network) -> dict[str, Any]:
    test = analysis.result
    values = None
    if analysis.X is not None and analysis.y is not None:
        values = ComparedValues(test, analysis.X, analysis.y, analysis.covariates)
    modules = compared_modules(test)
    described = {}
    for row, module in enumerate(modules):
        described[module.number] = _module(module, _direction(test.modules_, row), values)
    return {
        "modules": [described[number] for number in sorted(described)],
        "comparison": {
            "groups": [printable(label) for label in test.classes_],
            "moduleOrder": [module.number for module in modules],
            "edges": _edges(test, network),
            "geneQ": rounded(test.gene_q_values_, 2),
            "cautions": cautions_of(test),
            "rewired": [_rewired_gene(gene, values) for gene in rewired_genes(test)],
            "scatters": None if values is None else _scatters(test, values),
        },
    }


def _direction(table: dict[str, np.ndarray], row: int) -> str | None:
    """Name the two groups that a change is between, if there are more."""
    if "from_group" not in table:
        return None
    return printable(f"from {table['from_group'][row]} to {table['to_group'][row]}")


def _module(
    module: ComparedModule, direction: str | None, values: ComparedValues | None
) -> dict[str, Any]:
    correlations = None
    if values is not None:
        correlations = list(map(packed, values.correlations(module.columns[:_GENES_PER_MAP])))
    return {
        "title": ", ".join(map(printable, module.genes[:_NAMING_GENES])),
        "colour": module_colour(module.number),
        "genes": module.columns.tolist(),
        "change": module.change,
        "hasChanged": module.has_changed,
        "direction": direction if module.has_changed else None,
        "means": rounded(module.mean_correlations, 3),
        "q": rounded([module.q_value], 2)[0],
        "correlations": correlations,
    }


def _edges(test: DifferentialGraph, network: Network) -> dict[str, Any]:
    return {
        "first": network.first.tolist(),
        "second": network.second.tolist(),
        "change": network.kinds.tolist(),
        "direction": [_direction(test.edges_, row) for row in range(len(network.first))],
        "partial": [rounded(test.edges_[column], 3) for column in partial_columns(test)],
        "q": rounded(test.edges_["q_value"], 2),
    }


def _rewired_gene(gene: RewiredGene, values: ComparedValues | None) -> dict[str, Any]:
    """The correlations with its neighbours have a row for each, and a column for each group."""
    neighbours = [neighbour.column for neighbour in gene.neighbours]
    partial = [neighbour.partial_correlations for neighbour in gene.neighbours]
    plain = None
    if values is not None:
        plain = _in_percent(values.correlations(np.array([gene.column, *neighbours]))[:, 0, 1:].T)
    return {
        "gene": int(gene.column),
        "fits": None if gene.fits is None else rounded(gene.fits, 3),
        "neighbours": neighbours,
        "partial": _in_percent(np.array(partial)),
        "plain": plain,
    }


def _in_percent(correlations: np.ndarray) -> list[Any]:
    return np.rint(100 * correlations).astype(int).tolist()


def _scatters(test: DifferentialGraph, values: ComparedValues) -> dict[str, Any]:
    drawn = [some_of(size, MOST_POINTS) for size in test.group_sizes_]
    samples = []
    edges = []
    for edge in range(min(len(test.edges_["q_value"]), MOST_SCATTERS)):
        groups = list(zip(values.behind_edge(edge), drawn, strict=True))
        if edge == 0:
            samples = [list(map(printable, scatter.samples[rows])) for scatter, rows in groups]
        points = [_points(scatter, rows) for scatter, rows in groups]
        edges.append({"given": list(map(printable, values.taken_out_of(edge))), "groups": points})
    return {"sizes": test.group_sizes_.tolist(), "samples": samples, "edges": edges}


def _points(scatter: Scatter, rows: np.ndarray) -> dict[str, Any]:
    return {
        "values": [packed(axis[rows]) for axis in scatter.values],
        "residuals": [packed(axis[rows]) for axis in scatter.residuals],
        "correlation": rounded([scatter.correlation], 3)[0],
    }
