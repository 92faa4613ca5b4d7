"""Find dependent samples: those that each resemble a few others far more than the rest.

A subtype or a cell type makes many samples alike, and lies in the leading principal components.
A patient's visits, or adjacent points of a time course, make only a few samples alike, and they
stay alike when those components are shrunk. A sample's neighbours are the samples with which it
then correlates more than chance allows. The thresholds were set on real data; see docs/method.md.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from .blocks import one_blas_thread

_FEWEST_SAMPLES = 12
_FEWEST_GENES = 20
#: The check uses at most this many genes, and seeks the neighbours of at most this many samples.
_MOST_GENES = 1000
_MOST_QUERIES = 128
#: The chance that an independent sample seems to have a neighbour.
_CHANCE = 0.02
#: A cluster of more samples than this, or of a larger share of them, is taken to be a subtype.
_LARGEST_CLUSTER = 20
_LARGEST_SHARE = 1 / 8
#: Either pair suffices: the share of samples with neighbours, and their median sum of r².
_LIMITS = ((0.75, 0.12), (0.92, 0.04))


class Dependence(NamedTuple):
    share: float  # of the samples that have neighbours
    n_neighbours: int  # the median number, among those samples
    sum_of_squares: float  # the median sum of a sample's squared correlations with its neighbours
    closest: tuple[int, int]  # the rows of one pair

    @property
    def is_clear(self) -> bool:
        return any(self.share >= share and self.sum_of_squares >= least for share, least in _LIMITS)


def find_dependence(
    standardised: np.ndarray, subjects: np.ndarray | None = None
) -> Dependence | None:
    """Return None if the samples seem independent, other than within the ``subjects``."""
    n_samples, n_genes = standardised.shape
    if n_samples < _FEWEST_SAMPLES or n_genes < _FEWEST_GENES:
        return None
    genes = _evenly_spaced(n_genes, _MOST_GENES)
    queries = _evenly_spaced(n_samples, _MOST_QUERIES)
    if subjects is None:
        subjects = np.arange(n_samples)
    other_subject = subjects[queries, None] != subjects
    if not other_subject.any():
        return None

    with one_blas_thread():
        scores, variances = _components(standardised[:, genes].astype(np.float32))
        for n_shrunk in (min(6, n_samples // 6), len(variances) // 4):
            profiles = _shrink_leading(scores, variances, n_shrunk)
            dependence = _describe(profiles[queries] @ profiles.T, other_subject, queries)
            if dependence is not None and dependence.is_clear:
                return dependence
    return None


def _evenly_spaced(count: int, most: int) -> np.ndarray:
    chosen = min(count, most)
    return np.arange(chosen) * count // chosen


def _components(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the samples' scores on all components, and their sums of squares, largest first."""
    if len(values) > values.shape[1]:
        variances, loadings = np.linalg.eigh(values.T @ values)
        scores = values @ loadings
    else:
        variances, vectors = np.linalg.eigh(values @ values.T)
        scores = vectors * np.sqrt(np.maximum(variances, 0))
    return scores[:, ::-1], np.maximum(variances[::-1], 1e-6 * variances[-1])


def _shrink_leading(scores: np.ndarray, variances: np.ndarray, count: int) -> np.ndarray:
    """Shrink the first ``count`` components to the next one's size; scale the rows to length 1."""
    profiles = scores * np.sqrt(np.minimum(variances[count] / variances, 1))
    lengths = np.sqrt(np.einsum("ij,ij->i", profiles, profiles))
    return profiles / np.maximum(lengths, 1e-30)[:, None]


def _describe(
    correlations: np.ndarray, other_subject: np.ndarray, queries: np.ndarray
) -> Dependence | None:
    """Describe the neighbours of the ``queries``; return None if they are too few or too many."""
    n_samples = correlations.shape[1]
    pairs = correlations[other_subject]
    sample = pairs[:: 1 + len(pairs) // 10_000]
    centre = _median(sample)
    spread = 1.4826 * _median(np.abs(sample - centre))
    are_neighbours = other_subject & (correlations > centre - spread * ndtri(_CHANCE / n_samples))

    counts = np.count_nonzero(are_neighbours, axis=1)
    if np.mean(counts > 0) < _LIMITS[0][0]:
        return None
    n_neighbours = int(np.median(counts[counts > 0]))
    if n_neighbours + 1 > min(_LARGEST_CLUSTER, max(2, _LARGEST_SHARE * n_samples)):
        return None
    with_neighbours = correlations * are_neighbours
    query, neighbour = np.unravel_index(with_neighbours.argmax(), with_neighbours.shape)
    return Dependence(
        share=float(np.mean(counts > 0)),
        n_neighbours=n_neighbours,
        sum_of_squares=float(np.median(np.einsum("ij,ij->i", with_neighbours, with_neighbours))),
        closest=(int(queries[query]), int(neighbour)),
    )


def _median(values: np.ndarray) -> float:
    """Sorting is quicker than np.median, for up to some thousands."""
    values = np.sort(values)
    return (values[(len(values) - 1) // 2] + values[len(values) // 2]) / 2
