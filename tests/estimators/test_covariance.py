"""GraphCovariance, against the same model in dense matrices."""

import pickle

import numpy as np
import pandas as pd
import pytest
import sklearn
from hypothesis import given, settings
from hypothesis import strategies as st
from joblib import parallel_config
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.optimize import minimize
from sklearn.covariance import EmpiricalCovariance, LedoitWolf
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis, QuadraticDiscriminantAnalysis
from sklearn.model_selection import GroupKFold, KFold, StratifiedKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from sklearn_shrinknet import GraphCovariance, ShrinkNetGraph
from sklearn_shrinknet._estimators import covariance
from sklearn_shrinknet.baselines import SEMLassoGraph
from sklearn_shrinknet.datasets import load_pbmc
from sklearn_shrinknet.model_selection import EdgeReliability
from tests.samples import chain, named


def cohort(n, p, seed=0):
    """A chain of genes, and a programme that touches them all; in unlike units."""
    random = np.random.default_rng(seed)
    programme = np.outer(random.standard_normal(n), np.sin(np.arange(p)))
    return (chain(n, p, seed + 1) + programme) * np.geomspace(0.1, 10, p) + 5


def literal_covariance(train, a, b):
    n = len(train)
    of_graph = np.linalg.inv(ShrinkNetGraph().fit(train).precision_) * (n - 1) / n
    return a * of_graph + b * np.cov(train.T, ddof=0)


@parametrize_with_checks([GraphCovariance(cv=1)])
def test_scikit_learns_checks(estimator, check):
    check(estimator)


@settings(max_examples=8)
@given(st.sampled_from([12, 50]), st.integers(2, 31), st.integers(0, 99))
def test_all_methods_are_those_of_the_dense_matrix(n, p, seed):
    X, new = np.split(cohort(n + 6, p, seed), [n])
    model = GraphCovariance().fit(X)
    expected = literal_covariance(X, model.graph_weight_, model.empirical_weight_)
    precision = np.linalg.inv(expected)
    centred = new - X.mean(axis=0)
    density = stats.multivariate_normal(X.mean(axis=0), expected)
    assert_allclose(model.score_samples(new), density.logpdf(new), rtol=1e-6)
    assert_allclose(model.mahalanobis(new), np.diag(centred @ precision @ centred.T), rtol=1e-6)
    z_scores = centred @ precision / np.sqrt(np.diag(precision))
    assert_allclose(model.standardized_residuals(new), z_scores, atol=1e-6)
    assert not {"covariance_", "precision_"} & {*vars(model), *dir(model)}

    assert_allclose(model.covariance_, expected, rtol=1e-6, atol=1e-9)
    assert_allclose(model.get_precision() @ model.covariance_, np.eye(p), atol=1e-6)
    assert_array_equal(model.covariance_, model.covariance_.T)
    peer = EmpiricalCovariance().fit(X)
    peer.covariance_, peer.precision_ = model.covariance_, model.precision_
    assert model.score(new) == pytest.approx(peer.score(new))
    assert model.error_norm(np.eye(p), "spectral") == peer.error_norm(np.eye(p), "spectral")


def test_the_weights_maximise_the_held_out_likelihood_and_give_the_p_values():
    X, new = np.split(cohort(60, 20), [40])
    folds = list(KFold(4).split(X))
    parts = [[literal_covariance(X[train], *w) for w in np.eye(2)] for train, _ in folds]

    def densities(weights):
        for (train, test), (graph, empirical) in zip(folds, parts, strict=True):
            matrix = weights[0] * graph + weights[1] * empirical
            yield X[test] - X[train].mean(axis=0), matrix

    def loss(weights):
        pairs = densities(weights)
        return -sum(stats.multivariate_normal(cov=C).logpdf(rows).sum() for rows, C in pairs)

    best = minimize(loss, [1, 0.5], bounds=[(1e-3, None), (0, None)]).x
    model = GraphCovariance(cv=KFold(4)).fit(X)
    weights = [model.graph_weight_, model.empirical_weight_]
    assert_allclose(weights, best, atol=2e-3)
    held_out = [np.diag(rows @ np.linalg.solve(C, rows.T)) for rows, C in densities(weights)]
    n_as_far = (np.concatenate(held_out) >= model.mahalanobis(new)[:, None]).sum(axis=1)
    assert_allclose(model.p_values(new), (n_as_far + 1) / 41)


def test_it_predicts_better_than_either_part_or_ledoit_wolf():
    X, new = np.split(StandardScaler().fit_transform(cohort(560, 60)), [60])
    model = GraphCovariance().fit(X)
    assert min(model.graph_weight_, model.empirical_weight_) > 0.05
    assert model.score(new) > max(model.graph_.score(new), LedoitWolf().fit(X).score(new))


def test_unusual_samples_and_their_genes():
    X, new = np.split(cohort(700, 40), [100])
    X, new = named(X), named(new)
    model = GraphCovariance().fit(X)
    restored = pickle.loads(pickle.dumps(model))
    # The folds that are still to be fitted must see neither change.
    X.iloc[:] = 0
    model.set_params(estimator__max_edges=0)
    p_values = model.p_values(new)
    assert 0.01 < np.mean(p_values <= 0.05) < 0.09
    assert_array_equal(restored.p_values(new), p_values)
    shifted = new.assign(g7=new["g7"] + 8 * new["g7"].std())
    assert model.p_values(shifted).max() == 1 / 101
    assert set(model.standardized_residuals(shifted).idxmax(axis=1)) == {"g7"}


def test_subjects_stay_in_one_fold():
    random = np.random.default_rng(0)
    subjects = np.arange(120) // 3
    X = random.standard_normal((40, 50))[subjects] + 0.3 * random.standard_normal((120, 50))
    assert GraphCovariance().fit(X).empirical_weight_ > 0.3
    for cv in (3, GroupKFold(3)):
        assert GraphCovariance(cv=cv).fit(X, subjects=subjects).empirical_weight_ < 0.05


def test_a_splitter_gets_the_labels():
    X, labels = cohort(30, 6), np.arange(30) // 15
    folds = list(StratifiedKFold(3).split(X, labels))
    found = GraphCovariance(cv=StratifiedKFold(3)).fit(X, labels)
    assert found.graph_weight_ == GraphCovariance(cv=folds).fit(X).graph_weight_


def test_covariates():
    X = cohort(80, 10)
    batch = np.array(["a", "b"] * 39 + ["a", "rare"])
    shifted = X + np.outer(batch == "a", np.arange(10) * 30)
    model = GraphCovariance().fit(shifted, covariates=batch)
    plain = GraphCovariance().fit(X, covariates=batch)
    assert_allclose(model.covariance_, plain.covariance_, rtol=1e-5)
    assert model.score(shifted, covariates=batch) == pytest.approx(plain.score(X, covariates=batch))
    with pytest.raises(ValueError, match="had covariates"):
        model.p_values(shifted)
    with sklearn.config_context(enable_metadata_routing=True):
        routed = {"covariates": batch[:78]}
        assert np.isfinite(cross_val_score(GraphCovariance(), X[:78], params=routed, cv=2)).all()


@pytest.mark.parametrize("n", [1, 2, 3, 4, 5])
def test_tiny_classes_and_constant_genes(n):
    X = np.column_stack([cohort(n + 1, 8), np.zeros(n + 1)])
    model = GraphCovariance().fit(X[:n])
    assert np.linalg.eigvalsh(model.covariance_).min() > 0
    assert not model.covariance_[8, :8].any()
    assert_allclose(model.location_, X[:n].mean(axis=0))
    assert np.isfinite(model.score(X[n:] + 1))
    assert 0 < model.p_values(X[n:]).item() <= 1


def test_the_units_do_not_matter():
    X = np.column_stack([cohort(30, 12), np.ones(30)])
    expected = 1e-8 * GraphCovariance().fit(X).covariance_
    assert_allclose(GraphCovariance().fit(1e-4 * X).covariance_, expected, rtol=1e-5)


@pytest.mark.filterwarnings("error:Nearly all the variation")
def test_discriminant_analysis_of_the_demo():
    cells = load_pbmc()
    X, y = cells.data, np.asarray(cells.cell_type, dtype=object)
    y[0] = "a class of one"
    linear = LinearDiscriminantAnalysis("lsqr", covariance_estimator=GraphCovariance(cv=1))
    assert linear.fit(X[:500], y[:500]).score(X[500:], y[500:]) > 0.75
    if "covariance_estimator" in QuadraticDiscriminantAnalysis().get_params():
        quadratic = QuadraticDiscriminantAnalysis(
            solver="eigen", covariance_estimator=GraphCovariance(cv=1)
        )
        assert quadratic.fit(X[1:500], y[1:500]).score(X[500:], y[500:]) > 0.65


def test_a_new_fit_makes_a_new_matrix():
    model = GraphCovariance(cv=1)
    first = model.fit(cohort(20, 5)).covariance_
    assert model.covariance_ is first
    assert not np.allclose(model.fit(cohort(20, 5, seed=1)).covariance_, first)
    assert "covariance_" not in vars(pickle.loads(pickle.dumps(model)))


@pytest.mark.parametrize(
    "graph",
    [SEMLassoGraph(), ShrinkNetGraph(store_precision=False), EdgeReliability(max_noise=0.1)],
    ids=repr,
)
def test_any_graph_with_any_workers(graph):
    X = cohort(50, 10)
    alone = GraphCovariance(graph).fit(X)
    with parallel_config("threading"):
        spread = GraphCovariance(graph, n_jobs=2).fit(X)
    assert_allclose(spread.covariance_, alone.covariance_)
    of_graph = np.linalg.inv(alone.graph_.get_precision()) * 49 / 50
    expected = alone.graph_weight_ * of_graph + alone.empirical_weight_ * np.cov(X.T, ddof=0)
    assert_allclose(alone.covariance_, expected, rtol=1e-6)


def test_three_folds_and_one_fit(monkeypatch):
    calls = []
    hold_out = covariance.hold_out
    monkeypatch.setattr(covariance, "hold_out", lambda *task: calls.append(1) or hold_out(*task))
    model = GraphCovariance().fit(cohort(30, 5))
    assert len(calls) == 3
    model.p_values(cohort(2, 5))
    model.p_values(cohort(2, 5))
    assert len(calls) == 5


@pytest.mark.parametrize(
    ("model", "design", "message"),
    [
        (GraphCovariance(make_pipeline(ShrinkNetGraph())), {}, "before GraphCovariance"),
        (GraphCovariance(cv=0), {}, "cv must be"),
        (GraphCovariance(cv=2.5), {}, "cv must be"),
        (GraphCovariance(), {"subjects": [0] * 20}, "No fold has"),
        (
            GraphCovariance(),
            dict.fromkeys(["subjects", "covariates"], pd.Series(list("abcde") * 4)),
            "subjects cannot be a covariate",
        ),
    ],
)
def test_errors(model, design, message):
    with pytest.raises(ValueError, match=message):
        model.fit(cohort(20, 5), **design)
