"""Allow for the long tail of a correlation between two genes that are mostly zero.

If two such genes peak in the same few samples, by chance, their correlation is many standard
errors from the truth. Its variance is as usual, but its skewness is the product of the genes'
own, over the root of the number of samples.
"""

import numpy as np

from .groups import fisher_z


def skew_of(residuals: np.ndarray) -> np.ndarray:
    """Return a number for each row of length 1; a product of two is their correlation's skew."""
    return (residuals * residuals * residuals).sum(axis=1) * residuals.shape[1] ** 0.25


def allow_for_skew(partial: np.ndarray, weights: np.ndarray, skews: np.ndarray) -> np.ndarray:
    """Lower the weight of a group that lies out in its long tail, to what a normal tail gives.

    That is Wilson and Hilferty's cube root. All arrays are (n_groups, n_pairs).
    """
    z = fisher_z(partial)
    others = weights.sum(axis=0) - weights
    centre = ((weights * z).sum(axis=0) - weights * z) / others
    distance = np.maximum(np.abs(z - centre) * np.sqrt(weights), 1e-6)
    skew = np.maximum(skews * np.sign(z - centre), 1e-6)
    normal = 6 / skew * (np.cbrt(1 + skew * distance / 2) - 1) + skew / 6
    return weights * np.minimum(normal / distance, 1) ** 2
