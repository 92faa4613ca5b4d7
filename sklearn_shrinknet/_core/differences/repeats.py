"""Allow for samples that share a subject, in the test of a single pair of genes."""

from typing import NamedTuple

import numpy as np
from scipy.special import digamma, polygamma

from .design import Design, summing
from .groups import heterogeneity

#: Fewer pairs than this do not show how design effects vary, nor that pairing helps.
_ENOUGH_PAIRS = 10
_MOST_FREEDOM = 1e4


class DesignEffects(NamedTuple):
    """How many times the variance of a difference is that among independent samples."""

    sizes: np.ndarray  # (n_pairs,)
    freedom: float  # of these estimates


def influences(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Return what each sample adds to the Fisher's z of two (n_pairs, n_rows) unit residuals."""
    products = one * other
    r = products.sum(axis=1, keepdims=True)
    return (products - r * (one**2 + other**2) / 2) / np.maximum(1 - r**2, 1e-6)


def design_effects(by_group: list[np.ndarray], design: Design) -> np.ndarray:
    """Compare the `influences` added up by subject with those of single samples.

    A subject in two groups cancels out of their difference. Its repeats in one group add up.
    """
    sizes = np.bincount(design.labels)
    # Subjects of unequal sizes count as fewer, by Kish's rule.
    n_subjects = sizes**2 / np.bincount(design.cell_labels, np.bincount(design.cells) ** 2)
    by_subject = summing(design.subjects).tocsc()
    sums = []
    independent = np.zeros(len(by_group[0]))
    for group, influence in enumerate(by_group):
        size = sizes[group]
        totals = by_subject[:, design.labels == group] @ influence.T
        sums.append(totals * np.sqrt(n_subjects[group] / (n_subjects[group] - 1)))
        weight = size * (1 - size / sizes.sum())
        independent += weight * (influence**2).sum(axis=1) * size / (size - 1)
    clustered = heterogeneity(np.array(sums), sizes[:, None, None]).sum(axis=0)
    return (clustered + 1e-12) / (independent + 1e-12)


def moderate(effects: np.ndarray, design: Design) -> DesignEffects:
    """Draw the estimates towards their centre, as Smyth (2004) does with genes' variances."""
    own = _own_freedom(design)
    if len(effects) < _ENOUGH_PAIRS:
        return DesignEffects(np.maximum(effects, 1), own)
    logs = np.log(effects) - _mean_log(own)
    excess = max(logs.var(ddof=1) - polygamma(1, own / 2), 2 / _MOST_FREEDOM)
    borrowed = 1 + 2 / excess  # nearly solves trigamma(borrowed / 2) = excess
    centre = np.exp(logs.mean() + _mean_log(borrowed))
    return DesignEffects((own * effects + borrowed * centre) / (own + borrowed), own + borrowed)


def _own_freedom(design: Design) -> float:
    """Satterthwaite's: a subject counts by its share in the variance of the difference."""
    shares = np.bincount(design.subjects, 1 / np.bincount(design.labels)[design.labels]) ** 2
    return max(shares.sum() ** 2 / (shares**2).sum() - design.n_groups, 1)


def _mean_log(freedom: float) -> float:
    """Return the mean log of a χ² over its degrees of freedom."""
    return digamma(freedom / 2) - np.log(freedom / 2)
