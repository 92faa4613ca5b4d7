"""Merge genes into groups, and groups that are one."""

import heapq

import numpy as np

from ..blocks import split
from .labels import module_sizes, module_sums, relabelled, without_small

#: Two modules are one if the mean correlation between them is this share of that within; or
#: the lower share, if they differ by no more than two parts of one module could by chance.
_ALIKE = 0.96
_ALIKE_BUT_FOR_CHANCE = 0.8


def merge_along_edges(
    rows: np.ndarray, first: np.ndarray, second: np.ndarray, threshold: float
) -> np.ndarray:
    """Label each gene by average linkage, in which only groups with an edge between them merge.

    The two groups whose ``rows`` have the highest mean inner product go first, for as long as
    that exceeds the ``threshold``.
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


def mean_correlations(unit_profiles: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Return the mean correlation of the pairs in each module."""
    sizes = module_sizes(labels)
    squares = np.sum(module_sums(labels, unit_profiles) ** 2, axis=1)
    return (squares - sizes) / (sizes * (sizes - 1))


def join_alike(unit_profiles: np.ndarray, labels: np.ndarray, n_samples: int) -> np.ndarray:
    """Join modules whose genes correlate about as well between them as within.

    Many genes that follow one regulator are hardly alike once it is damped, and so chance
    cuts them into pieces.
    """
    while labels.max() > 0:
        pairs = _alike_pairs(unit_profiles, labels, n_samples)
        if not pairs:
            break
        targets = np.arange(labels.max() + 1)
        touched: set[int] = set()
        for one, other in pairs:
            if touched.isdisjoint((one, other)):
                touched.update((one, other))
                targets[other] = one
        labels = without_small(relabelled(labels, targets), 1)
    return labels


def _alike_pairs(
    unit_profiles: np.ndarray, labels: np.ndarray, n_samples: int
) -> list[tuple[int, int]]:
    """List the pairs of modules that the data do not tell apart, the most alike first."""
    sizes = module_sizes(labels)
    sums = module_sums(labels, unit_profiles)
    within = np.maximum(mean_correlations(unit_profiles, labels), 0.02)
    scaled = sums / (sizes * np.sqrt(within))[:, None]
    ratios = scaled @ scaled.T
    one, other = np.nonzero(np.triu(ratios > _ALIKE_BUT_FOR_CHANCE, 1))
    ratio = ratios[one, other]

    # The variance of the pair's contrast is the smaller eigenvalue of a 2×2 covariance.
    variances = np.sum(sums**2, axis=1) / sizes
    covariance = inner_products(sums, sums, one, other) / np.sqrt(sizes[one] * sizes[other])
    middle = (variances[one] + variances[other]) / 2
    contrast = middle - np.hypot(variances[one] - middle, covariance)
    # Noise alone gives a direction of up to this variance: the edge of Marchenko and Pastur.
    n_genes = sizes[one] + sizes[other]
    noise = sizes * (1 - within)
    chance = (noise[one] + noise[other]) / n_genes * (1 + np.sqrt(n_genes / n_samples)) ** 2

    alike = np.flatnonzero((ratio > _ALIKE) | (contrast < chance))
    alike = alike[np.argsort(-ratio[alike], kind="stable")]
    return list(zip(one[alike].tolist(), other[alike].tolist(), strict=True))
