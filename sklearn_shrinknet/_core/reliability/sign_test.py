"""Test the edges of a given graph in some samples, by regressing each gene on its neighbours."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..blocks import split
from ..pairs import group_ends

#: Keeps the regressions on identical genes finite.
_TINY_RIDGE = 1e-8
#: Least squares needs samples to spare. A gene whose neighbours use more than this share of them
#: gets a ridge, under which a pair that is pure noise is still as often positive as negative.
_SATURATED = 0.75
_RIDGE_IF_SATURATED = 0.1


class Profiles(NamedTuple):
    """Samples, in a form whose inner products are the genes' correlations."""

    rows: np.ndarray  # (n_genes, any width): of length 1, or 0 for a gene that does not vary
    n_samples: int  # less the rank of any covariates


class _Regressions(NamedTuple):
    """Those of some genes that have equally many neighbours."""

    responses: np.ndarray  # (genes, samples)
    predictors: np.ndarray  # (genes, neighbours, samples)
    inverses: np.ndarray  # of their Gram matrices
    coefficients: np.ndarray
    noise_variances: np.ndarray


def t_values(profiles: Profiles, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return, for each edge, the mean of the t values that it has in its two genes' regressions."""
    return _mean_of_both_ends(_t_values, profiles, first, second)


def agreements(profiles: Profiles, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Measure how well the single samples agree on each edge. The rows must be in their space.

    Given the other neighbours, each sample adds a product to the edge's covariance. This is their
    sum over the root of their sum of squares: it is 1 at most if one sample makes the edge.
    """
    return _mean_of_both_ends(_agreements, profiles, first, second)


def _mean_of_both_ends(
    measure: Callable[[_Regressions], np.ndarray],
    profiles: Profiles,
    first: np.ndarray,
    second: np.ndarray,
) -> np.ndarray:
    ends = group_ends(first, second, len(profiles.rows))
    degrees = np.diff(ends.bounds)
    of_ends = np.empty(2 * len(first))
    for degree in np.unique(degrees[degrees > 0]).tolist():
        alike = np.flatnonzero(degrees == degree)
        for block in split(len(alike), degree * max(degree, profiles.rows.shape[1])):
            genes = alike[block]
            places = ends.bounds[genes, None] + np.arange(degree)
            of_ends[ends.ends[places]] = measure(_regress(profiles, genes, ends.partners[places]))
    return (of_ends[::2] + of_ends[1::2]) / 2


def _regress(profiles: Profiles, genes: np.ndarray, neighbours: np.ndarray) -> _Regressions:
    degree = neighbours.shape[1]
    available = profiles.n_samples - 1
    used = min(degree, _SATURATED * available)
    ridge = _TINY_RIDGE if used == degree else _RIDGE_IF_SATURATED

    responses = profiles.rows[genes]
    predictors = profiles.rows[neighbours]
    gram = predictors @ predictors.swapaxes(1, 2) + ridge * np.eye(degree)
    correlations = np.einsum("gdn,gn->gd", predictors, responses)
    inverses = np.linalg.inv(gram)
    coefficients = np.einsum("gde,ge->gd", inverses, correlations)

    unexplained = 1 - np.einsum("gd,gd->g", coefficients, correlations)
    noise_variances = np.maximum(unexplained, _TINY_RIDGE) / (available - used)
    return _Regressions(responses, predictors, inverses, coefficients, noise_variances)


def _t_values(fits: _Regressions) -> np.ndarray:
    variances = fits.noise_variances[:, None] * np.einsum("gdd->gd", fits.inverses)
    return fits.coefficients / np.sqrt(variances)


def _agreements(fits: _Regressions) -> np.ndarray:
    # What the other neighbours leave unexplained: of each neighbour, and of the response.
    weights = fits.inverses / np.einsum("gdd->gd", fits.inverses)[:, :, None]
    of_neighbours = weights @ fits.predictors
    residuals = fits.responses - np.einsum("gd,gdn->gn", fits.coefficients, fits.predictors)
    products = fits.coefficients[:, :, None] * of_neighbours
    products += residuals[:, None]
    products *= of_neighbours
    lengths = np.sqrt(np.einsum("gdn,gdn->gd", products, products))
    return products.sum(axis=2) / np.maximum(lengths, 1e-300)


def flips(signed_t: np.ndarray) -> np.ndarray:
    """Return 1 where an edge has changed its sign, 0 where it has not, and ½ for neither."""
    return (1 - np.sign(signed_t)) / 2


def noise_share(signed_t: np.ndarray) -> float:
    """Pure noise flips half of the time, so its share is twice that of the flips."""
    if not len(signed_t):
        return np.nan
    return min(2 * float(flips(signed_t).mean()), 1.0)
