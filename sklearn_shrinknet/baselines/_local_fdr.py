"""Local false discovery rates of correlations, under a null that is fitted to them.

The steps are those of Strimmer (2008, BMC Bioinformatics 9:303): a truncated
maximum-likelihood fit of the null, then a constrained Grenander estimate of the
density of the p-values. Under the null, r² is Beta(1/2, shape).
"""

import numpy as np
from scipy.optimize import isotonic_regression, minimize_scalar
from scipy.special import betainc, betaln

#: With fewer distinct values there is no bulk to learn a null from.
FEWEST_VALUES = 10

#: The null is fitted to this share of the values at first. Each later cut leaves out
#: a multiple of the share found not to be null, as weak edges reach below the cut.
_FIRST_CUT = 0.95
_MARGIN = 1.5
_CUTS = 3


def local_fdr(correlations: np.ndarray) -> tuple[np.ndarray, float]:
    """Return each correlation's rate, and the share of them that are null (η₀)."""
    all_squares = np.minimum(correlations**2, 1 - 1e-12)
    squares, places, counts = np.unique(all_squares, return_inverse=True, return_counts=True)
    if len(squares) < FEWEST_VALUES:
        return np.ones(len(correlations)), 1.0
    below = counts.cumsum() / len(correlations)
    shape, null_share = _fit_null(squares, counts, below)

    # The distribution function of the p-values, which no mixture lets leave this band.
    p_values = np.concatenate([[0], betainc(shape, 0.5, 1 - squares[::-1]), [1]])
    above = np.concatenate([[0], counts[::-1].cumsum() / len(correlations), [1]])
    lowest = null_share * p_values
    highest = 1 - null_share * (1 - p_values)
    above[1:] = np.clip(above[1:], lowest[1:], highest[1:])

    # Grenander's estimate of their density: the closest falling one to the slopes.
    widths = np.maximum(np.diff(p_values), 1e-200)
    slopes = np.diff(above) / widths
    density = isotonic_regression(slopes, weights=widths, increasing=False).x
    rates = null_share / np.maximum(density[:-1], null_share)
    return rates[::-1][places], null_share


def _fit_null(squares: np.ndarray, counts: np.ndarray, below: np.ndarray) -> tuple[float, float]:
    """Fit to the values under a cut, and move the cut until it clears the non-null ones."""
    mean_logs = np.cumsum(counts * np.log1p(-squares)) / counts.cumsum()
    kept = _FIRST_CUT
    for _ in range(_CUTS):
        last = max(int(np.searchsorted(below, kept)), 1)
        cut = squares[last]
        shape = _truncated_fit(cut, mean_logs[last])
        null_below = betainc(0.5, shape, cut)
        null_share = min(1.0, float(below[last] / null_below))
        left_out = _MARGIN * (1 - null_share)
        kept = float(np.clip(1 - left_out, 0.75, 0.99))
    return shape, null_share


def _truncated_fit(cut: float, mean_log: float) -> float:
    """Maximise the likelihood of values under ``cut``, given their mean log(1 − r²)."""

    def loss(log_shape: float) -> float:
        shape = np.exp(log_shape)
        return betaln(0.5, shape) + np.log(betainc(0.5, shape, cut)) - (shape - 1) * mean_log

    untruncated = np.log(-0.5 / mean_log)
    bounds = (untruncated - 2, untruncated + 4)
    best = minimize_scalar(loss, bounds=bounds, method="bounded")
    return float(np.exp(best.x))
