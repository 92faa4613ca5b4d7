"""Find outlying samples, and genes whose variance comes from one or two outlying values.

The thresholds were set on real data sets; docs/method.md lists them.
"""

import numpy as np
from scipy.special import betaincinv, comb


def empty_samples(values: np.ndarray) -> np.ndarray:
    """Mark the samples in which all genes have one value, or nearly all are zero."""
    if values.shape[1] < 5:
        return np.zeros(len(values), dtype=bool)
    detected = np.count_nonzero(values, axis=1)
    typical = np.median(detected)
    if typical < max(5, 0.4 * values.shape[1]):  # sparse data have nearly empty samples by chance
        return (detected == 0) & (typical >= 15)
    return (detected < 0.1 * typical) | (values.min(axis=1) == values.max(axis=1))


def dominant_samples(squares: np.ndarray) -> np.ndarray:
    """Return the samples with far more than their share of the ``squares``, largest first."""
    n, p = squares.shape
    weights = squares.sum(axis=1)
    logs = np.log(np.maximum(weights, 1e-300))
    logs -= np.median(logs)
    # If the genes are strongly correlated, the samples' weights vary widely without outliers.
    scatter = max(1.4826 * np.median(np.abs(logs)), np.sqrt(2 / p))
    shares = weights / weights.sum()
    found = np.flatnonzero(
        (logs > max(np.log(6), 4 * scatter)) & (shares > min(0.05, 1 / np.sqrt(n)))
    )
    if shares[found].sum() < min(0.1, 1.3 / np.sqrt(n)):
        return found[:0]
    return found[np.argsort(-weights[found])]


def genes_with_outliers(squares: np.ndarray) -> np.ndarray:
    """Return the genes with 80% of their ``squares`` in one sample, or 90% in two.

    With few samples that happens by chance, and the limits are raised accordingly.
    """
    n, p = squares.shape
    if n < 8:
        return np.empty(0, dtype=int)
    totals = squares.sum(axis=0)
    chance = 1e-3 / p
    # Each limit is a quantile of that share among Gaussian genes, which is at most (n − k)/n.
    one = max(0.8, (1 - betaincinv((n - 2) / 2, 0.5, chance / n)) * (n - 1) / n)
    two = max(0.9, 1 - betaincinv((n - 3) / 2, 1, chance / n**2 * 2))
    genes = np.flatnonzero(squares.max(axis=0) > 0.4 * totals)
    second, first = np.partition(squares[:, genes], -2, axis=0)[-2:] / totals[genes]
    return genes[(first > one) | (first + second > two)]


def few_dominant_values(values: np.ndarray) -> tuple[np.ndarray, float]:
    """Return up to three samples that hold most of one variable's variance, and their share.

    Each must hold a tenth of it, and together more than any so many do among Gaussian values.
    """
    n = len(values)
    squares = (values - values.mean()) ** 2
    shares = squares / squares.sum()
    largest = np.argsort(-shares, kind="stable")[:3]
    found = largest[shares[largest] >= 0.1]
    k = len(found)
    share = float(shares[found].sum())
    if n < 8 or share <= 0.5:
        return found[:0], 0.0
    # Among Gaussian values, the share that is left without k given ones has a beta distribution.
    left = (n - k) * np.delete(values, found).var() / squares.sum()
    by_chance = betaincinv((n - 1 - k) / 2, k / 2, 1e-3 / comb(n, k))
    return (found, share) if left < by_chance else (found[:0], 0.0)
