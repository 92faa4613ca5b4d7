"""Equalise the sequencing depth of groups of raw counts, by binomial thinning.

Size factors equalise the means, but not the noise: fewer reads give weaker correlations. Keeping
each read with a fixed probability gives the counts that a shallower run would have given.
"""

from typing import Any

import numpy as np
from scipy.stats import rankdata

from ..columns import map_values
from .scores import means_differ

#: Groups whose median depths have a smaller ratio than this are not thinned.
_SMALLEST_RATIO = 1.2


def shares_to_keep(depths: np.ndarray, groups: list[np.ndarray]) -> np.ndarray:
    """Give each sample the depth that the shallowest group has at the same quantile.

    This equalises the groups' distributions of depth, and discards fewer reads than a common depth
    would. ``groups`` holds the rows of each group. Return each sample's share of reads to keep.
    """
    shares = np.ones(len(depths))
    logs = [np.log(depths[rows]) for rows in groups]
    are_close = np.ptp([np.median(own) for own in logs]) < np.log(_SMALLEST_RATIO)
    if are_close or not means_differ([own[:, None] for own in logs])[0]:
        return shares
    for rows, own in zip(groups, logs, strict=True):
        shares[rows] = np.minimum(np.exp(lowest_at_quantile(own, logs) - own).round(9), 1)
    return shares


def lowest_at_quantile(own: np.ndarray, groups: list[np.ndarray]) -> np.ndarray:
    """Return, for each of a group's values, the lowest value of any group at the same quantile."""
    quantiles = (rankdata(own) - 1) / (len(own) - 1)
    return np.min([np.quantile(other, quantiles) for other in groups], axis=0)


def thin(counts: Any, shares: np.ndarray) -> Any:
    """Keep each read with its sample's probability. A fraction counts as one read; NaN stays."""
    random = np.random.default_rng(0)

    def draw(values: np.ndarray, rows: np.ndarray) -> np.ndarray:
        thinned = np.array(values, dtype=float)
        present = values > 0
        kept = np.broadcast_to(shares[rows], values.shape)[present]
        whole, fraction = np.divmod(values[present], 1)
        reads = random.binomial(whole.astype(np.int64), kept)
        thinned[present] = reads + fraction * (random.random(len(kept)) < kept)
        return thinned

    return map_values(counts, draw)
