"""The tables in the folder of a comparison of groups."""

from collections.abc import Callable
from typing import Any

from ..._results.analysis import Analysis
from .._writers.network import edge_columns, ranked_node_columns

Columns = dict[str, Any]


def tables() -> dict[str, Callable[[Analysis], Columns]]:
    """Name each file, with the function that gives its columns."""
    return {"edges.tsv": _edges, "genes.tsv": _genes}


def findings(test: Any) -> dict[str, Any]:
    """Return what ``run.json`` says of the result."""
    sizes = zip(map(str, test.classes_), test.group_sizes_.tolist(), strict=True)
    return {
        "n_edges": len(test.edges_["source"]),
        "p_value": test.p_value_,
        "detectable_change": test.detectable_change_,
        "n_rewired_genes": len(test.rewired_genes_),
        "groups": dict(sizes),
    }


def _edges(analysis: Analysis) -> Columns:
    return edge_columns(analysis.result)


def _genes(analysis: Analysis) -> Columns:
    return ranked_node_columns(analysis.result)
