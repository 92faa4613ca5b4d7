"""Posterior coefficients, and the edge scores κ̄ that rank the pairs."""

import numpy as np

from ..blocks import Advance, silent
from ..pairs import round_scores
from ..spectrum import Spectrum
from .posterior_rows import Penalties, map_posterior


def score_edges(
    spectrum: Spectrum,
    penalties: Penalties,
    *,
    n_jobs: int | None = None,
    advance: Advance = silent,
) -> np.ndarray:
    """Compute κ = |mean| / sd of every coefficient, and average each pair's two."""
    scores = np.empty((spectrum.n_genes, spectrum.n_genes))
    done = []
    for genes, half_kappa in map_posterior(_half_kappa, spectrum, penalties, n_jobs):
        scores[genes, genes.start :] = half_kappa[:, genes.start :]
        done.append(genes)
        for other in done:  # both halves of these pairs are now known
            tile = round_scores(half_kappa[:, other] + scores[other, genes].T)
            scores[genes, other], scores[other, genes] = tile, tile.T
        advance(len(half_kappa))
    return scores


def coefficients(spectrum: Spectrum, penalties: Penalties) -> np.ndarray:
    """Return the posterior means; row j is gene j's equation."""
    coef = np.empty((spectrum.n_genes, spectrum.n_genes))
    for genes, mean in map_posterior(_mean, spectrum, penalties, None):
        coef[genes] = mean
    return coef


def _half_kappa(mean: np.ndarray, variance: np.ndarray, penalties: Penalties) -> np.ndarray:
    mean *= mean
    mean *= penalties.noise[:, None] / 4
    mean /= variance
    return np.sqrt(mean, out=mean)


def _mean(mean: np.ndarray, variance: np.ndarray, penalties: Penalties) -> np.ndarray:
    return mean
