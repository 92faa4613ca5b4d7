"""Cut a weighted graph into communities."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

#: The share of a small community's weight that must lead to another, for it to join that one.
_CLOSE = 0.1
#: Two communities are one if the mean correlation between them is this share of that within.
_ALIKE = 0.96


def default_resolution(n_genes: int) -> float:
    """Rise slowly with the size, so that a module stays about as large as a pathway."""
    return (n_genes / 20) ** 0.4


def find_modules(
    networkx: Any,
    weights: sparse.csr_array,
    order: np.ndarray,
    resolution: float,
    min_size: int,
    seed: int,
    unit_profiles: np.ndarray | None = None,
) -> np.ndarray:
    """Label each gene: 0 for the largest community, and −1 if its own is below ``min_size``.

    Louvain's result depends on the order of the nodes. They are given to it in ``order``,
    which must not depend on that of the columns. Given the genes' ``unit_profiles``, linked
    communities that the data do not tell apart are joined.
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

    found = _join_small(links, found, min_size)
    if unit_profiles is not None:
        found = _join_alike(links, found, unit_profiles[order])
    sizes = np.bincount(found)
    ranks = np.argsort(np.argsort(-sizes, kind="stable"))
    labels = np.empty(len(order), dtype=int)
    labels[order] = np.where(sizes[found] >= min_size, ranks[found], -1)
    return labels


def _join_small(links: sparse.coo_array, labels: np.ndarray, min_size: int) -> np.ndarray:
    """Join each community that is too small to the one it is most linked with, if closely.

    One very strong edge, as between two paralogues, makes a community of its two genes.
    """
    while True:
        ends, count = (labels[links.row], labels[links.col]), labels.max() + 1
        between = sparse.csr_array((links.data, ends), shape=(count, count))
        between = sparse.csr_array(between + between.T)
        totals = between.sum(axis=1)
        between = sparse.csr_array(between - sparse.diags_array(between.diagonal()))
        closest, weights = between.argmax(axis=1), between.max(axis=1).toarray().ravel()
        small = np.flatnonzero((np.bincount(labels) < min_size) & (weights > _CLOSE * totals))
        if not len(small):
            return labels
        joins = sparse.coo_array(
            (np.ones(len(small)), (small, closest[small])), shape=(count, count)
        )
        labels = connected_components(joins, directed=False)[1][labels]


def _join_alike(
    links: sparse.coo_array, labels: np.ndarray, unit_profiles: np.ndarray
) -> np.ndarray:
    """Join linked communities whose genes correlate about as well between them as within.

    Genes that all follow one regulator need few edges to explain each other. Their graph is
    then close to a tree, which any resolution cuts into arbitrary pieces.
    """
    while True:
        sizes = np.bincount(labels)
        sums = (
            sparse.csr_array((np.ones(len(labels)), (labels, np.arange(len(labels)))))
            @ unit_profiles
        )
        within = (np.einsum("mr,mr->m", sums, sums) - sizes) / np.maximum(sizes * (sizes - 1), 1)
        pairs = np.unique(np.sort([labels[links.row], labels[links.col]], axis=0), axis=1)
        first, second = pairs[:, pairs[0] != pairs[1]]
        between = np.einsum("mr,mr->m", sums[first], sums[second]) / (sizes[first] * sizes[second])
        likeness = between / np.sqrt(
            np.maximum(within[first], 0.05) * np.maximum(within[second], 0.05)
        )
        target, touched = np.arange(len(sizes)), set[int]()
        for pair in np.argsort(-likeness, kind="stable")[: np.count_nonzero(likeness > _ALIKE)]:
            if touched.isdisjoint(both := (first[pair], second[pair])):
                touched.update(both)
                target[both[1]] = both[0]
        if not touched:
            return labels
        labels = np.unique(target[labels], return_inverse=True)[1]


def inner_strengths(weights: sparse.csr_array, labels: np.ndarray) -> np.ndarray:
    """Sum each gene's weights within its own module."""
    links = sparse.coo_array(weights)
    return np.bincount(
        links.row, links.data * (labels[links.row] == labels[links.col]), len(labels)
    )
