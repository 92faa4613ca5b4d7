"""Hierarchical clustering: merge genes into clusters, join similar modules, and split them."""

import heapq

import numpy as np

from .labels import members_of, module_sizes, module_sums, relabelled, without_small
from .similarity import inner_products, mean_correlations

#: Two modules are joined if the mean correlation between them is this share of that within; or
#: the lower share, if they differ by no more than two parts of one module could by chance.
_RATIO = 0.96
_RATIO_WITHIN_NOISE = 0.8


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
    # A candidate merge records its groups' sizes, and is out of date once either changes.
    candidates = []
    similarities = inner_products(rows, rows, first, second).tolist()
    for one, other, similarity in zip(first.tolist(), second.tolist(), similarities, strict=True):
        neighbours[one].add(other)
        neighbours[other].add(one)
        if similarity > threshold:
            candidates.append((-similarity, one, other, 1, 1))
    heapq.heapify(candidates)

    while candidates:
        _, one, other, one_size, other_size = heapq.heappop(candidates)
        if len(members[one]) != one_size or len(members[other]) != other_size:
            continue
        size = one_size + other_size
        members[one] += members[other]
        members[other] = []
        sizes[one] = size
        sums[one] += sums[other]
        _transfer_neighbours(neighbours, other, one)

        near = np.fromiter(neighbours[one], dtype=int)
        means = sums[near] @ sums[one] / (size * sizes[near])
        close = means > threshold
        for group, similarity in zip(near[close].tolist(), means[close].tolist(), strict=True):
            heapq.heappush(candidates, (-similarity, one, group, size, len(members[group])))

    labels = np.empty(len(rows), dtype=int)
    for label, genes in enumerate(sorted(filter(None, members), key=min)):
        labels[genes] = label
    return labels


def _transfer_neighbours(neighbours: list[set[int]], absorbed: int, merged: int) -> None:
    for group in neighbours[absorbed]:
        neighbours[group].remove(absorbed)
        if group != merged:
            neighbours[group].add(merged)
            neighbours[merged].add(group)
    neighbours[absorbed] = set()


def join_similar(unit_profiles: np.ndarray, labels: np.ndarray, n_samples: int) -> np.ndarray:
    """Join modules whose genes correlate about as well between them as within.

    Whitening removes most of the similarity among the many targets of one regulator, so that
    noise divides them into several clusters.
    """
    while labels.max() > 0:
        pairs = _similar_pairs(unit_profiles, labels, n_samples)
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


def _similar_pairs(
    unit_profiles: np.ndarray, labels: np.ndarray, n_samples: int
) -> list[tuple[int, int]]:
    """List the pairs of modules that the data do not distinguish, the most similar first."""
    sizes = module_sizes(labels)
    sums = module_sums(labels, unit_profiles)
    within = np.maximum(mean_correlations(unit_profiles, labels), 0.02)
    scaled = sums / (sizes * np.sqrt(within))[:, None]
    ratios = scaled @ scaled.T
    one, other = np.nonzero(np.triu(ratios > _RATIO_WITHIN_NOISE, 1))
    ratio = ratios[one, other]

    # The variance of the pair's contrast is the smaller eigenvalue of a 2×2 covariance.
    variances = np.sum(sums**2, axis=1) / sizes
    covariance = inner_products(sums, sums, one, other) / np.sqrt(sizes[one] * sizes[other])
    middle = (variances[one] + variances[other]) / 2
    contrast = middle - np.hypot(variances[one] - middle, covariance)
    # Noise alone gives a direction of up to this variance: the Marchenko-Pastur bound.
    n_genes = sizes[one] + sizes[other]
    noise = sizes * (1 - within)
    chance = (noise[one] + noise[other]) / n_genes * (1 + np.sqrt(n_genes / n_samples)) ** 2

    similar = np.flatnonzero((ratio > _RATIO) | (contrast < chance))
    similar = similar[np.argsort(-ratio[similar], kind="stable")]
    return list(zip(one[similar].tolist(), other[similar].tolist(), strict=True))


def split_modules(
    unit_profiles: np.ndarray, labels: np.ndarray, n_wanted: int, min_size: int
) -> np.ndarray:
    """Bisect the least homogeneous module, until there are enough or none is large enough."""
    labels = labels.copy()
    n_modules = labels.max() + 1
    candidates: list[tuple[float, list[int], list[int]]] = []

    def add_candidate(genes: np.ndarray) -> None:
        if len(genes) >= 2 * min_size:
            variance, kept, moved = _bisect(unit_profiles[genes], min_size)
            heapq.heappush(candidates, (-variance, genes[kept].tolist(), genes[moved].tolist()))

    for genes in members_of(labels):
        add_candidate(genes)
    while candidates and n_modules < n_wanted:
        _, kept, moved = heapq.heappop(candidates)
        labels[moved] = n_modules
        n_modules += 1
        add_candidate(np.array(kept))
        add_candidate(np.array(moved))
    return labels


def _bisect(rows: np.ndarray, min_size: int) -> tuple[float, np.ndarray, np.ndarray]:
    """Return the variance of the direction in which the rows differ most, and its two sides."""
    vectors, singular, _ = np.linalg.svd(rows - rows.mean(axis=0), full_matrices=False)
    projections = vectors[:, 0] * np.copysign(1, vectors[0, 0])  # the SVD's sign is arbitrary
    order = np.argsort(projections, kind="stable")
    cut = np.clip(np.count_nonzero(projections < 0), min_size, len(rows) - min_size)
    return singular[0] ** 2, np.sort(order[:cut]), np.sort(order[cut:])
