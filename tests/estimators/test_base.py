"""What every graph estimator promises as a scikit-learn estimator."""

import pickle
import sys

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse, stats
from sklearn.base import clone
from sklearn.impute import SimpleImputer
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

from sklearn_shrinknet import ShrinkNetGraph
from sklearn_shrinknet.baselines import GeneNetGraph, GraphicalLassoGraph, SEMLassoGraph
from sklearn_shrinknet.model_selection import StabilitySelection
from sklearn_shrinknet.preprocessing import NormalScores
from tests.samples import assert_same_fit, chain, named, pairs_of

METHODS = [
    ShrinkNetGraph(),
    ShrinkNetGraph(selection="fdr"),
    GraphicalLassoGraph(n_alphas=10),
    SEMLassoGraph(),
    GeneNetGraph(),
]
STABILITY = StabilitySelection(n_subsamples=3, random_state=0)
every_method = pytest.mark.parametrize("method", METHODS, ids=repr)


@pytest.mark.filterwarnings("ignore:EBIC chose", "ignore:.* too few pairs")
@parametrize_with_checks([*METHODS, STABILITY])
def test_scikit_learn_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("method", [*METHODS, STABILITY], ids=repr)
def test_the_shared_surface(method):
    X = named(chain(120, 25) * np.arange(1, 26) + 7)
    graph = clone(method).fit(X)
    support, scores, edges = graph.precision_support_, graph.edge_scores_, graph.edges_
    assert support.dtype == bool
    for matrix in (support, scores):
        assert_array_equal(matrix, matrix.T)
        assert not matrix.diagonal().any()
    i, j = (X.columns.get_indexer(edges[end]) for end in ("source", "target"))
    assert 2 * len(i) == support.sum() > 0
    assert support[i, j].all()
    assert_array_equal(edges["score"], np.sort(scores[i, j])[::-1])
    assert_allclose(edges["partial_correlation"], graph.partial_correlation_[i, j])
    assert_array_equal(edges["sign"], np.sign(edges["partial_correlation"]))
    assert_array_equal(edges["sign"][j == i + 1], (-1) ** j[j == i + 1])

    assert_array_equal(graph.precision_ != 0, support | np.eye(25, dtype=bool))
    assert_allclose(graph.precision_ @ graph.covariance_, np.eye(25), atol=1e-5)
    density = stats.multivariate_normal(X.mean(), np.linalg.inv(graph.precision_))
    assert graph.score(X[:30]) == pytest.approx(density.logpdf(X[:30]).mean())
    assert graph.score(X[:2], sample_weight=[0, 3]) == pytest.approx(graph.score(X[1:2]))
    assert pickle.loads(pickle.dumps(graph)).score(X) == graph.score(X)


def test_the_precision_on_demand():
    X = chain(60, 12)
    stored, lean = ShrinkNetGraph().fit(X), ShrinkNetGraph()
    lean.fit(X).partial_correlation_.sum()  # a cached matrix must not outlive its fit
    lean.set_params(store_precision=False).fit(X)
    assert not hasattr(lean, "precision_")
    assert not hasattr(lean, "partial_correlation_")
    assert_array_equal(lean.get_precision(), stored.precision_)
    assert_array_equal(lean.edges_["sign"], stored.edges_["sign"])
    assert lean.score(X) == stored.score(X)


def test_top_edges_and_networkx(monkeypatch):
    graph = ShrinkNetGraph(max_edges=2).fit(named(chain(200, 6)))
    top = graph.top_edges(5)
    assert top["selected"].tolist() == [True, True, False, False, False]
    assert top["sign"].tolist() == [(-1) ** int(name[1:]) for name in top["target"]]
    assert len(graph.top_edges(99)["score"]) == 15
    network = graph.to_networkx()
    assert (len(network), network.number_of_edges()) == (6, 2)
    assert network.edges[pairs_of(graph)[0]]["weight"] == top["score"][0]
    monkeypatch.setitem(sys.modules, "networkx", None)
    with pytest.raises(ImportError, match=r"pip install .sklearn-shrinknet\[graph\]"):
        graph.to_networkx()


def read_only(X):
    X = X.copy()
    X.flags.writeable = False
    return X


@pytest.mark.parametrize(
    "convert",
    [
        named,
        pl.DataFrame,
        sparse.csr_array,
        sparse.coo_matrix,
        np.float32,
        np.int16,
        np.asfortranarray,
        read_only,
        np.ndarray.tolist,
    ],
)
def test_kinds_of_input(convert):
    X = np.round(4 * chain(40, 8))
    given = convert(X)
    assert_same_fit(ShrinkNetGraph().fit(given), ShrinkNetGraph().fit(X))
    assert_array_equal(
        given.toarray() if sparse.issparse(given) else given, np.round(4 * chain(40, 8))
    )


def test_entrez_ids_survive():
    X = named(chain(80, 3)).set_axis([7157, 672, 1956], axis=1)
    graph = ShrinkNetGraph().fit(X)
    assert set(pairs_of(graph)) == {(7157, 672), (672, 1956)}
    with pytest.raises(ValueError, match="same order"):
        graph.score(X[[672, 7157, 1956]])
    numbered = X.set_axis([0, 1, 2], axis=1)
    with pytest.raises(ValueError, match="same order"):
        graph.fit(numbered).score(numbered[[1, 0, 2]])


@pytest.mark.parametrize("step", [SimpleImputer(), NormalScores()])
def test_last_step_of_a_pipeline(step):
    X = named(chain(60, 6))
    pipeline = make_pipeline(step, ShrinkNetGraph()).set_output(transform="pandas")
    assert ("g0", "g1") in pairs_of(pipeline.fit(X)[-1])
    assert np.isfinite(cross_val_score(pipeline, X, cv=3)).all()


@every_method
@pytest.mark.parametrize("shape", [(20, 30), (60, 15)])
def test_order_and_units_do_not_matter(method, shape):
    X, random = chain(*shape), np.random.default_rng(1)
    rows, columns = (random.permutation(size) for size in shape)
    changed = (X * np.geomspace(1e-8, 1e8, shape[1]))[rows][:, columns]
    first, second = clone(method).fit(X), clone(method).fit(changed)
    moved = np.ix_(columns, columns)
    assert np.ptp(first.edge_scores_) > 0.1
    assert_array_equal(second.precision_support_, first.precision_support_[moved])
    solver_error = 5e-3 if isinstance(method, GraphicalLassoGraph) else 1e-7
    assert_allclose(second.edge_scores_, first.edge_scores_[moved], atol=solver_error)
    assert_allclose(second.partial_correlation_, first.partial_correlation_[moved], atol=1e-6)
    assert np.isfinite(second.score(changed))


def test_the_order_of_rows_does_not_break_ties_of_identical_genes():
    X = chain(30, 10)
    X[:, 7] = X[:, 2]
    graphs = {
        tuple(pairs_of(ShrinkNetGraph().fit(np.roll(X, shift, axis=0)))) for shift in range(8)
    }
    assert len(graphs) == 1
    assert (2, 7) in graphs.pop()


def test_looking_at_a_fit_builds_no_matrix():
    graph = ShrinkNetGraph().fit(chain(30, 20))
    before, size = set(vars(graph)), len(pickle.dumps(graph))
    assert {"edges_", "fit", "gene_names_"} <= set(dir(graph))
    assert "ShrinkNetGraph" in graph._repr_html_()
    assert set(vars(graph)) == before
    coef, partial = graph.coef_, graph.partial_correlation_
    assert "coef_" in dir(graph)
    assert len(pickle.dumps(graph)) == size
    restored = pickle.loads(pickle.dumps(graph))
    assert_array_equal([restored.coef_, restored.partial_correlation_], [coef, partial])
