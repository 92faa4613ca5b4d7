"""Allow for the long tail of a correlation between genes that are mostly zero.

If two such genes peak in the same few samples, by chance, their correlation is many standard
errors from the truth. Its variance is as usual, but its skewness is the product of the genes'
own, over the root of the number of samples. And if those samples are very few, other genes can
explain nearly all of them. The partial correlation then nears ±1, where Fisher's z has no bound.
"""

from typing import NamedTuple

import numpy as np

from .groups import Group, fisher_z

#: A gene is rare if its variance rests on under this share of the samples. A normal one has 1/3.
_RARE = 1 / 5


class Tails(NamedTuple):
    skews: np.ndarray  # (n_groups, n_pairs): of the correlations
    farthest: np.ndarray  # likewise: see `farthest_of`


def skew_of(residuals: np.ndarray) -> np.ndarray:
    """Return a number for each row of length 1; a product of two is their correlation's skew."""
    return (residuals * residuals * residuals).sum(axis=1) * residuals.shape[1] ** 0.25


def farthest_of(groups: list[Group], first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return how many standard errors from the other groups each group can show a pair to be.

    A rare gene that rests on k samples is good for a χ² of k at most.
    """
    limits = []
    for group in groups:
        squares = group.values**2
        resting_on = 1 / np.einsum("ng,ng->g", squares, squares)
        is_rare = resting_on < _RARE * len(squares)
        by_gene = np.where(is_rare, np.sqrt(resting_on), np.inf)
        limits.append(np.minimum(by_gene[first], by_gene[second]))
    return np.array(limits)


def allow_for_tails(partial: np.ndarray, weights: np.ndarray, tails: Tails) -> np.ndarray:
    """Lower the weight of a group that lies out in its long tail, to what a normal tail gives.

    That is Wilson and Hilferty's cube root. All arrays are (n_groups, n_pairs).
    """
    z = fisher_z(partial)
    others = weights.sum(axis=0) - weights
    centre = ((weights * z).sum(axis=0) - weights * z) / others
    distance = np.maximum(np.abs(z - centre) * np.sqrt(weights), 1e-6)
    skew = np.maximum(tails.skews * np.sign(z - centre), 1e-6)
    normal = 6 / skew * (np.cbrt(1 + skew * distance / 2) - 1) + skew / 6
    normal = np.minimum(normal, tails.farthest)
    return weights * np.minimum(normal / distance, 1) ** 2
