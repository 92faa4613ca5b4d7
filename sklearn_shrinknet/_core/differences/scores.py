"""Transform all groups to the normal scores of their joint ranks, to make the tests robust.

Scores within each group would be coarser in a small group, and would weaken its strongest
correlations more than those of a large group. Joint ranks need groups that overlap, so each group
is standardised first. However, standardising moves the zeros of two groups slightly apart, and the
ranks would then put all the zeros of one group below those of the other, which happens in no
permuted group. So in a gene with a point mass, such as zeros or filled-in gaps, the groups are
aligned at that value, and are rescaled only if they differ significantly.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, ndtri
from scipy.stats import rankdata

from ..blocks import split

#: A point mass is this share of a group's samples at one value, ...
_TIED = 0.05
#: ... or this share within so many standard deviations, a fifth of the width for a normal gene.
_CONCENTRATED = 0.25
_NARROW = 0.125
#: The significance level of the tests for a difference in a gene's mean or spread.
_LEVEL = 1e-3
#: A value that occurs less often than this is not taken for a zero or a filled-in gap.
FEWEST_TIES = 3


class Scores(NamedTuple):
    values: list[np.ndarray]  # each group's (n_rows, n_genes)
    exchangeable: np.ndarray  # (n_genes,): marks those in which the aligned groups do not differ


def common_scores(given: list[np.ndarray], adjusted: list[np.ndarray]) -> Scores:
    """Compute the scores from the groups' values as ``given``, and ``adjusted`` for covariates."""
    bounds = np.cumsum([len(values) for values in given])
    n_genes = given[0].shape[1]
    scores = np.empty((bounds[-1], n_genes))
    exchangeable = np.empty(n_genes, dtype=bool)
    for genes in split(n_genes, bounds[-1]):
        own = [values[:, genes] for values in given]
        joined, exchangeable[genes] = _aligned(own, [values[:, genes] for values in adjusted])
        # Single precision keeps equal values tied, whatever rounding the scaling brought.
        ranks = rankdata(joined.astype(np.float32), axis=0)
        scores[:, genes] = ndtri((ranks - 0.5) / len(joined))
    return Scores(np.split(scores, bounds[:-1]), exchangeable)


def pool(scores: Scores, adjusted: list[np.ndarray]) -> np.ndarray:
    """Stack the groups' centred and ``adjusted`` scores, for the pooled graph and permutations.

    In genes that were not standardised, the observed groups keep their chance differences in mean
    and spread, as permuted groups do.
    """
    parts = []
    for values, centred in zip(scores.values, adjusted, strict=True):
        uncentred = centred + values.mean(axis=0)
        parts.append(np.where(scores.exchangeable, uncentred, standardised(centred)))
    return standardised(np.vstack(parts))


def _aligned(given: list[np.ndarray], adjusted: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Stack the groups, shifted and scaled as each gene needs; mark those not standardised."""
    joined = np.vstack([standardised(values) for values in adjusted])
    exchangeable = _have_point_masses(given)
    tied = np.flatnonzero(exchangeable)
    parts = [values[:, tied] for values in given]

    floored = np.all([_has_floor(part) for part in parts], axis=0)
    masses = [np.where(floored, part.min(axis=0), _dominant_value(part)) for part in parts]
    has_mass = np.isfinite(masses).all(axis=0)
    parts = [part - np.where(has_mass, mass, 0) for part, mass in zip(parts, masses, strict=True)]
    scaled = np.vstack([part / part.std(axis=0) for part in parts])
    joined[:, tied[floored]] = scaled[:, floored]

    # Unlike the standard deviation, this scale does not depend on the share of tied values.
    rescaled = [part / np.nanmean(_distances(part), axis=0) for part in parts]
    equal_but_for_scale = has_mass & ~_distributions_differ(rescaled)
    equal = ~_distributions_differ(parts)
    aligned = np.where(equal, np.vstack(parts), np.vstack(rescaled))
    equal |= equal_but_for_scale
    joined[:, tied[equal]] = standardised(aligned[:, equal])
    exchangeable[tied] = equal
    return joined, exchangeable


def standardised(values: np.ndarray) -> np.ndarray:
    return (values - values.mean(axis=0)) / values.std(axis=0)


def _have_point_masses(groups: list[np.ndarray]) -> np.ndarray:
    tied = np.zeros(groups[0].shape[1], dtype=bool)
    for values in groups:
        ordered = np.sort(values, axis=0)
        tied |= _narrowest(ordered, max(3, int(_TIED * len(values)))) == 0
        count = max(8, int(_CONCENTRATED * len(values)))
        tied |= _narrowest(ordered, count) < _NARROW * values.std(axis=0)
    return tied


def _narrowest(ordered: np.ndarray, count: int) -> np.ndarray:
    """Return the width of each column's narrowest range that holds ``count`` values."""
    return (ordered[count - 1 :] - ordered[: 1 - count]).min(axis=0)


def _has_floor(values: np.ndarray) -> np.ndarray:
    """Mark the genes whose lowest value is repeated, as a zero is."""
    return np.count_nonzero(values == values.min(axis=0), axis=0) > 1


def dominant_tie(values: np.ndarray) -> np.ndarray:
    """Mark each column's commonest value, unless another is nearly as common, as after rounding."""
    tied = _commonest_value(values)
    runners_up = _commonest_value(np.where(tied, np.nan, values))
    return tied & (tied.sum(axis=0) >= 3 * runners_up.sum(axis=0))


def _commonest_value(values: np.ndarray) -> np.ndarray:
    """Mark each column's commonest value, if it occurs `FEWEST_TIES` times."""
    ordered = np.sort(values, axis=0)
    rows = np.arange(len(values))[:, None]
    is_new = np.vstack([np.ones(values.shape[1], dtype=bool), ordered[1:] != ordered[:-1]])
    lengths = rows + 1 - np.maximum.accumulate(rows * is_new, axis=0)
    commonest = ordered[lengths.argmax(axis=0), np.arange(values.shape[1])]
    return (values == commonest) & (lengths.max(axis=0) >= FEWEST_TIES)


def _dominant_value(values: np.ndarray) -> np.ndarray:
    """Return the value of each column's `dominant_tie`, as of filled-in gaps; -inf without one."""
    return values.max(axis=0, where=dominant_tie(values), initial=-np.inf)


def _distances(values: np.ndarray) -> np.ndarray:
    """Return the distances from a point mass at 0, with NaN for the point mass itself."""
    return np.where(values == 0, np.nan, np.abs(values))


def _distributions_differ(groups: list[np.ndarray]) -> np.ndarray:
    """Test each gene's mean, its spread (as Levene does), and the size of its non-zero values."""
    deviations = [np.abs(values - np.median(values, axis=0)) for values in groups]
    distances = [_distances(values) for values in groups]
    return means_differ(groups) | means_differ(deviations) | means_differ(distances)


def means_differ(groups: list[np.ndarray], level: float = _LEVEL) -> np.ndarray:
    """Mark the columns in which the groups' means differ significantly, ignoring NaN."""
    joined = np.ma.masked_invalid(np.vstack(groups))
    centred = joined - joined.mean(axis=0)
    squares = np.zeros(joined.shape[1])
    bounds = np.cumsum([0, *map(len, groups)])
    for start, stop in pairwise(bounds):
        part = centred[start:stop]
        squares += part.filled(0).sum(axis=0) ** 2 / np.maximum(part.count(axis=0), 1)
    return squares > chdtri(len(groups) - 1, level) * joined.var(axis=0).filled(0)
