"""Multiple testing."""

import numpy as np


def q_values(p_values: np.ndarray, n_tests: int | None = None) -> np.ndarray:
    """Return Benjamini and Hochberg's adjusted p-values, among ``n_tests`` whose others are 1."""
    order = np.argsort(p_values)
    scaled = p_values[order] * (n_tests or len(order)) / np.arange(1, len(order) + 1)
    adjusted = np.empty(len(order))
    adjusted[order] = np.minimum(np.minimum.accumulate(scaled[::-1])[::-1], 1)
    return adjusted
