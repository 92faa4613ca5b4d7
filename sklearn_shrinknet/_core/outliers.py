"""Find the samples and genes that standardised data rest on too heavily.

The thresholds were set on real data sets; docs/method.md lists them.
"""

import numpy as np
from scipy import sparse
from scipy.linalg.blas import ssyrk
from scipy.sparse.csgraph import connected_components
from scipy.special import betaincinv

from .blocks import one_blas_thread

_TWIN_CORRELATION = 0.9
#: Past so many samples, comparing all pairs would cost more than the fit.
_MOST_COMPARED = 2000
_MOST_REPEATS = 8


def dominant_samples(squares: np.ndarray) -> np.ndarray:
    """Return the samples that hold far more than their share of the ``squares``, worst first."""
    n, p = squares.shape
    weights = squares.sum(axis=1)
    logs = np.log(np.maximum(weights, 1e-300))
    logs -= np.median(logs)
    # Where the genes move together, the samples' weights vary widely by themselves.
    scatter = max(1.4826 * np.median(np.abs(logs)), np.sqrt(2 / p))
    shares = weights / weights.sum()
    found = np.flatnonzero(
        (logs > max(np.log(6), 4 * scatter)) & (shares > min(0.05, 1 / np.sqrt(n)))
    )
    if shares[found].sum() < min(0.1, 1.3 / np.sqrt(n)):
        return found[:0]
    return found[np.argsort(-weights[found])]


def spiky_genes(squares: np.ndarray) -> np.ndarray:
    """Return the genes with 80% of their ``squares`` in one sample, or 90% in two.

    With few samples that happens by chance, and the limits are raised accordingly.
    """
    n, p = squares.shape
    if n < 8:
        return np.empty(0, dtype=int)
    totals, chance = squares.sum(axis=0), 1e-3 / p
    # Each limit is a quantile of that share among Gaussian genes, which is at most (n − k)/n.
    one = max(0.8, (1 - betaincinv((n - 2) / 2, 0.5, chance / n)) * (n - 1) / n)
    two = max(0.9, 1 - betaincinv((n - 3) / 2, 1, chance / n**2 * 2))
    genes = np.flatnonzero(squares.max(axis=0) > 0.4 * totals)
    second, first = np.partition(squares[:, genes], -2, axis=0)[-2:] / totals[genes]
    return genes[(first > one) | (first + second > two)]


def twin_groups(standardised: np.ndarray) -> np.ndarray:
    """Number the samples so that those with nearly the same values share a number."""
    n, p = standardised.shape
    if p < 5 or n < 6:
        return np.arange(n)
    first, second = _identical_rows(standardised)
    if p >= 20 and n <= _MOST_COMPARED:
        unit = np.subtract(standardised, standardised.mean(axis=1, keepdims=True), dtype=np.float32)
        unit /= np.maximum(np.sqrt(np.einsum("ij,ij->i", unit, unit)), 1e-30)[:, None]
        with one_blas_thread():
            correlation = ssyrk(1, unit.T, trans=True)  # the upper triangle
        np.fill_diagonal(correlation, 0)
        if correlation.max() > _TWIN_CORRELATION:
            correlation = correlation + correlation.T
            # Where a few factors explain everything, a sample is close to many: those are no
            # repeats.
            for limit in (_TWIN_CORRELATION, 0.98, 0.998):
                twins = np.count_nonzero(correlation > limit, axis=1)
                if not twins.any() or np.median(twins[twins > 0]) <= min(_MOST_REPEATS, n / 5):
                    break
            close = np.nonzero(correlation > limit)
            first, second = np.append(first, close[0]), np.append(second, close[1])
    if not len(first):
        return np.arange(n)
    links = sparse.coo_array((np.ones(len(first)), (first, second)), shape=(n, n))
    return connected_components(links, directed=False)[1]


def _identical_rows(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Pair the rows that are equal, unless that happens by chance, as among a few small counts."""
    keys = values @ np.cos(np.arange(values.shape[1]) ** 2)
    order = np.argsort(keys)
    close = np.flatnonzero(np.diff(keys[order]) < 1e-9)
    first, second = order[close], order[close + 1]
    equal = np.abs(values[first] - values[second]).max(axis=1) < 1e-9
    rarity = [
        -np.log(np.mean(np.abs(values - values[row]) < 1e-9, axis=0)).sum()
        for row in first[equal][:5]
    ]
    if not rarity or np.median(rarity) < 2 * np.log(len(values)) + 3:
        return first[:0], second[:0]
    return first[equal], second[equal]
