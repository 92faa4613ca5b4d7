"""Tell from the values whether data are counts, intensities or logarithms."""

from typing import Any

import numpy as np
from scipy import sparse

_MOST_VALUES = 200_000


def some_values(matrix: Any) -> np.ndarray:
    """Return the finite values, or evenly spaced ones of them; of a sparse matrix, the stored."""
    values = matrix.data if sparse.issparse(matrix) else np.ravel(matrix, order="K")
    step = 1 + len(values) // _MOST_VALUES
    while step > 1 and np.gcd(step, matrix.shape).max() > 1:  # or some genes would never be seen
        step += 1
    values = np.asarray(values[::step], dtype=float)
    return values[np.isfinite(values)]


def raw_scale(matrix: Any) -> str | None:
    """Say what the values are if they are on no log scale: ``raw counts (up to 1,200)``."""
    values = some_values(matrix)
    if (largest := values.max(initial=0)) <= 20:
        return None
    middle = np.median(np.abs(values)) if largest > 100 else 0
    if values.min() >= 0 and np.array_equal(values, np.rint(values)):
        what = "raw counts"
    elif values.min() < 0 and np.quantile(values, 0.8) < 100:  # logarithms, with an outlier at most
        return None
    elif largest > max(100, -3 * values.min(), (2.5 if middle > 100 else 20) * middle):
        what = "raw counts or intensities"
    else:
        return None
    largest = np.nanmax(matrix.data if sparse.issparse(matrix) else matrix)
    return f"{what} (up to {largest:,.0f})"


def are_logged_counts(values: np.ndarray) -> bool:
    """Tell whether the values are log(count + 1) in a usual base, with no division by depth."""
    logs = some_values(values[:: 1 + len(values) // 50])
    logs = logs[logs != 0]
    if len(logs) < 20 or logs.min() < 0 or logs.max() > 40:
        return False
    for base in (2, np.e, 10):
        counts = base**logs
        small = counts[
            counts < 1e5
        ]  # rounding hides the fractions of larger ones, and of intensities
        whole = np.abs(small - np.rint(small)) < np.clip(4e-4 * small, 0, 0.02)
        # Estimated counts have fractions where reads are shared between genes.
        if (
            2 * len(small) > len(logs)
            and whole.mean() > 0.5
            and len(np.unique(small[whole])) > 3
            and np.mean(logs % 1 == 0) < 0.95
        ):
            return True
    return False


def disguised_gaps(values: np.ndarray) -> np.ndarray:
    """Mark the genes whose zeros stand so far from their other values that they mean "missing"."""
    marked, zeros = np.zeros(values.shape[1], dtype=bool), np.count_nonzero(values == 0, axis=0)
    genes = np.flatnonzero((zeros > 0) & (zeros <= len(values) - 3))
    if len(genes) < min(4, len(marked) / 2):  # a gene or two may really be off, as XIST is in men
        return marked
    some = genes[:: 1 + len(genes) * len(values) // _MOST_VALUES]
    if _lie_apart(values[:, some]).mean() > 0.5:
        marked[genes] = _lie_apart(values[:, genes])
    elif values.min() < 0 and zeros.sum() > 0.03 * values.size:
        # Among ratios 0 is a usual value, but no more so than its neighbours.
        others = some_values(values)
        counts = np.unique(others[others != 0], return_counts=True)[1]
        if np.count_nonzero(others == 0) > 20 * counts.max(initial=1):
            marked[genes] = zeros[genes] > 0.03 * len(values)
    return marked


def _lie_apart(values: np.ndarray) -> np.ndarray:
    logs = np.log2(np.abs(values) + 1) if values.max() > 100 else values
    present = logs != 0
    mean = logs.sum(axis=0) / present.sum(axis=0)
    spread = np.sqrt(((logs - mean) ** 2).sum(axis=0, where=present) / (present.sum(axis=0) - 1))
    return (logs.min(axis=0, where=present, initial=np.inf) > 4) & (mean > 6 * spread)
