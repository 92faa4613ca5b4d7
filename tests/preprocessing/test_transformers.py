import json
from pathlib import Path

import anndata
import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse, stats
from sklearn.base import clone
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_checks

from sklearn_shrinknet import ShrinkNetGraph
from sklearn_shrinknet.preprocessing import CountNormalizer, GeneFilter, NormalScores
from tests.samples import counts, pairs_of, planted

COUNTS, CELLS = counts(), counts(60, 200, depths=(0.002, 0.02))
STEPS = [CountNormalizer(), NormalScores(), GeneFilter()]


@estimator_checks.parametrize_with_checks([*STEPS, GeneFilter(top=2)])
def test_scikit_learn_checks(estimator, check):
    check(estimator)


@pytest.mark.filterwarnings(
    "ignore:X does not have valid feature names", "ignore:X has feature names"
)
@pytest.mark.parametrize("step", STEPS, ids=repr)
@pytest.mark.parametrize(
    "check",
    [
        estimator_checks.check_set_output_transform_pandas,
        estimator_checks.check_global_output_transform_pandas,
        estimator_checks.check_transformer_get_feature_names_out_pandas,
        estimator_checks.check_dataframe_column_names_consistency,
    ],
)
def test_scikit_learns_checks_of_names(step, check):
    check(type(step).__name__, clone(step))


def test_size_factors_are_medians_of_ratios_to_the_training_means():
    train, new = COUNTS[:30], COUNTS[30:] + 1
    complete = train.columns[(train > 0).all()]
    means = stats.gmean(train[complete])
    fitted = CountNormalizer().fit(train)
    assert_allclose(fitted.size_factors_, np.exp(np.log(train[complete] / means).median(axis=1)))
    factors = np.exp(np.log(new[complete] / means).median(axis=1))
    assert_allclose(fitted.transform(new), np.log2(new.div(factors, axis=0) + 1))


def test_totals_serve_where_most_genes_have_zeros():
    totals = CELLS.sum(axis=1)
    assert_allclose(CountNormalizer().fit(CELLS).size_factors_, totals / stats.gmean(totals))


@pytest.mark.parametrize(
    ("X", "message"),
    [
        (COUNTS.assign(GNA07=-1), "Negative.*'GNA07'"),
        (COUNTS.mul(COUNTS.index != "S05", axis=0), "zero in 1 sample: 'S05'.*X.drop"),
        (COUNTS.iloc[:, :4].mul(COUNTS.index != "S05", axis=0), "zero in 1 sample"),
        (np.log2(COUNTS + 1), "logarithms already"),
        (sparse.csr_array(np.log1p(CELLS)), "logarithms already"),
        (planted(24, 10), "logarithms already"),
    ],
)
def test_what_cannot_be_counts(X, message):
    with pytest.raises(ValueError, match=message):
        CountNormalizer().fit(X)


def test_depth_makes_no_edges_once_it_is_normalised():
    graph = ShrinkNetGraph(selection="fdr")
    assert len(pairs_of(graph.fit(np.log2(COUNTS + 1)))) > 20
    pipeline = make_pipeline(CountNormalizer(), GeneFilter(), graph)
    assert np.mean([len(pairs_of(pipeline.fit(counts(seed=seed))[-1])) for seed in range(8)]) < 1


@given(st.lists(st.integers(-3, 3), min_size=1, max_size=30))
def test_normal_scores(values):
    column = np.array(values, dtype=float)[:, None]
    expected = stats.norm.ppf((stats.rankdata(values) - 0.5) / len(values))
    fitted = NormalScores().fit(np.vstack([column, [np.nan]]))
    assert_allclose(fitted.transform(column).ravel(), expected, atol=1e-12)
    beyond = fitted.transform([[-99], [99], [np.nan]]).ravel()
    assert_allclose(beyond, [expected.min(), expected.max(), np.nan], atol=1e-12)


def test_the_filters_steps_and_their_account():
    X = planted().assign(GNA01=0.1, GNA02=np.eye(30)[0] * 99)
    with pytest.warns(UserWarning, match="lack 1 listed gene: 'TP53'"):
        fitted = GeneFilter([*X.columns[:10], "TP53"], top=5).fit(X)
    expected = sorted(X.iloc[:, 2:10].var().nlargest(5).index)
    assert list(fitted.get_feature_names_out()) == list(fitted.transform(X * 0)) == expected
    assert [len(names) for names in fitted.dropped_.values()] == [10, 1, 1, 3]
    assert fitted.dropped_["genes detected in fewer than 8 samples"] == ["GNA02"]


@given(
    st.integers(0, 999), st.sampled_from([sparse.csr_array, sparse.csc_matrix, sparse.coo_array])
)
def test_sparse_stays_sparse_and_equals_dense(seed, convert):
    X = counts(20, 40, seed, depths=(0.01, 0.1)).to_numpy(copy=True)
    X[seed % 20, seed % 40] = np.nan
    pipeline = make_pipeline(CountNormalizer(), GeneFilter(top=9))
    assert_allclose(pipeline.fit_transform(convert(X)).toarray(), pipeline.fit_transform(X))
    assert_allclose(GeneFilter().fit(convert(X)).variances_, np.nanvar(X, axis=0, ddof=1))


@pytest.mark.parametrize("output", [None, "pandas"])
@pytest.mark.parametrize(
    "convert",
    [pd.DataFrame, pl.from_pandas, lambda X: anndata.AnnData(sparse.csr_matrix(X), X[[]], X.T[[]])],
)
def test_names_reach_the_edges(convert, output):
    X = (2 ** planted(60, 40)).round()
    steps = [CountNormalizer(), GeneFilter(top=39), NormalScores(), ShrinkNetGraph()]
    graph = make_pipeline(*steps).set_output(transform=output).fit(convert(X))[-1]
    assert ("GNA03", "GNA04") in pairs_of(graph)


def test_entrez_ids_are_names_too():
    X = COUNTS.iloc[:, :3].set_axis([7157, 672, 1956], axis=1)
    fitted = GeneFilter(["672", 1956]).fit(X)
    assert list(fitted.transform(X)) == [672, 1956]
    assert_array_equal(fitted.get_feature_names_out(), ["672", "1956"])
    with pytest.raises(ValueError, match="same order"):
        fitted.transform(X[[672, 7157, 1956]])


def test_the_command_normalises_by_all_genes_and_records_it(shrinknet, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    X = COUNTS.assign(GNA02=3 * COUNTS.GNA01 + COUNTS.GNA02 % 7)
    X.to_csv("counts.csv")
    Path("list.txt").write_text("\n".join(X.columns[:6]))
    shrinknet(
        "fit counts.csv --genes columns --counts --normal-scores --gene-list list.txt --out out"
    )
    steps = [CountNormalizer(), GeneFilter(X.columns[:6]), NormalScores(), ShrinkNetGraph()]
    expected = make_pipeline(*steps).fit(X)[-1].edges_["score"]
    assert len(expected)
    assert_allclose(pd.read_csv("out/edges.tsv", sep="\t")["score"], expected)
    recorded = json.loads(Path("out/run.json").read_text())["preprocessing"]
    assert [step["step"] for step in recorded] == ["CountNormalizer", "GeneFilter", "NormalScores"]
    assert_allclose(recorded[0]["size_factors"], steps[0].size_factors_)
