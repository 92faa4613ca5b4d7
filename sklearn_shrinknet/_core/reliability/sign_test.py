"""Test the edges of a given graph in some samples, by regressing each gene on its neighbours."""

from typing import NamedTuple

import numpy as np

from ..blocks import split
from ..pairs import group_ends

#: Keeps the regressions on identical genes finite.
_TINY_RIDGE = 1e-8
#: Least squares needs samples to spare. A gene whose neighbours use more than this share of them
#: gets a ridge, under which a pair that is pure noise is still as often positive as negative.
_CROWDED = 0.75
_CROWDED_RIDGE = 0.1


class Profiles(NamedTuple):
    """Samples, in a form whose inner products are the genes' correlations."""

    rows: np.ndarray  # (n_genes, any width): of length 1, or 0 for a gene that does not vary
    n_samples: int  # less the rank of any covariates


def t_values(profiles: Profiles, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return, for each edge, the mean of the t values that it has in its two genes' regressions."""
    ends = group_ends(first, second, len(profiles.rows))
    degrees = np.diff(ends.bounds)
    of_ends = np.empty(2 * len(first))
    for degree in np.unique(degrees[degrees > 0]).tolist():
        alike = np.flatnonzero(degrees == degree)
        for block in split(len(alike), degree * max(degree, profiles.rows.shape[1])):
            genes = alike[block]
            places = ends.bounds[genes, None] + np.arange(degree)
            of_ends[ends.ends[places]] = _regress(profiles, genes, ends.partners[places])
    return (of_ends[::2] + of_ends[1::2]) / 2


def _regress(profiles: Profiles, genes: np.ndarray, neighbours: np.ndarray) -> np.ndarray:
    """Return the t values of genes that have equally many ``neighbours``."""
    degree = neighbours.shape[1]
    available = profiles.n_samples - 1
    used = min(degree, _CROWDED * available)
    ridge = _TINY_RIDGE if used == degree else _CROWDED_RIDGE

    predictors = profiles.rows[neighbours]
    gram = predictors @ predictors.swapaxes(1, 2) + ridge * np.eye(degree)
    correlations = np.einsum("gdn,gn->gd", predictors, profiles.rows[genes])
    inverse = np.linalg.inv(gram)
    coefficients = np.einsum("gde,ge->gd", inverse, correlations)

    unexplained = 1 - np.einsum("gd,gd->g", coefficients, correlations)
    noise_variance = np.maximum(unexplained, _TINY_RIDGE) / (available - used)
    variances = noise_variance[:, None] * np.einsum("gdd->gd", inverse)
    return coefficients / np.sqrt(variances)


def flips(signed_t: np.ndarray) -> np.ndarray:
    """Return 1 where an edge has changed its sign, 0 where it has not, and ½ for neither."""
    return (1 - np.sign(signed_t)) / 2


def noise_share(signed_t: np.ndarray) -> float:
    """Pure noise flips half of the time, so its share is twice that of the flips."""
    if not len(signed_t):
        return np.nan
    return min(2 * float(flips(signed_t).mean()), 1.0)
