"""Find duplicate samples: those with nearly the same values.

The thresholds are listed in docs/method.md.
"""

import numpy as np
from scipy import sparse
from scipy.linalg.blas import ssyrk
from scipy.sparse.csgraph import connected_components

from .blocks import one_blas_thread

#: Duplicates correlate above the first of these limits at which a typical sample has only a few.
_LIMITS = (0.9, 0.98, 0.998)
_MOST_DUPLICATES = 8
#: Noisy duplicates are accepted from this correlation on, if this share of the samples has them,
#: if there are this many genes, and if no other sample correlates half as strongly.
_LOOSE_LIMIT = 0.7
_LOOSE_SHARE = 0.25
_LOOSE_GENES = 50
#: Above this number of samples, comparing all pairs would cost more than the fit.
_MOST_COMPARED = 2000
_EQUAL = 1e-9


def duplicate_groups(standardised: np.ndarray) -> np.ndarray:
    """Number the samples so that those with nearly the same values share a number."""
    n, p = standardised.shape
    if p < 5 or n < 6:
        return np.arange(n)
    pairs = _identical_rows(standardised)
    if p >= 20 and n <= _MOST_COMPARED:
        pairs = np.vstack([pairs, _close_rows(standardised)])
    if not len(pairs):
        return np.arange(n)
    links = sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(n, n))
    return connected_components(links, directed=False)[1]


def _close_rows(values: np.ndarray) -> np.ndarray:
    unit = np.subtract(values, values.mean(axis=1, keepdims=True), dtype=np.float32)
    unit /= np.maximum(np.sqrt(np.einsum("ij,ij->i", unit, unit)), 1e-30)[:, None]
    with one_blas_thread():
        correlation = ssyrk(1, unit.T, trans=True)  # the upper triangle
    np.fill_diagonal(correlation, 0)
    close = correlation > _LOOSE_LIMIT
    are_rare = np.mean(close.any(axis=0) | close.any(axis=1)) < _LOOSE_SHARE
    if are_rare and correlation.max() <= min(_LIMITS):
        return np.empty((0, 2), dtype=np.intp)
    correlation = correlation + correlation.T
    if values.shape[1] >= _LOOSE_GENES and _has_noisy_duplicates(correlation):
        nearest = correlation.max(axis=1)
        typical = np.median(nearest[nearest > _LOOSE_LIMIT])
        return np.argwhere(correlation > 2 / 3 * typical)
    # Where a few factors explain everything, a sample is close to many that are not duplicates.
    for limit in _LIMITS:
        if _are_few(correlation > limit):
            break
    return np.column_stack(np.divmod(np.flatnonzero(correlation > limit), len(values)))


def _has_noisy_duplicates(correlation: np.ndarray) -> bool:
    close = correlation > _LOOSE_LIMIT
    duplicated = close.any(axis=1)
    if duplicated.mean() < _LOOSE_SHARE or not _are_few(close):
        return False
    nearest = correlation[duplicated].max(axis=1)
    next_nearest = np.where(close, 0, correlation)[duplicated].max(axis=1)
    return bool(np.mean(next_nearest < nearest / 2) >= 0.9)


def _are_few(close: np.ndarray) -> bool:
    n_close = np.count_nonzero(close, axis=1)
    if not n_close.any():
        return True
    return bool(np.median(n_close[n_close > 0]) <= min(_MOST_DUPLICATES, len(close) / 5))


def _identical_rows(values: np.ndarray) -> np.ndarray:
    """Pair the rows that are equal, unless that happens by chance, as among a few small counts."""
    keys = values @ np.cos(np.arange(values.shape[1]) ** 2)
    order = np.argsort(keys)
    close = np.flatnonzero(np.diff(keys[order]) < _EQUAL)
    pairs = np.column_stack([order[close], order[close + 1]])
    differences = np.abs(values[pairs[:, 0]] - values[pairs[:, 1]])
    pairs = pairs[differences.max(axis=1) < _EQUAL]

    rarities = []
    for row in pairs[:5, 0]:
        shares = np.mean(np.abs(values - values[row]) < _EQUAL, axis=0)
        rarities.append(-np.log(shares).sum())
    if not rarities or np.median(rarities) < 2 * np.log(len(values)) + 3:
        return pairs[:0]
    return pairs
