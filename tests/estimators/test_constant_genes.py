"""Isolated genes keep their places, and change nothing for the others."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from sklearn.base import clone
from sklearn.impute import SimpleImputer
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline

from sklearn_shrinknet import GeneModules, ShrinkNetGraph, io, plot
from sklearn_shrinknet._core.paper import edge_ordering
from sklearn_shrinknet._estimators import base, graph_model
from sklearn_shrinknet.baselines import GeneNetGraph, GraphicalLassoGraph, SEMLassoGraph
from sklearn_shrinknet.datasets import load_pbmc
from sklearn_shrinknet.model_selection import (
    EdgeReliability,
    StabilitySelection,
    compare_graphs,
    replicate,
)
from tests.samples import PLANTED, modular, pairs_of, planted

X = planted(60, 16)
PADDED = X.assign(first=0.0, middle=7.5, last=-1.0)
PADDED = PADDED[["first", *X.columns[:5], "middle", *X.columns[5:], "last"]]
KEPT = PADDED.columns.get_indexer(X.columns)
CONSTANT = [0, 6, 18]
GRAPHS = [
    ShrinkNetGraph(prior_network=sorted(PLANTED)),
    ShrinkNetGraph(selection="fdr", store_precision=False),
    GraphicalLassoGraph(n_alphas=6, alpha_min_ratio=0.1),
    SEMLassoGraph(),
    GeneNetGraph(),
    StabilitySelection(n_subsamples=3, random_state=0),
    EdgeReliability(n_splits=1),
    EdgeReliability(make_pipeline(SimpleImputer(), ShrinkNetGraph()), n_splits=1, max_noise=0.1),
]
every_graph = pytest.mark.parametrize("graph", GRAPHS, ids=lambda graph: type(graph).__name__)


def isolating(graph):
    return clone(graph).set_params(constant_genes="isolate")


def assert_padded(padded, plain):
    pd.testing.assert_frame_equal(pd.DataFrame(padded.edges_), pd.DataFrame(plain.edges_))
    assert list(padded.gene_names_) == list(PADDED.columns)
    pairs = ("edge_scores_", "precision_support_", "precision_", "covariance_", "coef_")
    pairs += ("partial_correlation_", "edge_strengths_", "shrunk_partial_correlation_")
    for name in [name for name in pairs if hasattr(plain, name)]:
        matrix = getattr(padded, name)
        assert_allclose(matrix[np.ix_(KEPT, KEPT)], getattr(plain, name), atol=1e-6, err_msg=name)
        assert not (matrix * (1 - np.eye(19)))[CONSTANT].any(), name
        assert np.isfinite(matrix).all(), name
    for name in ("location_", "local_precision_", "noise_precision_", "lower_bounds_", "alpha_"):
        if np.ndim(getattr(plain, name, 0)):
            assert_allclose(getattr(padded, name)[..., KEPT], getattr(plain, name), err_msg=name)


@every_graph
def test_the_other_genes_get_their_own_network(graph):
    plain = clone(graph).fit(X)
    padded = isolating(graph).fit(PADDED)
    assert len(plain.edges_["score"]) >= 4
    assert_padded(padded, plain)
    assert_padded(pickle.loads(pickle.dumps(padded)), plain)
    new = PADDED + 0.1
    density = stats.multivariate_normal(PADDED.mean(), np.linalg.inv(padded.get_precision()))
    assert padded.score(new) == pytest.approx(density.logpdf(new).mean())
    assert np.isfinite(pd.DataFrame(padded.top_edges(200))["score"]).all()


@every_graph
def test_the_default_refuses_and_names_the_remedy(graph):
    with pytest.raises(ValueError, match=r"3 genes with the same .*constant_genes='isolate'"):
        clone(graph).fit(PADDED)
    with pytest.raises(ValueError, match="constant_genes must be"):
        clone(graph).set_params(constant_genes="drop").fit(X)


def test_a_large_fit_stays_compact(monkeypatch):
    monkeypatch.setattr(edge_ordering, "WHOLE_UP_TO", 0)
    monkeypatch.setattr(base, "DENSE_UP_TO", 0)
    monkeypatch.setattr(graph_model, "DENSE_UP_TO", 0)
    padded = isolating(ShrinkNetGraph()).fit(PADDED)
    assert "edge_scores_" not in vars(padded)
    assert_padded(padded, ShrinkNetGraph().fit(X))


def test_a_gene_that_copies_a_covariate_is_isolated():
    age = np.sin(np.arange(60.0))
    padded = isolating(ShrinkNetGraph()).fit(PADDED.assign(middle=3 * age), covariates=age)
    plain = ShrinkNetGraph().fit(X, covariates=age)
    assert pairs_of(padded) == pairs_of(plain)
    assert np.isfinite(padded.score(PADDED.assign(middle=3 * age), covariates=age))


def test_a_wrapper_follows_its_estimator():
    for wrapper in (EdgeReliability, StabilitySelection):
        fitted = wrapper(isolating(ShrinkNetGraph()), random_state=0)
        fitted.set_params(**({"n_subsamples": 3} if wrapper is StabilitySelection else {}))
        assert set(pairs_of(fitted.fit(PADDED))) >= PLANTED


def test_modules_and_all_that_is_written(tmp_path):
    values = modular(n=160)[0]
    padded = values.assign(flat=2.0)[["flat", *values.columns]]
    plain = GeneModules(EdgeReliability()).fit(values[:80])
    modules = GeneModules(isolating(EdgeReliability())).fit(padded[:80])
    assert_array_equal(modules.labels_, [-1, *plain.labels_])
    assert_allclose(modules.transform(padded), plain.transform(values))
    io.write_results(modules, tmp_path, padded[:80], figure_formats=())
    nodes = io.read_results(tmp_path).nodes.set_index("gene")
    assert nodes.loc["flat", "module"] == -1
    assert plot.plot_adjacency(modules).collections
    assert replicate(modules, padded[80:]).missing_genes == ["flat"]


def test_folds_in_which_a_gene_is_constant():
    rare = X.assign(rare=np.eye(60)[0])
    assert np.isfinite(cross_val_score(isolating(ShrinkNetGraph()), rare, cv=3)).all()
    table = compare_graphs([ShrinkNetGraph(), SEMLassoGraph()], rare, cv=3, random_state=0)
    assert np.isfinite(table["log_likelihood"]).all()


def test_every_cell_type_of_the_demo():
    cells = load_pbmc(as_frame=True)
    for _, of_type in cells.data.groupby(cells.cell_type, observed=True):
        support = isolating(ShrinkNetGraph()).fit(of_type).precision_support_
        assert support.shape == (60, 60)
        assert not support[(of_type.nunique() == 1).to_numpy()].any()


def test_too_few_genes_vary():
    with pytest.raises(ValueError, match="Only 1 of the 3 genes vary"):
        isolating(ShrinkNetGraph()).fit(PADDED[["first", "GNA01", "last"]])
