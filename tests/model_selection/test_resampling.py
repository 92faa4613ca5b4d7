import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import squareform
from scipy.stats import spearmanr
from sklearn.compose import make_column_transformer
from sklearn.decomposition import PCA
from sklearn.feature_selection import VarianceThreshold
from sklearn.model_selection import KFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from sklearn_shrinknet import ShrinkNetGraph, metrics
from sklearn_shrinknet.baselines import SEMLassoGraph
from sklearn_shrinknet.model_selection import (
    StabilitySelection,
    compare_graphs,
    split_reproducibility,
)
from tests.samples import chain, named

X = chain(90, 14)
TRUTH = np.abs(np.subtract.outer(range(14), range(14))) == 1
METHODS = {"ours": ShrinkNetGraph(), "lasso": SEMLassoGraph()}


def permutations(count):
    random = np.random.RandomState(0)
    return [random.permutation(90) for _ in range(count)]


def test_comparison_with_a_known_graph():
    table = compare_graphs(METHODS, X[:25], true_support=TRUTH)
    graph = SEMLassoGraph().fit(X[:25])
    assert table.loc["lasso", "f_score"] == metrics.f_score(TRUTH, graph.precision_support_)
    assert table.loc["lasso", "partial_auc"] == metrics.partial_auc(TRUTH, graph.edge_scores_)
    assert table.loc["lasso", "n_edges"] == len(graph.edges_["score"])
    assert (table["fit_time"] > 0).all()


def test_comparison_by_held_out_likelihood(capsys):
    table = compare_graphs([ShrinkNetGraph(max_edges=3)], X, cv=3, random_state=1, verbose=1)
    folds = cross_val_score(
        ShrinkNetGraph(max_edges=3), X, cv=KFold(3, shuffle=True, random_state=1)
    )
    assert table.loc["ShrinkNetGraph(max_edges=3)", "log_likelihood"] == pytest.approx(folds.mean())
    assert "4/4" in capsys.readouterr().err


def test_reproducibility_by_hand():
    study = split_reproducibility(METHODS, X, 20, n_splits=2, random_state=0)
    small = [ShrinkNetGraph().fit(X[rows[:20]]) for rows in permutations(2)]
    large = [type(method)().fit(X[permutations(2)[1][20:]]) for method in METHODS.values()]
    benchmark = large[0].precision_support_ & large[1].precision_support_
    row = study.recovery.set_index(["split", "method", "partner"]).loc[1, "ours", "lasso"]
    assert row["n_benchmark"] == benchmark.sum() / 2
    assert row["tpr"] == metrics.true_positive_rate(benchmark, small[1].precision_support_)
    assert row["partial_auc"] == pytest.approx(
        metrics.partial_auc(benchmark, small[1].edge_scores_)
    )
    counts = study.edge_counts.set_index(["split", "method"]).loc[1, "ours"].tolist()
    assert counts == [len(graph.edges_["score"]) for graph in (small[1], large[0])]
    expected = spearmanr(*(squareform(graph.edge_scores_) for graph in small)).statistic
    assert_allclose(study.rank_correlation["ours"], [expected], atol=1e-6)
    assert_array_equal(
        study.selection_frequencies["ours"], np.mean([g.precision_support_ for g in small], axis=0)
    )
    mean_area = study.recovery.query("method == 'ours'")["partial_auc"].mean()
    assert study.roc["ours", "lasso"][1].mean() == pytest.approx(mean_area, abs=0.02)


def test_stability_by_hand():
    stable = StabilitySelection(
        n_subsamples=8, sample_size=25, expected_false_edges=2, random_state=0
    ).fit(X)
    frequencies = np.mean(
        [ShrinkNetGraph().fit(X[r[:25]]).precision_support_ for r in permutations(8)], axis=0
    )
    assert_array_equal(stable.edge_scores_, frequencies)
    q = frequencies.sum() / 2
    assert q**2 / ((2 * stable.threshold_ - 1) * 91) == pytest.approx(2)
    assert_array_equal(stable.precision_support_, frequencies >= stable.threshold_)
    assert stable.precision_support_.any()


def test_a_bound_that_cannot_be_met():
    with pytest.warns(UserWarning, match="No threshold can meet.*at least"):
        stable = StabilitySelection(n_subsamples=3, expected_false_edges=0.1, random_state=0).fit(X)
    assert stable.threshold_ > 1
    assert not stable.precision_support_.any()


@pytest.mark.parametrize("convert", [np.asarray, named])
def test_a_gene_that_is_constant_in_a_subsample(convert):
    data = X.copy()
    data[1:, 0] = 0
    estimator = ShrinkNetGraph(prior_network=TRUTH)
    stable = StabilitySelection(estimator, n_subsamples=6, random_state=0).fit(convert(data))
    assert metrics.f_score(TRUTH[1:, 1:], stable.precision_support_[1:, 1:]) > 0.95


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: compare_graphs(X, METHODS), "estimators must be"),
        (lambda: compare_graphs([ShrinkNetGraph()] * 2, X), "Name them"),
        (lambda: split_reproducibility(METHODS, X, 89), r"n_small must be .* \[3, 87\]"),
        (lambda: StabilitySelection(sample_size=90).fit(X), "90 of the 90"),
        (lambda: StabilitySelection(PCA()).fit(X), "PCA is no graph estimator"),
        (lambda: compare_graphs([make_pipeline(PCA(), ShrinkNetGraph())], X), "does not see"),
        (
            lambda: compare_graphs(METHODS, np.column_stack([X[:, 0], np.eye(90, 1)])),
            "subset of 72",
        ),
        (lambda: compare_graphs(METHODS, np.column_stack([X, np.ones(90)])), "^X has 1 gene with"),
        (lambda: StabilitySelection("shrinknet").fit(X), "estimator must be"),
    ],
)
def test_errors(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("convert", [np.asarray, named])
def test_pipelines_that_reorder_or_drop_genes(convert):
    data = X.copy()
    data[1:, 0] = 0
    reorder = make_column_transformer((StandardScaler(), [12, 13]), remainder="passthrough")
    pipeline = make_pipeline(reorder, VarianceThreshold(), ShrinkNetGraph())
    fits = [
        StabilitySelection(estimator, n_subsamples=4, random_state=0).fit(
            convert(data), covariates=X[::-1, 0]
        )
        for estimator in (pipeline, ShrinkNetGraph())
    ]
    assert_array_equal(fits[0].edge_scores_, fits[1].edge_scores_)


def test_labelled_matrices_are_matched_by_name():
    frame = named(X)
    truth, reordered = pd.DataFrame(TRUTH, frame.columns, frame.columns), sorted(frame.columns)
    assert metrics.f_score(truth, truth.loc[reordered[::-1], reordered]) == 1
    table = compare_graphs([ShrinkNetGraph()], frame, true_support=truth.loc[reordered, reordered])
    assert table["tpr"].item() == 1
    with pytest.raises(ValueError, match="names other genes: 'G0', 'g0'"):
        metrics.f_score(truth, truth.rename(columns={"g0": "G0"}))


def test_one_warning_about_a_prior_for_all_subsamples():
    estimator = ShrinkNetGraph(prior_network=[(0, 1), (0, 99)])
    with pytest.warns(UserWarning, match="Ignoring 1 name") as caught:
        StabilitySelection(estimator, n_subsamples=3).fit(X)
    assert len(caught) == 2  # the other is that one pair is left
