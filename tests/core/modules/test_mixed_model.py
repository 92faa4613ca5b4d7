"""The mixed model against a literal version, with matrices of samples × samples."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, stats

from sklearn_shrinknet._core.modules.association import UntestableError, associate
from sklearn_shrinknet._core.modules.mixed_model import VARIANCE_RATIOS, fit_mixed_model


def inverse_root(matrix):
    values, vectors = np.linalg.eigh(matrix)
    return (vectors / np.sqrt(np.where(values > 1e-8, values, np.inf))) @ vectors.T


def literal_test(y, trait, nuisance, subjects):
    X = np.hstack([nuisance, trait])
    n, p = X.shape
    q = trait.shape[1]
    same = subjects[:, None] == subjects

    def deviance(ratio):
        V = np.eye(n) + ratio * same
        W = np.linalg.inv(V)
        e = y - X @ np.linalg.solve(X.T @ W @ X, X.T @ W @ y)
        return (n - p) * np.log(e @ W @ e) + np.log(linalg.det(V) * linalg.det(X.T @ W @ X))

    whitening = inverse_root(np.eye(n) + min(VARIANCE_RATIOS, key=deviance) * same)
    X = whitening @ X
    y = whitening @ y
    estimator = np.linalg.pinv(X)[-q:]
    residual_maker = np.eye(n) - X @ np.linalg.pinv(X)
    standardised = inverse_root(estimator @ estimator.T) @ estimator
    scores = []  # for each subject, the matrix that turns y into its score
    for subject in np.unique(subjects):
        rows = subjects == subject
        adjustment = inverse_root(residual_maker[np.ix_(rows, rows)])
        scores.append(standardised[:, rows] @ adjustment @ residual_maker[rows])
    variance = sum(np.outer(P @ y, P @ y) for P in scores)
    covariances = [P @ Q.T for P, Q in product(scores, repeat=2)]
    freedom = q * (q + 1) / sum(np.trace(C @ C) + np.trace(C) ** 2 for C in covariances)
    b = standardised @ y
    if freedom < 2 * q:
        box = np.trace(variance) ** 2 / np.trace(variance @ variance)
        return estimator @ y, stats.f.sf(b @ b / np.trace(variance), box, box * freedom)
    wald = b @ np.linalg.solve(variance, b)
    return estimator @ y, stats.f.sf(wald * (freedom - q + 1) / freedom / q, q, freedom - q + 1)


@pytest.mark.parametrize(("n_subjects", "n_terms"), [(12, 1), (25, 3), (6, 4)])
@pytest.mark.parametrize("n_covariates", [0, 2])
def test_the_coefficients_and_p_values_are_the_literal_ones(n_subjects, n_terms, n_covariates):
    random = np.random.default_rng(n_subjects)
    subjects = random.permutation(np.arange(n_subjects).repeat(random.integers(1, 7, n_subjects)))

    def columns(count, between=1):
        of_subjects = between * random.standard_normal((n_subjects, count))
        return of_subjects[subjects] + random.standard_normal((len(subjects), count))

    terms = np.column_stack([np.ones(len(subjects)), columns(n_covariates + n_terms)])
    nuisance, trait = np.split(np.linalg.qr(terms)[0], [1 + n_covariates], axis=1)
    responses = columns(3, between=np.array([0, 1, 5]))
    fit = fit_mixed_model(responses, trait, nuisance, subjects)
    for column, y in enumerate(responses.T):
        coefficients, p_value = literal_test(y, trait, nuisance, subjects)
        assert_allclose(fit.coefficients[:, column], coefficients, atol=1e-8)
        assert fit.p_value[column] == pytest.approx(p_value, rel=1e-6)


def level(ill, well, between, adjust=False):
    """The share of 1,000 null eigengenes with p < 0.05, for subjects with these sizes."""
    random = np.random.default_rng(0)
    subjects = np.arange(len(ill + well)).repeat(ill + well)
    trait = 1.0 * (subjects < len(ill))[:, None]
    eigengenes = between * random.standard_normal((len(ill + well), 1000))[subjects]
    eigengenes += random.standard_normal(eigengenes.shape)
    covariates = (trait + random.standard_normal(trait.shape))[:, : int(adjust)]
    eigengenes += 3 * covariates.sum(axis=1, keepdims=True)
    return np.mean(associate(eigengenes, trait, covariates, subjects).p_value < 0.05)


@pytest.mark.parametrize(("between", "adjust"), [(0, False), (1, False), (0, True)])
def test_subjects_of_unequal_sizes_keep_the_level(between, adjust):
    assert 0.025 < level([1] * 4, [20] * 16, between, adjust) < 0.07


def test_a_level_with_a_single_subject_keeps_the_level():
    assert 0.025 < level([5], [3] * 16, between=1) < 0.07


def test_two_subjects_cannot_show_a_difference_between_subjects():
    with pytest.raises(UntestableError, match="too few subjects"):
        level([30], [50], between=1)
