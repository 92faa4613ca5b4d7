"""Posterior coefficients, and the edge scores κ̄ that rank the pairs."""

import numpy as np

from ..blocks import Advance, silent
from ..pairs import round_scores
from ..spectrum import Spectrum
from ..triangle import Scores, Triangle
from .posterior_rows import Penalties, map_posterior

#: Up to so many genes the scores are a whole matrix, which is a little quicker to read.
WHOLE_UP_TO = 3000


def score_edges(
    spectrum: Spectrum,
    penalties: Penalties,
    *,
    n_jobs: int | None = None,
    advance: Advance = silent,
) -> Scores:
    """Compute κ = |mean| / sd of every coefficient, and average each pair's two."""
    p = spectrum.n_genes
    scores = Triangle(p)
    for genes, half_kappa in map_posterior(_half_kappa, spectrum, penalties, n_jobs):
        advance(len(half_kappa))
        if len(half_kappa) == p <= WHOLE_UP_TO:  # the only block
            return round_scores(half_kappa + half_kappa.T)
        scores.add_with_transpose(genes, half_kappa)
    round_scores(scores.values)
    return scores.toarray() if p <= WHOLE_UP_TO else scores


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
