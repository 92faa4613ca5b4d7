"""Schäfer and Strimmer's (2005) shrinkage estimate of the partial correlations."""

import numpy as np

from .._core.spectrum import Spectrum


def optimal_intensity(standardised: np.ndarray, spectrum: Spectrum) -> float:
    """Return Σ var(r) / Σ r² over the pairs, at most 1, without forming the pairs."""
    squares = standardised**2
    squares /= squares.mean(axis=0)
    # In each sample, the sum of x²y² over the pairs of different genes x and y.
    over_pairs = squares.sum(axis=1) ** 2 - np.einsum("ij,ij->i", squares, squares)
    products = over_pairs.mean()
    correlations = spectrum.correlation_squares - spectrum.n_genes
    variances = (products - correlations) / (spectrum.n_samples - 1)
    if variances >= correlations:
        return 1.0
    return max(float(variances / correlations), 1e-8)


def partial_correlations(spectrum: Spectrum, intensity: float) -> np.ndarray:
    """Invert (1 − λ) R + λ I through the spectrum of standardised data, and rescale."""
    kept = (1 - intensity) * spectrum.eigenvalues / (spectrum.n_samples - 1)
    # λ times the inverse is I − FFᵀ.
    factor = spectrum.vectors * np.sqrt(kept / (kept + intensity))
    diagonal = 1 - np.einsum("jr,jr->j", factor, factor)
    factor /= np.sqrt(diagonal)[:, None]
    partial = factor @ factor.T
    np.fill_diagonal(partial, 1)
    return partial
