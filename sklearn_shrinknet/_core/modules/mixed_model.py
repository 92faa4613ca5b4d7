"""Test a trait in an unbalanced design, with a random intercept for each subject.

The trait is fitted by generalised least squares, which combines the contrasts within and between
subjects. The random intercept is only a working model: the test uses the bias-reduced
cluster-robust variance (CR2; Bell and McCaffrey 2002), with the small-sample degrees of freedom of
Pustejovsky and Tipton (2018). No matrix of samples × samples or subjects × subjects is formed.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import fdtrc

from ..differences.design import summing

#: The ratios of the variance between subjects to that within them, among which REML chooses.
VARIANCE_RATIOS = np.append(0, 2.0 ** np.arange(-12, 11))
_TOLERANCE = 1e-8


class MixedFit(NamedTuple):
    coefficients: np.ndarray  # (n_terms, n_responses)
    p_value: np.ndarray  # (n_responses,): NaN if there are too few subjects for a test


class _Sandwich(NamedTuple):
    """The parts of the robust variance of a trait's orthonormal terms that need no response."""

    adjusted: np.ndarray  # (n_samples, n_terms): the terms, times each subject's (I - H)^(-1/2)
    unseen: np.ndarray  # (n_terms, n_terms): the share of their variance that no residual shows
    freedom: float  # of the Wishart distribution that has the estimate's total variance


def fit_mixed_model(
    responses: np.ndarray, trait: np.ndarray, nuisance: np.ndarray, subjects: np.ndarray
) -> MixedFit:
    """Regress each response on the terms of ``trait``, given those of ``nuisance``.

    The columns of the two are orthonormal together, and span the intercept. The ``subjects`` are
    numbered from 0 without gaps.
    """
    n_terms = trait.shape[1]
    terms = np.hstack([nuisance, trait])
    sizes = np.bincount(subjects)
    totals = summing(subjects)
    term_means = totals @ terms / sizes[:, None]
    response_means = totals @ responses / sizes[:, None]
    within_rank = np.linalg.matrix_rank(terms - term_means[subjects], tol=_TOLERANCE)
    between_freedom = len(sizes) - (terms.shape[1] - within_rank)
    ratios = reml_ratios(responses, terms, subjects)

    coefficients = np.empty((n_terms, responses.shape[1]))
    p_value = np.empty(responses.shape[1])
    for ratio in np.unique(ratios):
        # Subtracting this share of its subject's mean from each sample whitens the samples.
        shares = (1 - (1 + ratio * sizes) ** -0.5)[:, None]
        basis, triangle = np.linalg.qr(terms - (shares * term_means)[subjects])
        sandwich = _sandwich(basis, n_terms, subjects, between_freedom)
        for column in np.flatnonzero(ratios == ratio):
            whitened = responses[:, column] - (shares[:, 0] * response_means[:, column])[subjects]
            projection = basis.T @ whitened
            estimate = projection[-n_terms:]
            residuals = whitened - basis @ projection
            variance = _robust_variance(residuals, sandwich, totals, terms.shape[1])
            coefficients[:, column] = np.linalg.solve(triangle[-n_terms:, -n_terms:], estimate)
            p_value[column] = _wald_test(estimate, variance, sandwich.freedom)
    return MixedFit(coefficients, p_value)


def reml_ratios(responses: np.ndarray, terms: np.ndarray, subjects: np.ndarray) -> np.ndarray:
    """Return, for each response, the `VARIANCE_RATIOS` entry of highest restricted likelihood."""
    sizes = np.bincount(subjects)
    averaging = sparse.diags_array(1 / sizes) @ summing(subjects)
    term_means = averaging @ terms
    response_means = averaging @ responses
    deviations = terms - term_means[subjects]
    within_gram = deviations.T @ deviations
    within_products = deviations.T @ responses
    within_squares = np.sum((responses - response_means[subjects]) ** 2, axis=0)

    deviances = []
    for ratio in VARIANCE_RATIOS:
        weights = sizes / (1 + ratio * sizes)
        gram = within_gram + (term_means.T * weights) @ term_means
        products = within_products + (term_means.T * weights) @ response_means
        explained = np.sum(products * np.linalg.solve(gram, products), axis=0)
        squares = within_squares + weights @ response_means**2 - explained
        penalty = np.log1p(ratio * sizes).sum() + np.linalg.slogdet(gram)[1]
        freedom = len(terms) - terms.shape[1]
        deviances.append(freedom * np.log(np.maximum(squares, _TOLERANCE**2)) + penalty)
    # Where the likelihood is flat, the smallest ratio is taken, whatever the rounding errors.
    is_best = deviances <= np.min(deviances, axis=0) + 1e-6
    return VARIANCE_RATIOS[is_best.argmax(axis=0)]


def _sandwich(
    basis: np.ndarray, n_terms: int, subjects: np.ndarray, between_freedom: int
) -> _Sandwich:
    """Prepare the robust variance of the last ``n_terms`` columns of the whitened ``basis``.

    If one subject alone determines a contrast, as when it is the only one of its level, it has
    no residual in that direction. The working model then supplies that part of the variance.
    """
    sizes = np.bincount(subjects)
    order = np.argsort(subjects, kind="stable")
    adjusted = np.empty((len(basis), n_terms))
    projected = []
    seen = np.zeros((n_terms, n_terms))
    total_variance = 0.0
    for size in np.unique(sizes):
        rows = order[sizes[subjects[order]] == size].reshape(-1, size)
        left, singular, right = np.linalg.svd(basis[rows], full_matrices=False)
        remaining = 1 - singular**2
        factors = singular / np.sqrt(np.where(remaining > _TOLERANCE, remaining, np.inf))
        coordinates = factors[:, :, None] * right[:, :, -n_terms:]
        adjusted[rows] = left @ coordinates
        scaled = singular[:, :, None] * coordinates
        projected.append(right.swapaxes(1, 2) @ scaled)
        fitted = scaled.swapaxes(1, 2) @ scaled
        covariances = coordinates.swapaxes(1, 2) @ coordinates - fitted  # of each subject's score
        seen += covariances.sum(axis=0)
        total_variance += _wishart_variance(covariances) - _wishart_variance(fitted)
    total_variance += _variance_from_fit(np.concatenate(projected))

    unseen = np.eye(n_terms) - seen
    if np.trace(unseen) > np.sqrt(_TOLERANCE):
        if between_freedom < 1:
            return _Sandwich(adjusted, unseen, np.nan)
        total_variance += 2 * np.sum(unseen**2) / between_freedom
    return _Sandwich(adjusted, unseen, n_terms * (n_terms + 1) / total_variance)


def _wishart_variance(covariances: np.ndarray) -> float:
    """Sum the variances of the entries of t t', for independent normal scores t."""
    return np.sum(covariances**2) + np.sum(np.trace(covariances, axis1=1, axis2=2) ** 2)


def _variance_from_fit(projected: np.ndarray) -> float:
    """Sum tr(C)² + tr(C²) over all pairs of subjects, where C is the product B_s' B_t.

    ``projected`` holds each subject's B. The fit gives two subjects' scores the covariance -C.
    """
    total = 0.0
    for term in range(projected.shape[2]):
        moments = np.tensordot(projected[:, :, term], projected, axes=(0, 0))
        total += np.sum(moments * (moments + moments.swapaxes(0, 1)))
    return total


def _robust_variance(
    residuals: np.ndarray, sandwich: _Sandwich, totals: sparse.csr_array, rank: int
) -> np.ndarray:
    scores = totals @ (sandwich.adjusted * residuals[:, None])
    residual_variance = residuals @ residuals / max(len(residuals) - rank, 1)
    return scores.T @ scores + residual_variance * sandwich.unseen


def _wald_test(estimate: np.ndarray, variance: np.ndarray, freedom: float) -> float:
    """Refer the Wald statistic to Hotelling's T², which for one term is Satterthwaite's t test.

    With few subjects for the number of terms, as with many cell types in a few donors, the variance
    cannot be inverted reliably. Then Box's approximation is used, as for repeated measures.
    """
    n_terms = len(estimate)
    if np.isnan(freedom):
        return np.nan
    if estimate @ estimate <= _TOLERANCE**2:
        return 1.0
    eigenvalues, directions = np.linalg.eigh(variance)
    eigenvalues = np.maximum(eigenvalues, _TOLERANCE**2 * (estimate @ estimate))
    if freedom < 2 * n_terms:
        dimensions = eigenvalues.sum() ** 2 / np.sum(eigenvalues**2)
        return fdtrc(dimensions, dimensions * freedom, estimate @ estimate / eigenvalues.sum())
    wald = np.sum((estimate @ directions) ** 2 / eigenvalues)
    denominator = freedom - n_terms + 1
    return fdtrc(n_terms, denominator, wald * denominator / (freedom * n_terms))
