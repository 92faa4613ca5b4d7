"""Put groups of samples on one scale, so that only their correlations differ."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

#: The scores follow a line through so many quantiles, which is nowhere steeper than this.
_N_KNOTS = 13
_STEEPEST = 1.5


class Group(NamedTuple):
    values: np.ndarray  # (n_rows, n_genes): centred, and each column of length 1
    n_samples: int  # less the rank of any covariates


def common_scores(centred: list[np.ndarray]) -> list[np.ndarray]:
    """Standardise each group, and then bend all of them towards a normal distribution alike.

    Ranks within each group would be coarser in a small one, and so weaken its strongest
    correlations more than a large one's. An outlier spoils its group's first scale, so all is
    done twice.
    """
    bounds = np.cumsum([len(values) for values in centred])[:-1]
    parts = centred
    for _ in range(2):
        joined = np.vstack([(part - part.mean(axis=0)) / part.std(axis=0) for part in parts])
        parts = np.split(_gentle_scores(joined), bounds)
    return parts


def _gentle_scores(standardised: np.ndarray) -> np.ndarray:
    """Return normal scores, bar that values which are close stay close.

    Standardising leaves the zeros of two groups a little apart. Plain ranks would put all of one
    group's zeros below all of the other's, and a shuffled group would then be unlike a real one.
    """
    n, p = standardised.shape
    lowest = ndtri(0.5 / n)
    normal = np.linspace(lowest, -lowest, _N_KNOTS)
    places = np.round(ndtr(normal) * n - 0.5).astype(int)
    knots = np.sort(standardised, axis=0)[places]
    rises = np.diff(ndtri((places + 0.5) / n))[:, None]
    rises = np.minimum(rises, _STEEPEST * np.diff(knots, axis=0))
    heights = np.vstack([np.zeros(p), rises.cumsum(axis=0)])
    scores = np.empty((n, p))
    for gene in range(p):
        scores[:, gene] = np.interp(standardised[:, gene], knots[:, gene], heights[:, gene])
    return scores


def pooled_values(groups: list[Group]) -> np.ndarray:
    """Stack the groups, each with unit variances."""
    return np.vstack([group.values * np.sqrt(len(group.values)) for group in groups])


def unit_columns(values: np.ndarray) -> np.ndarray:
    return values / np.maximum(np.linalg.norm(values, axis=0), 1e-150)


def heterogeneity(z: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Return Cochran's Q over the first axis: χ² if the groups' ``z`` have one mean."""
    mean = (weights * z).sum(axis=0) / weights.sum(axis=0)
    return (weights * (z - mean) ** 2).sum(axis=0)


def fisher_z(correlations: np.ndarray) -> np.ndarray:
    return np.arctanh(np.clip(correlations, -1 + 1e-7, 1 - 1e-7))
