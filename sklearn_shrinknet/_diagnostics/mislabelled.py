"""Check for samples that lie with another group than their own, as after a swap of labels.

Each sample is projected on the line between the means of two groups, computed without it. That
tells a wrong label only where the groups are far apart: if they overlap, as subtypes of a tumour
do, some correctly labelled samples always lie with the other group.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.stats import median_abs_deviation

from .._messages import Message, Remedy, counted, first_few
from .finding import Finding, leaving_out

#: The groups' medians must be this many times the sum of their standard deviations apart.
_SEPARATION = 3.5
#: A sample lies with the other group if it is this share of the way to that group's median, ...
_ACROSS = 2 / 3
#: ... this many standard deviations from its own group's, ...
_DEVIATIONS = 5
#: ... and, in all genes, at a squared distance from that group's mean of at most this many times
#: the 90th percentile of its members'. Otherwise it is like neither group.
_DISTANCE = 1.5
#: If more of a group's samples do, it is a mixture, and no label is singled out.
_LARGEST_SHARE = 0.1
#: Fewer genes could separate the groups by an on/off state that some samples truly lack.
_FEWEST_GENES = 10
_MOST_NAMED = 6


class _Positions(NamedTuple):
    """Where one group's samples lie, relative to another group."""

    along: np.ndarray  # towards the other group, from halfway between the means
    to_own: np.ndarray  # the squared distance to the mean of the rest of their group
    to_other: np.ndarray


def mislabelled_samples(
    values: np.ndarray,
    standardised: np.ndarray,
    labels: np.ndarray,
    classes: np.ndarray,
    samples: np.ndarray,
) -> Iterator[Finding]:
    """``standardised`` are the ``values``, adjusted for covariates and scaled within each group."""
    members = [np.flatnonzero(labels == group) for group in range(len(classes))]
    means = np.array([values[rows].mean(axis=0) for rows in members])
    spreads = np.array([values[rows].std(axis=0) for rows in members])
    lies_with: dict[int, int] = {}
    for pair in map(list, combinations(range(len(classes)), 2)):
        scale = np.sqrt(np.mean(spreads[pair] ** 2, axis=0))
        difference = (means[pair[1]] - means[pair[0]]) / scale
        if _effective_genes(difference) < _FEWEST_GENES:
            continue
        positions = []
        for group, direction in zip(pair, (1, -1), strict=True):
            residuals = standardised[members[group]] * (spreads[group] / scale)
            positions.append(_positions(residuals, direction * difference))
        for own, other in ((0, 1), (1, 0)):
            strays = members[pair[own]][_lie_across(positions[own], positions[other])]
            lies_with |= dict.fromkeys(strays.tolist(), pair[other])
    if lies_with:
        yield _finding(lies_with, labels, classes, samples)


def _effective_genes(difference: np.ndarray) -> float:
    """Count the genes that carry a difference, as the inverse Simpson index of its squares."""
    squares = difference**2
    return float(squares.sum() ** 2 / max(np.sum(squares**2), 1e-300))


def _positions(residuals: np.ndarray, difference: np.ndarray) -> _Positions:
    """``residuals`` are about a group's mean, and ``difference`` leads to the other group's.

    Leaving out a sample with the residual r moves its group's mean by −r / (n − 1).
    """
    shift = 1 / (len(residuals) - 1)
    products = residuals @ difference
    squares = np.einsum("ij,ij->i", residuals, residuals)
    to_own = (1 + shift) ** 2 * squares
    to_other = squares - 2 * products + difference @ difference
    between_means = np.sqrt(difference @ difference + 2 * shift * products + shift**2 * squares)
    return _Positions((to_own - to_other) / (2 * between_means), to_own, to_other)


def _lie_across(own: _Positions, other: _Positions) -> np.ndarray:
    """Mark the samples of a group that lie among those of the ``other``."""
    gap = -np.median(own.along) - np.median(other.along)
    own_spread = median_abs_deviation(own.along, scale="normal")
    other_spread = median_abs_deviation(other.along, scale="normal")
    are_apart = gap > _SEPARATION * (own_spread + other_spread)
    across = own.along - np.median(own.along) > max(_ACROSS * gap, _DEVIATIONS * own_spread)
    are_alike = own.to_other <= _DISTANCE * np.quantile(other.to_own, 0.9)
    return across & are_alike & are_apart & (across.mean() <= _LARGEST_SHARE)


def _finding(
    lies_with: dict[int, int], labels: np.ndarray, classes: np.ndarray, samples: np.ndarray
) -> Finding:
    rows = sorted(lies_with)
    cases = []
    for row in rows[:_MOST_NAMED]:
        named = (samples[row], classes[labels[row]], classes[lies_with[row]])
        sample, own, other = (first_few([name]) for name in named)
        cases.append(f"{sample} is labelled {own} but lies with {other}")
    if len(rows) > _MOST_NAMED:
        cases.append(f"and {len(rows) - _MOST_NAMED:,} more")
    message = Message(
        f"The group of {counted(len(rows), 'sample')} may be wrong: {'; '.join(cases)}. One such "
        "sample correlates all the genes in which the groups differ, which can look like "
        "rewiring. Check the labels for a swap.",
        Remedy("To leave out what is in doubt:", leaving_out(samples[rows]) + "."),
    )
    return Finding("mislabelled_samples", samples[rows].tolist(), message)
