"""Section 2.4.4: the Bayesian analogue of the local false discovery rate."""

import numpy as np
from scipy.special import expit, logit

from ..blocks import Advance, silent
from ..fast.null_proportion import Accuracy, choose_genes, nested_log_factors
from ..spectrum import Spectrum
from ..triangle import Scores


def max_log_bayes_factor(forward: np.ndarray, backward: np.ndarray) -> np.ndarray:
    """Return the log of BF(κ̄) = max{BF(j, k), BF(k, j)}, given the logs of the two."""
    return np.maximum(forward, backward)


def null_probability(log_factors: np.ndarray, null_proportion: float | np.ndarray) -> np.ndarray:
    """Return p₀ / (p₀ + (1 − p₀) BF): equation (2.14).

    With an edge's max Bayes factor, this is the bound (2.13) on its posterior null probability.
    """
    return expit(logit(null_proportion) - log_factors)


def log_threshold(null_proportion: float, error_level: float) -> float:
    """Return the log of γ = (1 − α) p₀ / (α (1 − p₀)), where α is the ``error_level``.

    By equation (2.15), an edge with a larger max Bayes factor has a null probability below α.
    """
    odds = null_proportion / (1 - null_proportion)
    return float(np.log(odds) + np.log1p(-error_level) - np.log(error_level))


def estimate_null_proportion(
    spectrum: Spectrum,
    scores: Scores,
    accuracy: Accuracy = "auto",
    n_jobs: int | None = None,
    advance: Advance = silent,
) -> float:
    """Return p̂₀, the proportion of the factors BF′(j, k) that are at most 1: equation (2.16).

    Unless the ``accuracy`` is "exact", a subset of the genes j stands for all of a large network.
    """
    all_genes = np.arange(spectrum.n_genes)
    (genes,) = choose_genes(scores, [all_genes], accuracy)
    indicators = null_indicators(spectrum, scores, genes, accuracy, n_jobs, advance)
    return proportion(indicators[genes[:, None] != all_genes])


def null_indicators(
    spectrum: Spectrum,
    scores: Scores,
    genes: np.ndarray,
    accuracy: Accuracy,
    n_jobs: int | None,
    advance: Advance,
) -> np.ndarray:
    """Return the indicators I{BF′(j, k) ≤ 1} of equation (2.16), with a row for each of ``genes``.

    BF′ is the Bayes factor without selection: gene j's current model contains every gene whose
    pair with j is ranked before (j, k).
    """
    indicators = np.zeros((len(genes), spectrum.n_genes), dtype=bool)
    blocks = nested_log_factors(spectrum, scores, genes, accuracy, n_jobs)
    for rows, covariates, log_factors in blocks:
        np.put_along_axis(indicators[rows], covariates, log_factors <= 0, axis=1)
        advance(len(log_factors))
    return indicators


def proportion(indicators: np.ndarray) -> float:
    """Return their mean, kept half a count inside (0, 1) so that the threshold γ is finite."""
    count = np.clip(indicators.sum(), 0.5, indicators.size - 0.5)
    return float(count / indicators.size)
