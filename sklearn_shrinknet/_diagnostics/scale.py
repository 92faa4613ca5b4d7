"""Recognise the scale of the values: counts, intensities, proportions, logarithms or z-scores."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._core.columns import column_sums, row_sums

_MOST_VALUES = 200_000
#: No logarithm of a measurement is larger, even to base 2.
_LARGEST_LOG = 40
#: Proportions have a median below this.
_TINY_VALUES = 0.2


def some_values(matrix: Any) -> np.ndarray:
    """Return the finite stored values, or an evenly spaced sample of them if they are many."""
    values = _stored(matrix)
    step = 1 + len(values) // _MOST_VALUES
    while step > 1 and np.gcd(step, matrix.shape).max() > 1:  # or some genes would never be seen
        step += 1
    values = np.asarray(values[::step], dtype=float)
    return values[np.isfinite(values)]


def _stored(matrix: Any) -> np.ndarray:
    return matrix.data if sparse.issparse(matrix) else np.ravel(matrix, order="K")


def share_of_whole_numbers(values: np.ndarray) -> float:
    """Return the share of integers among the values other than 0, which occurs on any scale."""
    values = values[values != 0]
    if not len(values):
        return 1.0
    return float(np.mean(values == np.rint(values)))


def raw_scale(matrix: Any) -> str | None:
    """Describe the values if they are not on a log scale: ``raw counts (up to 1,200)``."""
    values = some_values(matrix)
    largest = values.max(initial=0)
    if largest <= 20:
        return None
    if values.min() >= 0 and share_of_whole_numbers(values) == 1:
        what = "raw counts"
    elif _are_intensities(values):
        what = "raw counts or intensities"
    else:
        return None
    return f"{what} (up to {np.nanmax(_stored(matrix)):,.0f})"


def _are_intensities(values: np.ndarray) -> bool:
    smallest = values.min()
    largest = values.max()
    if largest <= max(100, -3 * smallest):
        return False
    if smallest < 0 and np.quantile(values, 0.8) < 100:  # logarithms, with an outlier at most
        return False
    middle = np.median(np.abs(values))
    least_ratio = 2.5 if middle > 100 else 20
    return bool(largest > least_ratio * middle)


def lie_far_below_one(matrix: Any) -> bool:
    """Tell whether log(x + 1) would be nearly proportional to x, as it is for proportions."""
    values = some_values(matrix)
    positive = values[values > 0]
    if not len(positive) or values.min() < 0:
        return False
    middle, high = np.quantile(positive, [0.5, 0.9])
    if middle >= 0.2:
        return False
    # Most TPM values may be tiny too, but adding 1 to them is intended: it is their noise level.
    return bool(high < 1 and np.quantile(positive, 0.99) < 10) or _are_proportions(matrix)


def are_unlogged_proportions(matrix: Any) -> bool:
    """Tell whether the values are tiny, and span more orders of magnitude than logarithms do."""
    values = some_values(matrix)
    if not values.any() or values.min() < 0 or values.max() > 100:
        return False
    if np.count_nonzero(values >= _TINY_VALUES) > np.count_nonzero(values) / 2:
        return False
    middle, high = np.quantile(values[values > 0], [0.5, 0.99])
    if middle >= _TINY_VALUES or high < 10 * middle:
        return False
    return bool(values.max() <= 1) or _are_proportions(matrix)


def _are_proportions(matrix: Any) -> bool:
    """Tell whether each sample's values add up to 1, or to 100 per cent."""
    totals = row_sums(matrix)
    return any(np.allclose(totals, whole, rtol=0.02) for whole in (1, 100))


def look_logged(matrix: Any) -> bool:
    """Tell whether values of 0 or more are logarithms, which a second logarithm would distort.

    They are if all are small, and the highest genes vary by a small part of their level. Before a
    logarithm, a gene's spread grows with its level.
    """
    values = some_values(matrix)
    if not 2 < values.max(initial=0) <= _LARGEST_LOG:
        return False
    if base_of_logged_counts(matrix) is not None:
        return True
    if share_of_whole_numbers(values) > 0.9 or _are_proportions(matrix):
        return False
    detected = column_sums(matrix, lambda x, _: x > 0)
    sums = column_sums(matrix, lambda x, _: np.nan_to_num(x))
    squares = column_sums(matrix, lambda x, _: np.nan_to_num(x) ** 2)
    n_highest = min(max(3, len(sums) // 10), 100)
    highest = np.argsort(-sums)[:n_highest]
    highest = highest[detected[highest] > 2]
    if not len(highest):
        return False
    means = sums[highest] / detected[highest]
    variances = squares[highest] / detected[highest] - means**2
    return bool(np.median(means) > 1.5 and np.median(variances / means**2) < 0.3**2)


def base_of_logged_counts(matrix: Any) -> float | None:
    """Return the base, if the values are log(count + 1) with no division by depth."""
    logs = some_values(matrix[:: 1 + matrix.shape[0] // 50])
    logs = logs[logs != 0]
    if len(logs) < 20 or logs.min() < 0 or logs.max() > _LARGEST_LOG:
        return None
    if share_of_whole_numbers(logs) >= 0.95:
        return None
    logs = logs[logs != np.rint(logs)]  # whole numbers would pass as logarithms of whole numbers
    for base in (2, np.e, 10):
        counts = base**logs
        # In larger values, rounding of the logarithms hides whether they are whole numbers.
        small = counts[counts < 1e5]
        if 2 * len(small) <= len(logs):
            continue
        whole = np.abs(small - np.rint(small)) < np.minimum(4e-4 * small, 0.02)
        # Estimated counts have fractions where reads are shared between genes.
        if whole.mean() > 0.5 and len(np.unique(small[whole])) > 3:
            return base
    return None


def are_standardised(variances: np.ndarray, n_samples: int) -> bool:
    """Tell whether a third of the genes have the same variance, far closer than chance allows."""
    variances = np.sort(variances)
    n_tied = max(6, len(variances) // 3)
    if len(variances) < n_tied:
        return False
    standard_error = np.sqrt(2 / n_samples)  # of a variance, as a share of it
    tolerance = min(0.01, 0.1 * standard_error)
    lowest = variances[: len(variances) - n_tied + 1]
    highest = variances[n_tied - 1 :]
    return bool(np.any(highest < (1 + tolerance) * lowest))


class Level(NamedTuple):
    """How far the genes of a sample rise and fall together."""

    of_samples: np.ndarray
    mean_correlation: float  # between the genes
    share_rising: float  # the share of the genes that rise with the level
    is_beyond_chance: bool


def common_level(standardised: np.ndarray) -> Level:
    """Describe the samples' means over their standardised genes."""
    n_samples, n_genes = standardised.shape
    level = standardised.mean(axis=1)
    mean_correlation = (n_genes * level.var() / standardised.var() - 1) / (n_genes - 1)
    share_rising = np.mean(level @ standardised > 0)
    by_chance = 0.02 + 8 / (n_genes * np.sqrt(n_samples))
    return Level(level, mean_correlation, float(share_rising), bool(mean_correlation >= by_chance))


def zeros_look_missing(values: np.ndarray) -> np.ndarray:
    """Mark the genes whose zeros are so unlike their other values that they must be missing."""
    n_samples, n_genes = values.shape
    marked = np.zeros(n_genes, dtype=bool)
    zeros = np.count_nonzero(values == 0, axis=0)
    genes = np.flatnonzero((zeros > 0) & (zeros <= n_samples - 3))
    if len(genes) < min(4, n_genes / 2):  # a gene or two may really be off, as XIST is in men
        return marked
    some = genes[:: 1 + len(genes) * n_samples // _MOST_VALUES]
    if _lie_apart(values[:, some]).mean() > 0.5:
        marked[genes] = _lie_apart(values[:, genes])
    elif values.min() < 0 and zeros.sum() > 0.03 * values.size:
        # Among log ratios 0 is a plausible value, but it should be no more frequent than others.
        others = some_values(values)
        counts = np.unique(others[others != 0], return_counts=True)[1]
        if np.count_nonzero(others == 0) > 20 * counts.max(initial=1):
            marked[genes] = zeros[genes] > 0.03 * n_samples
    return marked


def _lie_apart(values: np.ndarray) -> np.ndarray:
    logs = np.log2(np.abs(values) + 1) if values.max() > 100 else values
    present = logs != 0
    n_present = present.sum(axis=0)
    mean = logs.sum(axis=0) / n_present
    squares = np.sum((logs - mean) ** 2, axis=0, where=present)
    spread = np.sqrt(squares / (n_present - 1))
    lowest = logs.min(axis=0, where=present, initial=np.inf)
    return (lowest > 4) & (mean > 6 * spread)
