"""A large fit stores no whole matrix, and gives the same ones when they are asked for."""

import pickle
from contextlib import contextmanager

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sklearn_shrinknet import GeneModules, ShrinkNetGraph, io
from sklearn_shrinknet._core.paper import edge_ordering
from sklearn_shrinknet._core.reliability import halves
from sklearn_shrinknet._core.triangle import Triangle
from sklearn_shrinknet._estimators import base, graph_model
from sklearn_shrinknet.model_selection import EdgeReliability, replicate
from tests.samples import modular, pairs_of

COHORT = modular(n=250, sizes=(12,) * 6, noise=28)[0]
X = COHORT[:50]
MATRICES = [
    "edge_scores_",
    "precision_support_",
    "precision_",
    "covariance_",
    "partial_correlation_",
    "edge_strengths_",
]


@contextmanager
def as_if_large():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(edge_ordering, "WHOLE_UP_TO", 0)
        patch.setattr(base, "DENSE_UP_TO", 0)
        patch.setattr(graph_model, "DENSE_UP_TO", 0)
        yield patch


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "options",
    [{}, {"selection": "fdr"}, {"patience": 30}, {"prior_network": [("g0", "g1"), ("g5", "g90")]}],
    ids=["default", "fdr", "patience", "prior"],
)
def test_the_same_fit_and_the_same_matrices(options):
    small = ShrinkNetGraph(**options).fit(X)
    with as_if_large():
        large = ShrinkNetGraph(**options).fit(X)
        dir(large)
        assert not set(MATRICES) & set(vars(large))
        size = len(pickle.dumps(large))
        for name, column in small.edges_.items():
            assert_array_equal(large.edges_[name], column)
        for by in ("score", "strength"):
            for name, column in small.top_edges(900, by=by).items():
                assert_array_equal(large.top_edges(900, by=by)[name], column)
        assert large.score(COHORT) == small.score(COHORT)

        restored = pickle.loads(pickle.dumps(large))
        for name in MATRICES:
            assert type(getattr(restored, name)) is np.ndarray
            assert getattr(restored, name).dtype == getattr(small, name).dtype
            assert_array_equal(getattr(restored, name), getattr(small, name))
    assert size < len(pickle.dumps(small))


def test_nothing_that_is_written_needs_a_whole_matrix(tmp_path):
    def refuse(self):
        raise AssertionError("A whole matrix was built.")

    with as_if_large() as patch:
        patch.setattr(Triangle, "toarray", refuse)
        modules = GeneModules(EdgeReliability(max_noise=0.05)).fit(X)
        io.write_results(modules, tmp_path, X)
        replicate(modules, COHORT[50:])
    for graph in (modules.graph_, modules.graph_.estimator_):
        assert not set(MATRICES) & set(vars(graph))


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_signs_do_not_depend_on_storing_the_precision():
    some = X.iloc[:, ::2]
    stored = ShrinkNetGraph(null_proportion=0.02).fit(some)  # dense: many signs are in doubt
    lean = ShrinkNetGraph(null_proportion=0.02, store_precision=False).fit(some)
    assert len(pairs_of(stored)) > 400
    assert pairs_of(lean) == pairs_of(stored)
    assert np.mean(lean.edges_["sign"] == stored.edges_["sign"]) >= 0.995
    assert_allclose(lean.get_precision(), stored.precision_)


def test_halves_of_some_genes_tell_the_noise_of_all(monkeypatch):
    monkeypatch.setattr(halves, "ALL_GENES_UP_TO", 150)
    cohort = modular(n=250, sizes=(15,) * 8, noise=280)[0]
    prior = [(f"g{gene}", f"g{gene + 1}") for gene in range(40)]
    fitted = EdgeReliability(ShrinkNetGraph(prior_network=prior)).fit(cohort[:50])
    measured = replicate(fitted, cohort[50:]).noise_share
    assert fitted.noise_share_ == pytest.approx(measured, abs=0.12)
