"""Correct the test of one pair of genes for small groups, dependent samples and sparse genes.

Samples of one subject change the variance of a correlation by a design effect, which is estimated
by the cluster-robust (sandwich) variance.

If two genes that are mostly zero peak in the same few samples by chance, their correlation is many
standard errors from the truth. Its variance is as usual, but its skewness is the product of the
genes' own, over the root of the number of samples. If those samples are very few, other genes can
explain nearly all of them. The partial correlation then nears ±1, where Fisher's z is unbounded.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import digamma, polygamma

from .dependence import Dependence
from .design import Design, summing
from .groups import Group, fisher_z, heterogeneity
from .statistics import averaging

#: The largest excess kurtosis of a difference in Fisher's z that is taken as normal. It is reached
#: by two groups of 23 subjects, or by one of 32 beside one five times as large.
_MAX_KURTOSIS = 0.045
#: Fewer pairs than this do not show how design effects vary, nor that pairing helps.
_ENOUGH_PAIRS = 10
_MOST_FREEDOM = 1e4
#: A gene is sparse if its effective number of samples, n / kurtosis, is under this share of n.
#: For a normal gene the share is 1/3.
_SPARSE = 1 / 5


class DesignEffects(NamedTuple):
    """The variance of a difference, relative to that among independent samples."""

    sizes: np.ndarray  # (n_pairs,)
    freedom: float  # the degrees of freedom of these estimates


def normalised(partial: np.ndarray, design: Design) -> np.ndarray:
    """Put the partial correlations on a scale on which their tails are normal.

    That is Fisher's z, except in small groups, as its excess kurtosis is 2 / (n - 1). The signed
    root of the likelihood ratio, per sample, is normal for a true correlation of 0, as most pairs
    have. For other pairs its variance is smaller, so the test is conservative.
    """
    z = fisher_z(partial)
    # Genes that vary only between subjects have no more independent samples than that.
    smallest = np.sort(design.subjects_per_group)[:2]
    shares = smallest[::-1] / smallest.sum()  # of the variance of their difference
    if np.sum(shares**2 * 2 / np.maximum(smallest - 1, 1)) <= _MAX_KURTOSIS:
        return z
    return np.sign(z) * np.sqrt(2 * np.log(np.cosh(z)))


def influences(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Return each sample's influence on Fisher's z of two (n_pairs, n_rows) unit residuals."""
    products = one * other
    r = products.sum(axis=1, keepdims=True)
    return (products - r * (one**2 + other**2) / 2) / np.maximum(1 - r**2, 1e-6)


def kurtosis_inflation(by_group: list[np.ndarray]) -> np.ndarray:
    """Divide the variance of z that the `influences` give by that of Gaussian data."""
    sizes = np.array([influence.shape[1] for influence in by_group])
    variances = np.array([(influence**2).sum(axis=1) for influence in by_group])
    return sizes**2 @ variances / sizes.sum()


def design_effects(by_group: list[np.ndarray], design: Design) -> np.ndarray:
    """Divide the variance of the `influences` summed by subject by that of single samples.

    A subject in two groups cancels out of their difference. Its repeats in one group add up.
    """
    if design.is_independent:
        return np.ones(len(by_group[0]))
    sizes = np.bincount(design.labels)
    # Kish's effective number of subjects, which is lower if their sizes are unequal.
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
    """Shrink the estimates towards a common value, as Smyth (2004) does with genes' variances."""
    freedom = _residual_freedom(design)
    if len(effects) < _ENOUGH_PAIRS:
        return DesignEffects(np.maximum(effects, 1), freedom)
    logs = np.log(effects) - _mean_log(freedom)
    excess = max(logs.var(ddof=1) - polygamma(1, freedom / 2), 2 / _MOST_FREEDOM)
    prior_freedom = 1 + 2 / excess  # nearly solves trigamma(prior_freedom / 2) = excess
    centre = np.exp(logs.mean() + _mean_log(prior_freedom))
    return DesignEffects(
        (freedom * effects + prior_freedom * centre) / (freedom + prior_freedom),
        freedom + prior_freedom,
    )


def relative_covariance(dependence: Dependence) -> np.ndarray | None:
    """Return the covariance of the groups' standardised z, scaled to a mean design effect of 1.

    `design_effects` is a mean over the contrasts. With three groups or more they can differ: those
    within subjects are more precise than those between them.
    """
    design = dependence.design
    if design.n_groups == 2:
        return None
    roots = np.sqrt(np.bincount(design.labels))
    members = averaging(design.labels[None], design.n_groups)
    covariance = dependence.covariances(members)[0] * np.outer(roots, roots)
    of_contrasts = np.trace(covariance) - roots @ covariance @ roots / len(design.labels)
    return covariance * (design.n_groups - 1) / of_contrasts


def _residual_freedom(design: Design) -> float:
    """Return Satterthwaite's degrees of freedom, from each subject's share of the variance."""
    shares = np.bincount(design.subjects, 1 / np.bincount(design.labels)[design.labels]) ** 2
    return max(shares.sum() ** 2 / (shares**2).sum() - design.n_groups, 1)


def _mean_log(freedom: float) -> float:
    """Return the mean log of a χ² over its degrees of freedom."""
    return digamma(freedom / 2) - np.log(freedom / 2)


class Skewness(NamedTuple):
    skews: np.ndarray  # (n_groups, n_pairs): of the correlations
    largest_z: np.ndarray  # likewise: see `largest_z_scores`


def skew_of(residuals: np.ndarray) -> np.ndarray:
    """Return a number for each row of length 1; a product of two is their correlation's skew."""
    return (residuals * residuals * residuals).sum(axis=1) * residuals.shape[1] ** 0.25


def largest_z_scores(groups: list[Group], first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return the largest z-score that each group may contribute to the test of each pair.

    A sparse gene with k effective samples supports a χ² of at most k.
    """
    limits = []
    for group in groups:
        squares = group.values**2
        n_effective = 1 / np.einsum("ng,ng->g", squares, squares)
        is_sparse = n_effective < _SPARSE * len(squares)
        by_gene = np.where(is_sparse, np.sqrt(n_effective), np.inf)
        limits.append(np.minimum(by_gene[first], by_gene[second]))
    return np.array(limits)


def correct_for_skewness(z: np.ndarray, weights: np.ndarray, skewness: Skewness) -> np.ndarray:
    """Lower the weight of a group whose correlation deviates in the direction of its skewness.

    Wilson and Hilferty's cube root normalises its z-score. All arrays are (n_groups, n_pairs).
    """
    others = weights.sum(axis=0) - weights
    centre = ((weights * z).sum(axis=0) - weights * z) / others
    distance = np.maximum(np.abs(z - centre) * np.sqrt(weights), 1e-6)
    skew = np.maximum(skewness.skews * np.sign(z - centre), 1e-6)
    normal = 6 / skew * (np.cbrt(1 + skew * distance / 2) - 1) + skew / 6
    normal = np.minimum(normal, skewness.largest_z)
    return weights * np.minimum(normal / distance, 1) ** 2
