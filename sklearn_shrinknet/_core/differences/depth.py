"""Bring groups of raw counts to one sequencing depth.

Size factors level the means, but not the noise: fewer reads give weaker correlations. Keeping each
read with one probability gives the counts that a shallower run would have given.
"""

from typing import Any

import numpy as np
from scipy.stats import rankdata

from ..columns import map_values
from .scores import means_differ

#: Groups whose typical depths are closer than this are left alone.
_SMALLEST_RATIO = 1.2


def shares_to_keep(depths: np.ndarray, groups: list[np.ndarray]) -> np.ndarray:
    """Give each sample the depth that the shallowest group has at the same quantile.

    That levels the groups' whole distributions, and costs less than one depth for all would.
    ``groups`` holds the rows of each.
    """
    shares = np.ones(len(depths))
    logs = [np.log(depths[rows]) for rows in groups]
    are_close = np.ptp([np.median(own) for own in logs]) < np.log(_SMALLEST_RATIO)
    if are_close or not means_differ([own[:, None] for own in logs])[0]:
        return shares
    for rows, own in zip(groups, logs, strict=True):
        places = (rankdata(own) - 1) / (len(own) - 1)
        targets = np.min([np.quantile(other, places) for other in logs], axis=0)
        shares[rows] = np.minimum(np.exp(targets - own).round(9), 1)
    return shares


def thin(counts: Any, shares: np.ndarray) -> Any:
    """Keep each sample's reads with its probability. A fraction is one read; NaN stays."""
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
