"""Noise probabilities say what other samples then show."""

import pickle

import numpy as np
import pandas as pd
import pytest
from joblib import parallel_config
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.utils.estimator_checks import parametrize_with_checks

from sklearn_shrinknet import ShrinkNetGraph, io
from sklearn_shrinknet.baselines import GeneNetGraph, GraphicalLassoGraph, SEMLassoGraph
from sklearn_shrinknet.datasets import make_graph_data
from sklearn_shrinknet.model_selection import EdgeReliability, StabilitySelection, replicate
from tests.samples import PLANTED, chain, modular, named, pairs_of, planted

COHORT = modular(n=340, sizes=(10,) * 4, noise=210)[0]
X = COHORT[:40]
FITTED = EdgeReliability().fit(X)


@parametrize_with_checks([EdgeReliability(n_splits=1)])
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_scikit_learns_checks(estimator, check):
    check(estimator)


def test_the_edges_are_those_of_the_plain_fit():
    plain = ShrinkNetGraph().fit(X)
    assert list(FITTED.edges_) == [*plain.edges_, "noise_probability", "q_value"]
    for name, column in plain.edges_.items():
        assert_array_equal(FITTED.edges_[name], column)
    assert FITTED.noise_share_ == pytest.approx(FITTED.edges_["noise_probability"].mean())
    assert_array_equal(FITTED.precision_, plain.precision_)


def test_the_predicted_share_is_that_of_new_samples():
    measured = replicate(FITTED, COHORT[40:]).noise_share
    assert 0 < measured - 0.05 < FITTED.noise_share_ < measured + 0.25


@pytest.mark.parametrize("shape", [(40, 300), (60, 100)])
def test_independent_genes_are_noise(shape):
    fits = [
        EdgeReliability().fit(np.random.default_rng(seed).normal(size=shape)) for seed in range(4)
    ]
    with_edges = [fit for fit in fits if len(fit.edges_["score"])]
    assert with_edges
    for fit in with_edges:
        assert fit.noise_share_ >= 0.8
        assert fit.edges_["q_value"].min() > 0.1


def test_a_few_strong_edges_are_solid():
    assert set(pairs_of(EdgeReliability(max_noise=0.1).fit(planted(n=60)))) == PLANTED


def test_a_cut_keeps_the_largest_set_and_fits_under_it():
    cut = EdgeReliability(max_noise=0.1).fit(X)
    kept = FITTED.edges_["q_value"] <= 0.1
    assert 0 < kept.sum() < len(kept)
    assert pairs_of(cut) == [
        pair for pair, keep in zip(pairs_of(FITTED), kept, strict=True) if keep
    ]
    assert cut.noise_share_ <= 0.1
    assert np.sort(FITTED.edges_["noise_probability"])[: kept.sum() + 1].mean() > 0.1
    assert_array_equal(np.triu(cut.precision_, 1) != 0, np.triu(cut.precision_support_))
    assert cut.top_edges(40_000)["selected"].sum() == kept.sum()
    assert_allclose(cut.precision_ @ cut.covariance_, np.eye(250), atol=1e-4)


def test_workers_pickles_and_progress_change_nothing(capsys):
    with parallel_config("threading"):
        other = EdgeReliability(ShrinkNetGraph(verbose=1), n_jobs=2).fit(X)
    assert "noise in halves" in capsys.readouterr().err
    restored = pickle.loads(pickle.dumps(other))
    assert_allclose(restored.edges_["q_value"], FITTED.edges_["q_value"], rtol=1e-6)
    assert_allclose(restored.partial_correlation_, FITTED.partial_correlation_)


@pytest.mark.parametrize(
    "estimator",
    [
        GeneNetGraph(),
        GraphicalLassoGraph(),
        SEMLassoGraph(),
        ShrinkNetGraph(selection="fdr", store_precision=False),
        ShrinkNetGraph(prior_network=[(f"g{j}", f"g{j + 1}") for j in range(11)]),
    ],
    ids=["GeneNet", "graphical lasso", "per-gene lasso", "fdr", "prior"],
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_any_graph_estimator(estimator):
    fitted = EdgeReliability(estimator, max_noise=0.1).fit(named(chain(200, 12)))
    true_edges = {(f"g{j}", f"g{j + 1}") for j in range(11)} & set(pairs_of(fitted.estimator_))
    assert len(true_edges) >= 5
    assert true_edges <= set(pairs_of(fitted))


def test_covariates_are_taken_out_of_each_half():
    random = np.random.default_rng(0)
    batch = np.array(["a", "b"] * 30)
    values = random.normal(size=(60, 300)) + np.outer(batch == "a", random.normal(0, 2, 300))
    assert EdgeReliability().fit(values).noise_share_ < 0.7
    assert EdgeReliability().fit(values, covariates=batch).noise_share_ > 0.8


def test_many_covariates_cost_the_halves_no_more_than_the_whole():
    covariates = np.random.default_rng(0).standard_normal((100, 35))
    values = make_graph_data(100, 60, "band", random_state=0).data
    adjusted = EdgeReliability().fit(values, covariates=covariates)
    as_few = EdgeReliability().fit(values[:65])
    assert adjusted.noise_share_ == pytest.approx(as_few.noise_share_, abs=0.06)
    assert np.mean(adjusted.edges_["q_value"] <= 0.1) > 0.6


def test_many_covariates_make_no_noise_look_solid():
    random = np.random.default_rng(0)
    covariates = random.standard_normal((100, 45))
    values = random.standard_normal((100, 200)) + covariates @ random.standard_normal((45, 200))
    fitted = EdgeReliability().fit(values, covariates=covariates)
    assert fitted.noise_share_ > 0.8
    assert fitted.edges_["q_value"].min() > 0.1


def test_many_covariates_with_subjects_get_a_warning():
    covariates = np.random.default_rng(0).standard_normal((100, 35))
    with pytest.warns(UserWarning, match="noise probabilities are too high"):
        EdgeReliability().fit(chain(100, 12), covariates=covariates, subjects=np.arange(100) // 2)


@pytest.mark.parametrize(
    ("n_samples", "subjects"), [(15, None), (40, np.arange(40) // 10)], ids=["samples", "subjects"]
)
def test_too_few_to_split(n_samples, subjects):
    with pytest.warns(UserWarning, match="too few to test edges"):
        fitted = EdgeReliability().fit(planted(n_samples, 12), subjects=subjects)
    assert len(fitted.edges_["score"])
    assert np.isnan([*fitted.edges_["q_value"], fitted.noise_share_]).all()


def test_a_limit_on_the_noise_with_too_few_samples():
    with pytest.warns(UserWarning, match="none is kept"):
        assert not len(EdgeReliability(max_noise=0.5).fit(planted(15, 12)).edges_["score"])
    with pytest.warns(UserWarning, match="too few"):
        assert len(EdgeReliability(max_noise=1).fit(planted(15, 12)).edges_["score"])
    with pytest.warns(UserWarning, match="of the 1 subject"):
        EdgeReliability().fit(planted(40, 12), subjects=[0] * 40)


def test_a_method_that_finds_nothing_in_a_half_still_gets_noise_probabilities():
    values = make_graph_data(120, 40, "band", random_state=0).data[:, :15]
    assert not len(GraphicalLassoGraph().fit(values[:30]).edges_["score"])
    fitted = EdgeReliability(GraphicalLassoGraph()).fit(values[:60])
    measured = replicate(fitted, values[60:]).noise_share
    assert measured < fitted.noise_share_ < 0.6  # the prior alone would say 0.9


def test_a_near_perfect_pair_by_itself_is_solid():
    gene, noise = np.random.default_rng(0).standard_normal((2, 60))
    fitted = EdgeReliability(max_noise=0.1).fit(np.column_stack([gene, gene + 0.1 * noise]))
    assert len(fitted.edges_["score"]) == 1


def test_it_goes_inside_other_wrappers():
    stable = StabilitySelection(EdgeReliability(n_splits=1), n_subsamples=2).fit(planted(60, 12))
    assert len(stable.edges_["score"])


def test_identical_and_rare_genes_stay_finite():
    values = planted(n=40).assign(copy=lambda X: X["GNA01"], rare=[1.0] + [0] * 39)
    with pytest.warns(UserWarning, match="rare"):
        fitted = EdgeReliability().fit(values)
    assert np.isfinite(fitted.edges_["noise_probability"]).all()
    assert fitted.edges_["q_value"][0] < 0.1


def test_the_command_and_every_file_have_the_columns(shrinknet, tmp_path, monkeypatch):
    anndata = pytest.importorskip("anndata")
    monkeypatch.chdir(tmp_path)
    X.to_csv("X.csv")
    n_solid = (FITTED.edges_["q_value"] <= 0.1).sum()
    printed = shrinknet("fit X.csv --genes columns --out all")
    assert f"about {FITTED.noise_share_:.0%} are expected to be noise; {n_solid} " in printed
    assert_allclose(io.read_results("all").edges["q_value"], FITTED.edges_["q_value"], rtol=1e-5)
    assert 'attr.name="noise_probability"' in (tmp_path / "all/network.graphml").read_text()

    shrinknet("fit X.csv --genes columns --max-noise 0.1 --out solid")
    assert len(io.read_results("solid").edges) == n_solid
    assert "--traits FILE" in shrinknet("fit X.csv --genes columns --subjects id --out no", 1)
    shrinknet("fit X.csv --genes columns --splits 0 --out plain")
    plain = io.read_results("plain").edges
    pd.testing.assert_frame_equal(plain, io.read_results("all").edges.iloc[:, :-2])

    adata = anndata.AnnData(X)
    io.to_anndata(FITTED, adata)
    assert any("noise_probability" in name for name in adata.varp)
