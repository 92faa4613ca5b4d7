"""The fast EM, the scores and p₀ against the literal paper."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sklearn_shrinknet import ShrinkNetGraph, estimate_null_proportion
from sklearn_shrinknet._core import spectrum
from sklearn_shrinknet._core.fast import null_proportion, posterior_moments, ridge
from sklearn_shrinknet._core.spectrum import decompose
from tests import literal
from tests.samples import chain, pairs_of

shapes = pytest.mark.parametrize("shape", [(8, 14), (11, 11), (40, 9)], ids=["n<p", "n=p", "n>p"])


@shapes
@pytest.mark.parametrize("m_step", ["exact", "approximate", None])
@pytest.mark.parametrize("standardize", [True, False])
@pytest.mark.parametrize("few_weights", [0, 10**6], ids=["tabulated", "direct"])
def test_em(shape, m_step, standardize, few_weights, small_blocks, monkeypatch):
    monkeypatch.setattr(ridge, "_FEW_WEIGHTS", few_weights)
    X = 3 * chain(*shape) + 5
    graph = ShrinkNetGraph(global_shrinkage=m_step, standardize=standardize).fit(X)
    Y = literal.standardise(X) if standardize else X - X.mean(axis=0)
    slow = literal.variational_em(Y, graph.n_iter_, m_step)
    assert_allclose(graph.lower_bounds_, slow.bounds, rtol=1e-7)
    assert_allclose(graph.global_prior_, slow.prior, rtol=1e-7)
    assert_allclose(graph.coef_, slow.coef, atol=1e-8)
    assert_allclose(graph.edge_scores_, slow.scores, rtol=1e-7, atol=1e-9)
    assert_allclose(graph.local_precision_, [f.a_star / f.b_star for f in slow.fits], rtol=1e-7)
    assert_allclose(graph.noise_precision_, [f.c_star / f.d_star for f in slow.fits], rtol=1e-7)


@shapes
def test_whole_fit(shape):
    X = chain(*shape, link=1.1)
    graph, Y = ShrinkNetGraph().fit(X), literal.standardise(X)
    scores = literal.variational_em(Y, graph.n_iter_).scores
    p0 = literal.null_proportion(Y, scores)
    edges = literal.forward_selection(Y, scores, literal.log_threshold(p0))
    assert graph.null_proportion_ == pytest.approx(p0)
    assert edges
    assert pairs_of(graph) == list(edges)
    factors = np.array(list(edges.values()))
    assert_allclose(graph.edges_["log_bayes_factor"], factors, atol=1e-5)
    assert_allclose(
        graph.edges_["null_probability"], p0 / (p0 + (1 - p0) * np.exp(factors)), rtol=1e-4
    )


@pytest.mark.parametrize("rule", ["relative", "absolute"])
def test_stops_at_the_first_iteration_that_meets_the_rule(rule):
    bounds = ShrinkNetGraph(stop_rule=rule).fit(chain(60, 10)).lower_bounds_
    change = np.abs(np.diff(bounds, axis=0) / (bounds[:-1] if rule == "relative" else 1)).max(
        axis=1
    )
    assert change[-1] < 1e-3 <= change[2:-1].min()


@pytest.mark.parametrize("shape", [(15, 40), (60, 12)])
@pytest.mark.parametrize("shrinkage", ["exact", None])
def test_interpolated_variances_give_the_same_scores(shape, shrinkage, monkeypatch):
    graph = ShrinkNetGraph(global_shrinkage=shrinkage)
    expected = graph.fit(chain(*shape)).edge_scores_
    monkeypatch.setattr(posterior_moments, "_LARGE_RANK", 0)
    monkeypatch.setattr(posterior_moments, "_WIDEST_SPAN", 1e4)
    assert_allclose(graph.fit(chain(*shape)).edge_scores_, expected, rtol=1e-9)


def test_a_subset_of_genes_gives_the_null_proportion():
    X = chain(40, 150)
    auto, exact = (ShrinkNetGraph(null_proportion=how).fit(X) for how in ("auto", "exact"))
    assert 0 < abs(auto.null_proportion_ - exact.null_proportion_) < 0.015
    assert estimate_null_proportion(X, auto.edge_scores_) == auto.null_proportion_
    assert ShrinkNetGraph().fit(X[:, ::-1]).null_proportion_ == auto.null_proportion_


@pytest.mark.parametrize("kind", ["plain", "factors", "duplicate samples", "many samples"])
def test_the_coarse_null_proportion_of_large_fits(kind, monkeypatch):
    X = chain(40, 600) + (kind != "plain") * 3 * chain(40, 4, 1) @ chain(4, 600, 2)
    X = np.vstack([X, X]) if kind == "duplicate samples" else X
    X = chain(900, 120) if kind == "many samples" else X
    scores = np.abs(np.corrcoef(X.T))
    precise = estimate_null_proportion(X, scores)
    monkeypatch.setattr(null_proportion, "PRECISE_UP_TO", 0)
    assert estimate_null_proportion(X, scores) == pytest.approx(precise, abs=0.003)


@pytest.mark.parametrize("X", [chain(20, 50), chain(50, 20), np.tile(chain(10, 30), (2, 1))])
def test_the_decomposition_of_large_data(X, monkeypatch):
    Y = literal.standardise(X)
    expected = decompose(Y, len(Y))
    monkeypatch.setattr(spectrum, "_LARGE", 0)
    found = decompose(Y, len(Y))
    assert_allclose(found.eigenvalues, expected.eigenvalues, rtol=1e-10)
    assert_allclose(found.vectors**2, expected.vectors**2, atol=1e-10)
