"""Count the samples that an edge rests on, where some values were imputed."""

import math

import numpy as np

from ..blocks import split

#: An edge needs this share of the samples, as the fit counts imputed values as observations.
_LEAST_SHARE = 1 / 4
#: It also needs the samples that the sign test needs of any cohort, or half of a smaller one.
_FEWEST = 16


def measured_together(gaps: np.ndarray, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Count, for each pair of columns, the samples in which neither has a gap."""
    counts = np.empty(len(first), dtype=np.int64)
    for pairs in split(len(first), len(gaps)):
        has_gap = gaps[:, first[pairs]] | gaps[:, second[pairs]]
        counts[pairs] = len(gaps) - has_gap.sum(axis=0)
    return counts


def fewest_measured(n_samples: int) -> int:
    """Return the number of samples in which both genes of a solid edge must have been measured."""
    return math.ceil(max(_LEAST_SHARE * n_samples, min(_FEWEST, n_samples / 2)))
