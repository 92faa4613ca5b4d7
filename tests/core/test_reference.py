"""Agreement with the R packages, and with an independent version on the bundled data."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.exceptions import ConvergenceWarning

from sklearn_shrinknet import ShrinkNetGraph, estimate_null_proportion, select_edges
from sklearn_shrinknet._core.pairs import PairValues
from sklearn_shrinknet._core.paper.forward_selection import forward_selection
from sklearn_shrinknet._core.spectrum import decompose
from sklearn_shrinknet.baselines import GeneNetGraph
from sklearn_shrinknet.datasets import load_pbmc
from tests import literal
from tests.samples import pairs_of, reference

shapes = pytest.mark.parametrize("name", ["tall", "square", "wide"])


@shapes
@pytest.mark.parametrize("m_step", ["exact", "approximate"])
def test_variational_state(name, m_step):
    X, outputs = reference(name)
    expected = outputs[f"{m_step}_update"]
    with pytest.warns(ConvergenceWarning, match="max_iter"):
        graph = ShrinkNetGraph(global_shrinkage=m_step, tol=0, max_iter=expected["n_iter"]).fit(X)
    assert graph.n_iter_ == expected["n_iter"]
    assert_allclose(graph.global_prior_, expected["prior"], rtol=1e-8)
    assert_allclose(graph.lower_bounds_[-1], expected["lower_bounds"], rtol=0, atol=1e-8)
    for key in {"coef", "edge_scores"} & set(expected):
        assert_allclose(getattr(graph, f"{key}_"), expected[key], rtol=0, atol=1e-8)


@shapes
def test_selection(name):
    X, outputs = reference(name)
    expected = outputs["selection"]
    scores, p0 = np.array(expected["edge_scores"]), expected["null_proportion"]
    assert estimate_null_proportion(X, scores) == pytest.approx(p0, abs=1e-3)
    support = select_edges(X, scores, null_proportion=p0, error_level=expected["alpha"])
    assert np.argwhere(np.triu(support)).tolist() == sorted(expected["edges"])

    spectrum = decompose(literal.standardise(X), len(X))
    edges = forward_selection(spectrum, scores, PairValues.constant(p0), expected["alpha"])
    factors = {(i, j): factor for i, j, factor in edges}
    found = [factors[tuple(pair)] for pair in expected["edges"]]
    assert_allclose(found, expected["log_bayes_factors"], rtol=0, atol=1e-5)


@shapes
def test_genenet(name):
    X, outputs = reference(name)
    expected, graph = outputs["genenet"], GeneNetGraph().fit(X)
    assert graph.shrinkage_ == pytest.approx(expected["shrinkage"], abs=1e-8)
    assert_allclose(
        graph.shrunk_partial_correlation_, expected["partial_correlation"], rtol=0, atol=1e-8
    )
    # The two fits of the null differ a little, so the graphs may end one pair apart.
    ours, theirs = pairs_of(graph), [tuple(pair) for pair in expected["edges"]]
    assert len(ours) - len(theirs) == {"tall": 1, "square": -1, "wide": 1}[name]
    shorter, longer = sorted([ours, theirs], key=len)
    assert longer[:-1] == shorter
    assert pairs_of(GeneNetGraph(error_level=0.4).fit(X))[: len(longer)] == longer


def test_blood_cells():
    graph = ShrinkNetGraph().fit(load_pbmc(as_frame=True).data)
    assert (len(pairs_of(graph)), round(graph.null_proportion_, 3), graph.n_iter_) == (
        205,
        0.883,
        24,
    )
    assert pairs_of(graph)[:3] == [
        ("HLA-DRB1", "HLA-DRB5"),
        ("GNLY", "NKG7"),
        ("HLA-DQA1", "HLA-DQA2"),
    ]
