"""Cut modules into parts, for a resolution above the default."""

import heapq

import numpy as np

from .labels import members_of


def split_modules(
    unit_profiles: np.ndarray, labels: np.ndarray, n_wanted: int, min_size: int
) -> np.ndarray:
    """Halve the least uniform module, until there are enough or none has the genes for two."""
    labels = labels.copy()
    n_modules = labels.max() + 1
    offers: list[tuple[float, list[int], list[int]]] = []

    def offer(genes: np.ndarray) -> None:
        if len(genes) >= 2 * min_size:
            variance, kept, parted = _halve(unit_profiles[genes], min_size)
            heapq.heappush(offers, (-variance, genes[kept].tolist(), genes[parted].tolist()))

    for genes in members_of(labels):
        offer(genes)
    while offers and n_modules < n_wanted:
        _, kept, parted = heapq.heappop(offers)
        labels[parted] = n_modules
        n_modules += 1
        offer(np.array(kept))
        offer(np.array(parted))
    return labels


def _halve(rows: np.ndarray, min_size: int) -> tuple[float, np.ndarray, np.ndarray]:
    """Return the variance of the direction in which the rows differ most, and its two sides."""
    vectors, singular, _ = np.linalg.svd(rows - rows.mean(axis=0), full_matrices=False)
    places = vectors[:, 0] * np.copysign(1, vectors[0, 0])  # the decomposition's sign is arbitrary
    order = np.argsort(places, kind="stable")
    cut = np.clip(np.count_nonzero(places < 0), min_size, len(rows) - min_size)
    return singular[0] ** 2, np.sort(order[:cut]), np.sort(order[cut:])
