from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from sklearn_shrinknet import ShrinkNetGraph, metrics
from sklearn_shrinknet._core import fdr_rule
from sklearn_shrinknet._core.blocks import Threads
from sklearn_shrinknet._core.fast import gram_matrices
from sklearn_shrinknet._core.spectrum import decompose
from sklearn_shrinknet.datasets import make_graph_data
from tests import literal
from tests.samples import chain, cohorts, pairs_of


@settings(max_examples=10)
@given(
    st.sampled_from([20, 45, 150]), st.integers(3, 12), st.integers(0, 999), st.floats(0.01, 0.5)
)
def test_matches_the_literal_rule(n, p, seed, level):
    X = make_graph_data(n, p, "band", random_state=seed).data
    graph = ShrinkNetGraph(selection="fdr", error_level=level).fit(X)
    expected = literal.calibrated_selection(literal.standardise(X), graph.edge_scores_, level)
    assert pairs_of(graph) == list(expected)
    assert_allclose(graph.edges_["p_value"], list(expected.values()), rtol=1e-4)


@given(st.sampled_from([4, 9, 30, 500]), st.integers(0, 999), st.booleans())
def test_the_quick_bounds_hold_the_p_values(n, seed, linked):
    tests = fdr_rule.PairTests(decompose(literal.standardise(chain(n, 12, seed, link=2)), n))
    neighbours = fdr_rule.Lists(np.arange(1, 6), np.array([0, 5]))
    partners = neighbours._replace(genes=np.arange(1, 6) + (0 if linked else 5))
    hypotheses = fdr_rule.Hypotheses(np.array([0]), neighbours, partners, np.arange(1, 6), linked)
    lower, upper = tests.bounds(hypotheses, Threads(1))
    exact = tests.p_values(hypotheses, Threads(1))
    assert np.all((lower <= exact) & (exact <= upper))
    assert n < 500 or np.all(upper < 2 * lower)


@pytest.mark.parametrize("seed", range(4))
def test_genes_that_two_factors_all_but_explain(seed):
    random = np.random.default_rng(seed)
    X = random.standard_normal((30, 2)) @ random.standard_normal((2, 12))
    X += 1e-3 * random.standard_normal((30, 12))
    graph = ShrinkNetGraph(selection="fdr").fit(X)
    expected = literal.calibrated_selection(literal.standardise(X), graph.edge_scores_, 0.1)
    assert pairs_of(graph) == list(expected) != []
    assert_allclose(graph.edges_["p_value"], list(expected.values()), rtol=1e-3)


def test_few_of_its_edges_are_false():
    shares = []
    for seed in range(10):
        simulated = make_graph_data(25, 100, "hub", random_state=seed)
        fits = [
            ShrinkNetGraph(selection=rule).fit(simulated.data) for rule in ("fdr", "bayes_factor")
        ]
        assert len(pairs_of(fits[0])) >= 3  # an empty graph has no false edges either
        shares.append(
            [
                metrics.false_discovery_proportion(simulated.support, f.precision_support_)
                for f in fits
            ]
        )
    calibrated, paper = np.mean(shares, axis=0)
    assert calibrated < 0.15 < paper


def test_pure_noise():
    fits = [ShrinkNetGraph(selection="fdr").fit(chain(25, 100, seed, link=0)) for seed in range(10)]
    assert np.mean([len(pairs_of(fit)) for fit in fits]) < 0.5
    assert np.isnan(fits[0].null_proportion_)


def test_a_dense_graph_is_not_cut_short(monkeypatch):
    X = make_graph_data(500, 30, "cluster", random_state=0).data
    expected = pairs_of(ShrinkNetGraph(selection="fdr").fit(X))
    monkeypatch.setattr(fdr_rule, "_PAIRS_PER_GENE", 1)
    assert len(pairs_of(ShrinkNetGraph(selection="fdr").fit(X))) == pytest.approx(
        len(expected), rel=0.1
    )
    assert len(expected) > 60


def test_limits_cut_the_graph():
    X = chain(100, 20)
    expected = pairs_of(ShrinkNetGraph(selection="fdr").fit(X))
    assert len(expected) > 5
    assert pairs_of(ShrinkNetGraph(selection="fdr", max_edges=3).fit(X)) == expected[:3]
    assert pairs_of(ShrinkNetGraph(selection="fdr", max_rank=5).fit(X)) == expected[:5]


@settings(max_examples=5)
@given(cohorts(14), st.sampled_from([0.1, 10]))
def test_collinear_genes_and_duplicate_samples_in_small_batches(problem, changes):
    Y = literal.standardise(problem[0] + 0.01 * chain(*problem[0].shape))
    with (
        patch.multiple(fdr_rule, _LARGEST_BATCH=200),
        patch.multiple(fdr_rule, CHANGES_PER_GENE=changes),
        patch.multiple(gram_matrices, LARGEST_TABLE=0, _CACHED=100),
    ):
        edges = fdr_rule.select_by_fdr(decompose(Y, len(Y)), problem[1], 0.3, 2)
    assert (
        [edge[:2] for edge in edges] == list(literal.calibrated_selection(Y, problem[1], 0.3)) != []
    )
