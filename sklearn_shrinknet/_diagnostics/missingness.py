"""Tell values that are missing under a detection limit from values that are missing at random."""

from typing import Literal

import numpy as np
from scipy.stats import spearmanr

#: Under a detection limit, a gene's level and its number of gaps have at most this correlation.
_CORRELATION = -0.3
_P_VALUE = 0.01
#: Levels that differ by less than this share of a gene's own spread are those of centred values.
_CENTRED = 0.75


def cause_of_gaps(values: np.ndarray) -> Literal["detection limit", "other", "unknown"]:
    """Tell whether the genes with low measured values are those with many missing ones.

    That is unknown for ratios and centred values, in which all genes have about the same level.
    """
    values = values[:, ~np.isnan(values).all(axis=0)]
    n_missing = np.isnan(values).sum(axis=0)
    if len(n_missing) < 3 or not np.ptp(n_missing):
        return "other"
    levels = np.nanmedian(values, axis=0)
    if np.ptp(levels):
        correlation, p_value = spearmanr(levels, n_missing, alternative="less")
        if correlation <= _CORRELATION and p_value <= _P_VALUE:
            return "detection limit"
    between_genes = np.median(np.abs(levels - np.median(levels)))
    within_genes = np.nanmedian(np.abs(values - levels))
    return "unknown" if between_genes < _CENTRED * within_genes else "other"
