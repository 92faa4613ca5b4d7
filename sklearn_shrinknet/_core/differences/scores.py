"""Give all groups the normal scores of their joint ranks, so that no extreme value decides a test.

Scores within each group would be coarser in a small one, and so weaken its strongest correlations
more than a large one's. Joint ranks need groups that overlap, so each is standardised first. But
that moves the zeros of two groups a little apart, and ranks would then put all of one group's
below all of the other's: no shuffled group is like that. So a gene whose values lie in a lump is
left as it is, unless the groups clearly differ in it.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, ndtri
from scipy.stats import rankdata

from ..blocks import split

#: A lump is this share of a group's samples at one value, ...
_TIED = 0.05
#: ... or this share within so many standard deviations: a fifth of the room that normal ones take.
_CROWDED = 0.25
_NARROW = 0.125
#: Groups clearly differ in a gene if chance gives that less often than this.
_LEVEL = 1e-3


class Scores(NamedTuple):
    values: list[np.ndarray]  # each group's (n_rows, n_genes)
    untouched: np.ndarray  # (n_genes,): marks those that were scored without regard to the groups


def common_scores(given: list[np.ndarray], adjusted: list[np.ndarray]) -> Scores:
    """Score the groups' values, which come as ``given`` and with any covariates taken out."""
    bounds = np.cumsum([len(values) for values in given])
    n_genes = given[0].shape[1]
    scores = np.empty((bounds[-1], n_genes))
    untouched = np.empty(n_genes, dtype=bool)
    for genes in split(n_genes, bounds[-1]):
        own = [values[:, genes] for values in given]
        joined, untouched[genes] = _aligned(own, [values[:, genes] for values in adjusted])
        # Single precision keeps equal values tied, whatever rounding the scaling brought.
        ranks = rankdata(joined.astype(np.float32), axis=0)
        scores[:, genes] = ndtri((ranks - 0.5) / len(joined))
    return Scores(np.split(scores, bounds[:-1]), untouched)


def pool(scores: Scores, adjusted: list[np.ndarray]) -> np.ndarray:
    """Stack the groups' centred and ``adjusted`` scores, for the pooled graph and the shuffles.

    In the untouched genes, the real groups keep the chance differences that shuffled ones have.
    """
    parts = []
    for values, centred in zip(scores.values, adjusted, strict=True):
        uncentred = centred + values.mean(axis=0)
        parts.append(np.where(scores.untouched, uncentred, _standardised(centred)))
    return _standardised(np.vstack(parts))


def _aligned(given: list[np.ndarray], adjusted: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Stack the groups, moved and scaled as each gene needs; mark the genes that need nothing."""
    joined = np.vstack([_standardised(values) for values in adjusted])
    untouched = _have_lumps(given)
    lumpy = np.flatnonzero(untouched)
    parts = [values[:, lumpy] for values in given]

    floored = np.all([_has_floor(part) for part in parts], axis=0)
    parts = [part - floored * part.min(axis=0) for part in parts]
    scaled = np.vstack([part / part.std(axis=0) for part in parts])
    joined[:, lumpy[floored]] = scaled[:, floored]

    alike = ~_clearly_differ(parts)
    joined[:, lumpy[alike]] = _standardised(np.vstack(parts))[:, alike]
    untouched[lumpy] = alike
    return joined, untouched


def _standardised(values: np.ndarray) -> np.ndarray:
    return (values - values.mean(axis=0)) / values.std(axis=0)


def _have_lumps(groups: list[np.ndarray]) -> np.ndarray:
    lumpy = np.zeros(groups[0].shape[1], dtype=bool)
    for values in groups:
        ordered = np.sort(values, axis=0)
        lumpy |= _narrowest(ordered, max(3, int(_TIED * len(values)))) == 0
        crowd = max(8, int(_CROWDED * len(values)))
        lumpy |= _narrowest(ordered, crowd) < _NARROW * values.std(axis=0)
    return lumpy


def _narrowest(ordered: np.ndarray, count: int) -> np.ndarray:
    """Return the width of each column's narrowest range that holds ``count`` values."""
    return (ordered[count - 1 :] - ordered[: 1 - count]).min(axis=0)


def _has_floor(values: np.ndarray) -> np.ndarray:
    """Mark the genes whose lowest value is repeated, as a zero is."""
    return np.count_nonzero(values == values.min(axis=0), axis=0) > 1


def _clearly_differ(groups: list[np.ndarray]) -> np.ndarray:
    """Test each gene's mean and, as Levene does, its spread."""
    deviations = [np.abs(values - np.median(values, axis=0)) for values in groups]
    return means_differ(groups) | means_differ(deviations)


def means_differ(groups: list[np.ndarray]) -> np.ndarray:
    """Mark the columns in which the groups' means clearly differ. NaN is passed over."""
    joined = np.ma.masked_invalid(np.vstack(groups))
    centred = joined - joined.mean(axis=0)
    squares = np.zeros(joined.shape[1])
    bounds = np.cumsum([0, *map(len, groups)])
    for start, stop in pairwise(bounds):
        part = centred[start:stop]
        squares += part.filled(0).sum(axis=0) ** 2 / np.maximum(part.count(axis=0), 1)
    return squares > chdtri(len(groups) - 1, _LEVEL) * joined.var(axis=0).filled(0)
