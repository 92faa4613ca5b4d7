import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from sklearn_shrinknet import ShrinkNetGraph
from sklearn_shrinknet.baselines import GeneNetGraph
from tests.samples import chain, modular, named, pairs_of


def literal_strengths(graph, X):
    """The formula of docs/method.md, one pair at a time."""

    def z(r):
        return np.arctanh(min(abs(r), 0.9999))

    p = X.shape[1]
    signs = graph.edges_["sign"][:p].tolist()
    odds = (signs.count(-1) + 1) / (signs.count(1) + 1)
    expected = np.zeros((p, p))
    for i in range(p):
        for j in set(range(p)) - {i}:
            r = np.corrcoef(X[:, i], X[:, j])[0, 1]
            weight = min(1, odds) ** 0.25 if r < 0 else 1
            direct = 1 + 1.5 * z(graph.partial_correlation_[i, j])
            expected[i, j] = graph.edge_scores_[i, j] * z(r) ** 0.75 * direct * weight
    return expected


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("X", [chain(40, 50), modular(n=60)[0].to_numpy()], ids=["chain", "blocks"])
def test_strengths_are_the_formula(X):
    graph = ShrinkNetGraph().fit(X)
    assert "edge_strengths_" not in vars(graph)
    expected = literal_strengths(graph, X)
    assert_allclose(graph.edge_strengths_, expected, rtol=1e-6, atol=1e-8)
    of_edges = expected[graph.edges_["source"], graph.edges_["target"]]
    assert_allclose(graph.edges_["strength"], of_edges, rtol=1e-6)

    for k in (0, 1, 70, 10_000):
        top = graph.top_edges(k, by="strength")
        best = np.sort(expected[np.triu_indices_from(expected, 1)])[::-1][:k]
        assert_allclose(top["strength"], best, rtol=1e-6, atol=1e-8)
        assert len(set(zip(top["source"], top["target"], strict=True))) == len(best)


@given(st.integers(0, 1000))
def test_strengths_do_not_depend_on_units_or_order(seed):
    random = np.random.default_rng(seed)
    X = chain(40, 8, seed)
    order = random.permutation(8)
    moved = ShrinkNetGraph().fit((X * random.uniform(0.5, 2, 8) + 3)[:, order])
    expected = ShrinkNetGraph().fit(X).edge_strengths_[np.ix_(order, order)]
    assert_allclose(moved.edge_strengths_, expected, rtol=1e-3, atol=1e-6)


def test_identical_genes_have_the_largest_strength_and_a_finite_one():
    X = named(chain(40, 12))
    graph = ShrinkNetGraph().fit(X.assign(copy=X["g3"]))
    top = graph.top_edges(1, by="strength")
    assert (top["source"][0], top["target"][0]) == ("g3", "copy")
    assert np.isfinite(graph.edge_strengths_).all()


def test_strengths_need_the_precision_and_change_no_order():
    X = chain(40, 12)
    lean = ShrinkNetGraph(store_precision=False).fit(X)
    stored = ShrinkNetGraph().fit(X)
    assert pairs_of(lean) == pairs_of(stored)
    assert_array_equal(lean.edge_scores_, stored.edge_scores_)
    assert "strength" not in lean.edges_
    assert not hasattr(lean, "edge_strengths_")
    with pytest.raises(ValueError, match="store_precision"):
        lean.top_edges(by="strength")
    with pytest.raises(ValueError, match="GeneNetGraph has no strengths"):
        GeneNetGraph().fit(X).top_edges(by="strength")
