"""The Bayes factors behind p₀, by each way of computing them."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from sklearn_shrinknet import ShrinkNetGraph
from sklearn_shrinknet._core.fast import nested_models, penalty_grid
from sklearn_shrinknet._core.fast.few_genes import increments_among_few
from sklearn_shrinknet._core.fast.nested_models import nested_increments
from sklearn_shrinknet._core.pairs import order_partners
from sklearn_shrinknet._core.paper.bayes_factors import size_terms
from sklearn_shrinknet._core.paper.local_fdr import estimate_null_proportion
from sklearn_shrinknet._core.spectrum import decompose
from tests import literal
from tests.samples import chain, cohorts


def factors(increments_of, Y, scores, genes):
    (n, p), spectrum = Y.shape, decompose(Y, len(Y))
    lowest = penalty_grid.lowest_penalty(spectrum.squares, n, 5e-3)
    grid = penalty_grid.penalty_grid(lowest, n, p - 1)
    floor = spectrum.eigenvalues[-1] if spectrum.rank == p else 0.0
    increments = increments_of(
        spectrum.profiles, order_partners(scores, genes), genes, n, grid, floor
    )
    return increments + np.diff(size_terms(p - 1, n))


@pytest.mark.parametrize("increments_of", [nested_increments, increments_among_few])
@pytest.mark.parametrize("scale", [1, 0.9, 30])
@pytest.mark.parametrize("shape", [(10, 2), (700, 2), (100, 3), (5, 8), (20, 7), (400, 8)])
def test_the_factors_are_the_literal_ones(increments_of, shape, scale):
    Y = scale * literal.standardise(chain(*shape))
    scores, genes = np.abs(Y.T @ Y), np.arange(shape[1])
    expected = [literal.nested_factors(Y, scores, gene) for gene in genes]
    # A factor is the difference of two lower bounds, each interpolated to 2e-5.
    assert_allclose(factors(increments_of, Y, scores, genes), expected, rtol=1e-4, atol=4e-5)


@given(st.sampled_from([7, 30]).flatmap(lambda genes: cohorts(genes, (12, 60, 500))))
def test_both_ways_agree_on_collinear_genes_and_duplicate_samples(problem):
    genes = np.arange(len(problem[1]))
    found, expected = (
        factors(way, *problem, genes) for way in (increments_among_few, nested_increments)
    )
    assert_allclose(found, expected, rtol=1e-5, atol=5e-4)


@pytest.mark.parametrize("n", [3, 4, 5])
def test_very_few_samples(n):
    Y = literal.standardise(chain(n, 14))
    scores = np.abs(Y.T @ Y)
    genes = np.array([0, 11])
    expected = [literal.nested_factors(Y, scores, gene) for gene in genes]
    assert_allclose(factors(nested_increments, Y, scores, genes), expected, atol=1e-4)


def test_a_rough_estimate_is_close():
    graph = ShrinkNetGraph(max_edges=0).fit(chain(60, 300))
    rough = estimate_null_proportion(graph.training_.spectrum, graph.edge_scores_, "rough")
    assert 0 < abs(rough - graph.null_proportion_) < 0.015


@pytest.mark.parametrize("scale", [1e5, 9e5])
def test_few_genes_that_are_too_ill_conditioned_to_invert(scale):
    X = scale * literal.standardise(chain(20, 40))
    graph = ShrinkNetGraph(standardize=False).fit(X)
    indicators = factors(nested_increments, X, graph.edge_scores_, np.arange(40)) <= 0
    assert graph.null_proportion_ == pytest.approx(indicators.mean(), abs=1e-3)  # one indicator


@pytest.mark.parametrize("kind", ["plain", "factors", "copies", "large scale"])
def test_the_coarse_indicators_of_a_long_run_are_nearly_the_precise_ones(kind):
    X = chain(190, 1100) + (kind == "factors") * 3 * chain(190, 4, 1) @ chain(4, 1100, 2)
    if kind == "copies":  # a perfect fit has its λ below the later models' grid
        X[:, 1] = X[:, 0]
    Y = literal.standardise(X) * (300 if kind == "large scale" else 1)
    problem = Y, np.abs(Y.T @ Y), np.arange(4)
    precise = factors(nested_increments, *problem)
    coarse = factors(partial(nested_increments, coarse=True), *problem)
    assert np.mean((coarse <= 0) != (precise <= 0)) < 0.01
    assert np.mean(coarse <= 0) == pytest.approx(np.mean(precise <= 0), abs=0.003)


def test_factors_of_models_far_larger_than_the_sample(monkeypatch):
    monkeypatch.setattr(nested_models, "_RUN", 4)
    Y = literal.standardise(chain(7, 90))  # two stages in the n×n form, of several runs
    scores, genes = np.abs(Y.T @ Y), np.array([5])
    found, order = factors(nested_increments, Y, scores, genes)[0], order_partners(scores, genes)[0]
    for size in [0, 3, 6, 40, 41, 45, 82, 86]:
        smaller, larger = (literal.lower_bound(Y, 5, order[:k]) for k in (size, size + 1))
        assert found[size] == pytest.approx(larger - smaller, rel=5e-3, abs=1e-5)
