"""The fit of the precision matrix under a graph."""

from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import sparse

from sklearn_shrinknet import ShrinkNetGraph
from sklearn_shrinknet._core.refit import precision, sweeps
from sklearn_shrinknet._core.spectrum import decompose
from sklearn_shrinknet.datasets import load_pbmc
from tests import literal
from tests.samples import chain, cohorts


def partial(K):
    return -K / np.sqrt(np.outer(K.diagonal(), K.diagonal()))


@pytest.mark.parametrize(("dense_up_to", "piece"), [(30, 2**19), (0, 2**19), (0, 60)])
@given(cohorts(30), st.floats(0.02, 0.7), st.booleans())
def test_matches_regressions_taken_one_by_one(dense_up_to, piece, problem, density, rough):
    Y, scores = problem
    support = (scores > np.quantile(scores, 1 - density)) & ~np.eye(30, dtype=bool)
    spectrum = decompose(Y, len(Y))
    intensity = precision.shrinkage_intensity(spectrum, support.sum() // 2)
    expected = literal.covariance_selection(Y, support)
    with (
        patch.object(sweeps, "_FEW_GENES", dense_up_to),
        patch.object(sweeps, "_PIECE", piece),
        patch.object(precision, "PRECISE_UP_TO", 0 if rough else 99),
    ):
        fit = precision.refit(
            spectrum, intensity, sparse.csr_array(support), "covariance", n_jobs=2
        )
    assert fit.converged
    assert_allclose(
        partial(fit.precision.toarray()), partial(expected), atol=1e-4 if rough else 1e-6
    )
    assert_allclose(fit.covariance, np.linalg.inv(expected), atol=1e-3 if rough else 1e-6)
    assert np.linalg.eigvalsh(fit.precision.toarray()).min() > 0


def test_single_precision_gives_way_where_it_cannot_converge(monkeypatch):
    X = chain(40_000, 3).repeat(4, axis=1) + 1e-3 * chain(40_000, 12, seed=1)
    spectrum, support = decompose(literal.standardise(X), len(X)), ~np.eye(12, dtype=bool)
    support[0, 1] = support[1, 0] = support[5, 9] = support[9, 5] = False
    expected = precision.refit(spectrum, 2e-5, sparse.csr_array(support), "covariance")
    monkeypatch.setattr(precision, "PRECISE_UP_TO", 0)
    fit = precision.refit(spectrum, 2e-5, sparse.csr_array(support), "covariance")
    assert fit.converged
    assert_allclose(
        partial(fit.precision.toarray()), partial(expected.precision.toarray()), atol=5e-3
    )


def test_single_precision_gives_way_where_it_cannot_tell_genes_apart(monkeypatch):
    X = chain(200, 3).repeat(4, axis=1)
    spectrum, support = decompose(literal.standardise(X), len(X)), ~np.eye(12, dtype=bool)
    monkeypatch.setattr(precision, "PRECISE_UP_TO", 0)
    fit = precision.refit(spectrum, 1e-8, sparse.csr_array(support), "covariance")
    expected = np.linalg.inv((1 - 1e-8) * np.corrcoef(X.T) + 1e-8 * np.eye(12))
    assert fit.converged
    assert_allclose(partial(fit.precision.toarray()), partial(expected), atol=1e-4)


def test_the_refit_keeps_the_shrunk_covariances_on_the_graph():
    X = chain(25, 40) * np.arange(1, 41)
    graph = ShrinkNetGraph(null_proportion=0.2).fit(X)
    degree = graph.precision_support_.sum(axis=1).mean()
    intensity = (degree + 2) / (25 + degree + 2)
    expected = np.cov(X.T) * np.where(np.eye(40), 1, 1 - intensity)
    kept = graph.precision_support_ | np.eye(40, dtype=bool)
    assert_allclose(np.linalg.inv(graph.precision_)[kept], expected[kept], rtol=1e-5)
    assert_allclose(graph.covariance_, np.linalg.inv(graph.precision_), atol=1e-3)


@pytest.mark.parametrize("max_edges", [0, 3, 10, 40])
def test_the_covariance_inverts_the_precision_of_a_sparse_graph(max_edges):
    graph = ShrinkNetGraph(max_edges=max_edges).fit(load_pbmc().data)
    assert_allclose(graph.precision_ @ graph.covariance_, np.eye(60), atol=1e-6)


def test_a_lone_strong_edge_keeps_its_size():
    X = np.random.default_rng(1).normal(size=(100, 500))
    X[:, 1] = 0.9 * X[:, 0] + np.sqrt(1 - 0.9**2) * X[:, 1]
    assert 0.83 <= ShrinkNetGraph().fit(X).partial_correlation_[0, 1] <= 0.95
