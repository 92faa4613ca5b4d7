"""What the page's script draws, as plain lists."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .._estimators.differential import DifferentialGraph
from .._messages import distinct_labels, printable
from .._results.network import (
    CHANGES,
    NAMING_LEVEL,
    SIGNS,
    Network,
    Result,
    network_of,
    partial_columns,
)
from ..plot._style import EDGE_COLOURS, module_colour
from .placing import place

#: With more genes on it, the first view is a map of the modules.
MOST_GENES_SHOWN = 250
_SETS_PER_MODULE = 8

#: The columns of ``edges_`` that are shown, with their headings and what they mean.
_COLUMNS = {
    "partial_correlation": (
        "Partial corr.",
        "The correlation that is left when all the other genes are held fixed",
    ),
    "score": ("Score", "The place in the ranking: larger is stronger"),
    "null_probability": ("P(no edge)", "The probability that there is no edge; it is optimistic"),
    "p_value": ("p-value", "Of the test that the pair is no edge"),
}


def page_data(result: Result, enrichment: Any) -> dict[str, Any]:
    network, is_test = network_of(result), isinstance(result, DifferentialGraph)
    visible = network.degrees > 0
    if isinstance(result, DifferentialGraph):
        visible |= result.gene_q_values_ <= result.error_level
    groups = network.members if network.members else _components(network)
    loose = np.setdiff1d(np.flatnonzero(visible), np.concatenate([np.empty(0, int), *groups]))
    is_small = visible.sum() <= MOST_GENES_SHOWN
    points, discs, links = place(network, [*groups, loose] if len(loose) and is_small else groups)

    labels, kinds = np.full(len(network.names), -1), CHANGES if is_test else SIGNS
    modules = []
    for module, genes in enumerate(groups):
        labels[genes] = module
        modules.append(
            {
                "genes": genes.tolist(),
                "disc": _rounded(discs[module], 5),
                "colour": module_colour(module),
                "sets": _sets(enrichment, module),
            }
        )
    return {
        "noun": "Module" if network.members else "Cluster",
        "edgeNoun": "changed edge" if is_test else "edge",
        "isSmall": bool(is_small),
        "hasSets": enrichment is not None,
        "names": distinct_labels(network.names.tolist()),
        "visible": np.flatnonzero(visible).tolist(),
        "module": labels.tolist(),
        "x": _rounded(points[:, 0], 5),
        "y": _rounded(points[:, 1], 5),
        "grey": module_colour(-1),
        "modules": modules,
        "links": links[links.max(axis=1, initial=0) < len(groups)].tolist(),
        "kinds": [{"name": kind, "colour": EDGE_COLOURS[kind]} for kind in kinds],
        "first": network.first.tolist(),
        "second": network.second.tolist(),
        "kind": [kinds.index(kind) for kind in network.kinds],
        "strength": _rounded(network.strengths, 2),
        "columns": _edge_columns(result, network),
        "geneTests": _gene_tests(result) if isinstance(result, DifferentialGraph) else None,
    }


def _components(network: Network) -> list[np.ndarray]:
    """Group the genes that are joined at all, for a result without modules."""
    p = len(network.names)
    joined = sparse.coo_array(
        (np.ones(len(network.first)), (network.first, network.second)), shape=(p, p)
    )
    labels, order = (
        connected_components(joined, directed=False)[1],
        np.argsort(-network.degrees, kind="stable"),
    )
    sizes = np.bincount(labels)
    return [
        order[labels[order] == label]
        for label in np.argsort(-sizes, kind="stable")
        if sizes[label] > 1
    ]


def _sets(enrichment: Any, module: int) -> list[dict[str, Any]]:
    if enrichment is None:
        return []
    rows = enrichment[(enrichment["module"] == module) & (enrichment["q_value"] <= NAMING_LEVEL)]
    return [
        {
            "name": printable(row.gene_set),
            "overlap": row.overlap,
            "size": row.set_size,
            "q": float(f"{row.q_value:.2g}"),
        }
        for row in rows.head(_SETS_PER_MODULE).itertuples()
    ]


def _edge_columns(result: Result, network: Network) -> list[dict[str, Any]]:
    described = _COLUMNS
    if isinstance(result, DifferentialGraph):
        groups = zip(partial_columns(result), map(printable, result.classes_), strict=True)
        described = {
            column: (name, f"The partial correlation in {name}") for column, name in groups
        }
        described["q_value"] = ("q-value", "The false discovery rate at which this change is found")
    return [
        {"heading": heading, "meaning": meaning, "values": _rounded(network.edges[column], 3)}
        for column, (heading, meaning) in described.items()
        if column in network.edges
    ]


def _gene_tests(test: DifferentialGraph) -> dict[str, Any]:
    order = np.argsort(test.gene_p_values_, kind="stable")
    return {
        "p": _rounded(test.gene_p_values_, 2),
        "q": _rounded(test.gene_q_values_, 2),
        "rewired": order[: len(test.rewired_genes_)].tolist(),
    }


def _rounded(values: np.ndarray, digits: int) -> list[float]:
    return [float(f"{value:.{digits}g}") for value in values.tolist()]
