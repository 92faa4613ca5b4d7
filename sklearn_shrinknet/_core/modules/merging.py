"""Merge genes into groups, and groups that are one."""

import heapq

import numpy as np

from ..blocks import split
from .labels import module_sizes, module_sums, relabelled, without_small

#: Two modules are one if the mean correlation between them is this share of that within.
_ALIKE = 0.96


def merge_along_edges(
    rows: np.ndarray, first: np.ndarray, second: np.ndarray, threshold: float, max_size: float
) -> np.ndarray:
    """Label each gene by average linkage, in which only groups with an edge between them merge.

    The two groups whose ``rows`` have the highest mean inner product go first, for as long as
    that exceeds the ``threshold``. No group grows past ``max_size``.
    """
    sums = rows.copy()
    members = [[gene] for gene in range(len(rows))]
    sizes = np.ones(len(rows), dtype=int)
    neighbours: list[set[int]] = [set() for _ in members]
    # An offer to merge has the sizes that its groups had, and lapses when either changes.
    offers = []
    likenesses = inner_products(rows, rows, first, second).tolist()
    for one, other, likeness in zip(first.tolist(), second.tolist(), likenesses, strict=True):
        neighbours[one].add(other)
        neighbours[other].add(one)
        if likeness > threshold:
            offers.append((-likeness, one, other, 1, 1))
    heapq.heapify(offers)

    while offers:
        _, one, other, one_size, other_size = heapq.heappop(offers)
        if len(members[one]) != one_size or len(members[other]) != other_size:
            continue
        size = one_size + other_size
        if size > max_size:
            continue
        members[one] += members[other]
        members[other] = []
        sizes[one] = size
        sums[one] += sums[other]
        _hand_over(neighbours, other, one)

        near = np.fromiter(neighbours[one], dtype=int)
        means = sums[near] @ sums[one] / (size * sizes[near])
        close = means > threshold
        for group, likeness in zip(near[close].tolist(), means[close].tolist(), strict=True):
            heapq.heappush(offers, (-likeness, one, group, size, len(members[group])))

    labels = np.empty(len(rows), dtype=int)
    for label, genes in enumerate(sorted(filter(None, members), key=min)):
        labels[genes] = label
    return labels


def _hand_over(neighbours: list[set[int]], absorbed: int, heir: int) -> None:
    for group in neighbours[absorbed]:
        neighbours[group].remove(absorbed)
        if group != heir:
            neighbours[group].add(heir)
            neighbours[heir].add(group)
    neighbours[absorbed] = set()


def inner_products(
    left: np.ndarray, right: np.ndarray, left_rows: np.ndarray, right_rows: np.ndarray
) -> np.ndarray:
    """Return the inner product of each listed pair of rows."""
    products = np.empty(len(left_rows))
    for block in split(len(left_rows), left.shape[1]):
        products[block] = np.einsum("er,er->e", left[left_rows[block]], right[right_rows[block]])
    return products


def join_alike(unit_profiles: np.ndarray, labels: np.ndarray, max_size: float) -> np.ndarray:
    """Join modules whose genes correlate about as well between them as within.

    Many genes that follow one regulator are hardly alike once it is damped, and so chance
    cuts them into pieces.
    """
    while labels.max() > 0:
        sizes = module_sizes(labels)
        sums = module_sums(labels, unit_profiles)
        products = sums @ sums.T
        within = np.maximum((products.diagonal() - sizes) / (sizes * (sizes - 1)), 0.02)
        scale = sizes * np.sqrt(within)
        ratios = np.triu(products / np.outer(scale, scale), 1)
        pairs = np.argwhere((ratios > _ALIKE) & (np.add.outer(sizes, sizes) <= max_size))
        if not len(pairs):
            break
        targets = np.arange(len(sizes))
        touched: set[int] = set()
        for one, other in pairs[np.argsort(-ratios[tuple(pairs.T)], kind="stable")].tolist():
            if touched.isdisjoint((one, other)):
                touched.update((one, other))
                targets[other] = one
        labels = without_small(relabelled(labels, targets), 1)
    return labels
