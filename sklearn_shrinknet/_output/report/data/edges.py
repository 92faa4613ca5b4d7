"""The edges of one network: how strong, which sign, and how likely noise."""

from typing import Any

import numpy as np

from ...._results.network import SOLID, Network
from .packing import rounded

#: A network with more edges is thinned, at about 28 bytes an edge.
MOST_EDGES = 100_000
#: The control's stops, as q-values.
_LEVELS = np.arange(101) / 100


def edge_data(network: Network) -> dict[str, Any]:
    """Describe the edges in the network's order, which is that in which to show them."""
    kept = _kept_edges(network)
    edges = network.edges
    has_strength = "strength" in edges
    strengths = edges["strength"] if has_strength else edges["score"]
    data = {
        "total": len(network.first),
        "degrees": network.degrees.tolist(),
        "first": network.first[kept].tolist(),
        "second": network.second[kept].tolist(),
        "sign": np.sign(edges["sign"][kept]).astype(int).tolist(),
        "strength": rounded(strengths[kept]),
        "measure": "strength" if has_strength else "score",
        "noise": None,
    }
    if has_noise(network):
        data["noise"] = _noise(edges["noise_probability"], edges["q_value"], kept)
    return data


def has_noise(network: Network) -> bool:
    q_values = network.edges.get("q_value", np.empty(0))
    return bool(len(q_values) and np.isfinite(q_values).all())


def _noise(probabilities: np.ndarray, q_values: np.ndarray, kept: np.ndarray) -> dict[str, Any]:
    """Count in percent. The control's totals are over all edges, also those that are not kept."""
    levels = np.searchsorted(_LEVELS, q_values)  # the first stop at which each edge is shown
    counts = np.bincount(levels, minlength=2)
    expected = np.bincount(levels, weights=probabilities, minlength=2)
    return {
        "chance": np.rint(100 * probabilities[kept]).astype(int).tolist(),
        "level": levels[kept].tolist(),
        "solidLevel": round(100 * SOLID),
        "counts": counts.cumsum().tolist(),
        "expected": rounded(expected.cumsum()),
    }


def _kept_edges(network: Network) -> np.ndarray:
    """Fill half of the room with the best edges of all, and the rest with each gene's best."""
    n_edges = len(network.first)
    if n_edges <= MOST_EDGES:
        return np.arange(n_edges)
    places = _places_at_genes(network)
    places[: MOST_EDGES // 2] = 0
    return np.sort(np.argsort(places, kind="stable")[:MOST_EDGES])


def _places_at_genes(network: Network) -> np.ndarray:
    """Give 0 to an edge that is the best of one of its genes, 1 to a second best, and so on."""
    ends = np.column_stack([network.first, network.second]).ravel()
    by_gene = np.argsort(ends, kind="stable")
    starts = np.cumsum(network.degrees) - network.degrees
    places = np.empty(len(ends), dtype=int)
    places[by_gene] = np.arange(len(ends)) - starts[ends[by_gene]]
    return places.reshape(-1, 2).min(axis=1)
