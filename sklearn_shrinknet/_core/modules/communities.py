"""Cut a weighted graph into communities."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components


def default_resolution(n_genes: int) -> float:
    """Rise slowly with the size, so that a module stays about as large as a pathway."""
    return (n_genes / 20) ** (1 / 3)


def find_modules(
    networkx: Any,
    weights: sparse.csr_array,
    order: np.ndarray,
    resolution: float,
    min_size: int,
    seed: int,
) -> np.ndarray:
    """Label each gene: 0 for the largest community, and −1 if its own is below ``min_size``.

    Louvain's result depends on the order of the nodes. They are given to it in ``order``,
    which must not depend on that of the columns.
    """
    links = sparse.coo_array(sparse.triu(weights[order][:, order]).tocsr().sorted_indices())
    network = networkx.Graph()
    network.add_nodes_from(range(len(order)))
    # Single precision hides the rounding error by which two orders of the columns differ.
    strengths = links.data.astype(np.float32).tolist()
    network.add_weighted_edges_from(
        zip(links.row.tolist(), links.col.tolist(), strengths, strict=True)
    )
    found = np.arange(len(order))
    if links.nnz:
        for label, members in enumerate(
            networkx.community.louvain_communities(network, resolution=resolution, seed=seed)
        ):
            found[list(members)] = label
    # It can leave a community in pieces.
    inside = found[links.row] == found[links.col]
    kept = sparse.coo_array(
        (links.data[inside], (links.row[inside], links.col[inside])), links.shape
    )
    found = connected_components(kept, directed=False)[1]

    sizes = np.bincount(found)
    ranks = np.argsort(np.argsort(-sizes, kind="stable"))
    labels = np.empty(len(order), dtype=int)
    labels[order] = np.where(sizes[found] >= min_size, ranks[found], -1)
    return labels


def inner_strengths(weights: sparse.csr_array, labels: np.ndarray) -> np.ndarray:
    """Sum each gene's weights within its own module."""
    links = sparse.coo_array(weights)
    return np.bincount(
        links.row, links.data * (labels[links.row] == labels[links.col]), len(labels)
    )
