import tracemalloc

import numpy as np
import pandas as pd
import polars as pl
import pytest
import sklearn
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import linalg, stats
from sklearn.base import clone
from sklearn.impute import SimpleImputer
from sklearn.model_selection import KFold, cross_val_score
from sklearn.pipeline import make_pipeline

from sklearn_shrinknet import ShrinkNetGraph
from sklearn_shrinknet._input.covariates import project_out, read_covariates, uncorrelated_residuals
from sklearn_shrinknet.baselines import GeneNetGraph, GraphicalLassoGraph, SEMLassoGraph
from sklearn_shrinknet.model_selection import (
    StabilitySelection,
    compare_graphs,
    split_reproducibility,
)
from tests.samples import assert_same_fit, chain, named

X = named(chain(60, 15))
Z = pd.DataFrame(
    {"batch": list("abc") * 20, "age": np.random.default_rng(5).uniform(20, 80, 60)}, X.index
)
DESIGN = pd.get_dummies(Z, dtype=float).to_numpy()


def shifted(seed=0, size=5.0):
    return X + size * DESIGN @ np.random.default_rng(seed).standard_normal((4, 15))


@given(st.integers(0, 999), st.sampled_from([0.1, 10, 1e4]))
def test_linear_functions_of_the_covariates_change_nothing(seed, size):
    fits = [ShrinkNetGraph().fit(data, covariates=Z) for data in (X, shifted(seed, size))]
    assert_same_fit(*fits, rtol=1e-6)
    assert_allclose(fits[0].precision_, fits[1].precision_, atol=1e-6)


@pytest.mark.parametrize(
    "method",
    [
        ShrinkNetGraph(selection="fdr"),
        GeneNetGraph(),
        GraphicalLassoGraph(n_alphas=8),
        SEMLassoGraph(),
        StabilitySelection(n_subsamples=3, random_state=0),
    ],
    ids=repr,
)
def test_every_method_adjusts(method):
    fits = [clone(method).fit(data, covariates=Z) for data in (X, shifted())]
    assert_same_fit(*fits, rtol=1e-4)


@pytest.mark.parametrize(
    "method", [ShrinkNetGraph(), ShrinkNetGraph(selection="fdr"), SEMLassoGraph()]
)
def test_the_sample_size_falls_by_the_rank(method):
    """The residuals, rotated into 57 centred samples, must give the same fit."""
    rotated = linalg.null_space(np.ones((1, 57))) @ linalg.null_space(DESIGN.T).T @ X.to_numpy()
    adjusted, smaller = clone(method).fit(X, covariates=Z), clone(method).fit(rotated)
    assert_same_fit(adjusted, smaller)
    for key in {"log_bayes_factor", "p_value"} & set(smaller.edges_):
        assert_allclose(adjusted.edges_[key], smaller.edges_[key], rtol=1e-6)
    assert_allclose(adjusted.covariance_.diagonal(), smaller.covariance_.diagonal())


@pytest.mark.parametrize(
    "covariates",
    [
        DESIGN,
        Z.to_numpy(),
        Z.to_numpy().tolist(),
        pl.DataFrame(Z.to_dict("list")),
        Z.assign(batch=pd.Categorical([3, 1, 2] * 20, categories=[1, 2, 3, 4])),
        Z.assign(months=12 * Z.age, constant=1, site="here", copy=Z.batch, first=Z.batch == "a"),
        Z.assign(age=Z.age * 1e-9),
        Z.assign(age=pd.to_timedelta(Z.age, "D")),
        pd.concat([Z, Z], axis=1),
    ],
)
def test_forms_and_redundancy(covariates):
    assert_same_fit(
        ShrinkNetGraph().fit(X, covariates=covariates), ShrinkNetGraph().fit(X, covariates=Z)
    )


def test_one_column_and_nothing_to_adjust():
    expected = ShrinkNetGraph().fit(X, covariates=Z[["batch"]])
    for column in (Z.batch, pd.Categorical(Z.batch), Z.batch.tolist(), np.array(Z.batch.tolist())):
        assert_same_fit(ShrinkNetGraph().fit(X, covariates=column), expected)
    assert_same_fit(ShrinkNetGraph().fit(X, covariates=np.ones(60)), ShrinkNetGraph().fit(X))


def test_score_applies_the_training_adjustment():
    data = shifted()
    graph = ShrinkNetGraph().fit(data[:45], covariates=Z[:45])
    residuals = data[45:] - DESIGN[45:] @ np.linalg.lstsq(DESIGN[:45], data[:45])[0]
    expected = (
        stats.multivariate_normal(cov=np.linalg.inv(graph.precision_)).logpdf(residuals).mean()
    )
    assert graph.score(data[45:], covariates=Z[45:][["age", "batch"]]) == pytest.approx(expected)


def test_metadata_routing():
    data, folds = shifted(), list(KFold(3).split(X))
    expected = [
        ShrinkNetGraph()
        .fit(data.iloc[a], covariates=Z.iloc[a])
        .score(data.iloc[b], covariates=Z.iloc[b])
        for a, b in folds
    ]
    pipeline = make_pipeline(SimpleImputer(), ShrinkNetGraph())
    with sklearn.config_context(enable_metadata_routing=True):
        # Older versions of cross_val_score pass no metadata to a pipeline's score.
        recent = tuple(map(int, sklearn.__version__.split(".")[:2])) >= (1, 9)
        for estimator in [ShrinkNetGraph(), pipeline][: 1 + recent]:
            assert_allclose(
                cross_val_score(estimator, data, cv=3, params={"covariates": Z}), expected
            )
        table = compare_graphs([ShrinkNetGraph(), pipeline], data, cv=folds, covariates=Z)
    assert_allclose(table["log_likelihood"], np.mean(expected))


def test_splits_carry_their_covariates():
    options = {"n_splits": 2, "covariates": Z, "random_state": 0}
    studies = [
        split_reproducibility([ShrinkNetGraph()], data, 25, **options) for data in (X, shifted())
    ]
    pd.testing.assert_frame_equal(studies[0].recovery, studies[1].recovery)


@pytest.mark.parametrize(
    ("covariates", "message"),
    [
        (Z.assign(age=Z.age.mask(Z.index == "s4")), "'age' has missing.*rows 4"),
        (Z.assign(batch=Z.batch.mask(Z.index == "s4", None)), "'batch' has missing"),
        (Z.assign(batch=Z.batch.astype("string").mask(Z.index == "s4")), "'batch' has missing"),
        (Z.assign(age=[*Z.age[:59], "old"]), "'age' mixes.*'old'"),
        (np.array(["a", "b", np.nan] * 20), "missing"),
        (Z.to_dict("list"), "dict"),
        (Z[:50], "50 rows.*60 samples"),
        (Z[::-1], "labels.*disagree.*'s0', 's59'"),
        (Z.assign(copy=2 * X.g3 + Z.age), "wholly explained.*'g3'"),
        (Z.assign(name=Z.index), "'name'.*59 degrees of freedom"),
        (chain(60, 58, seed=9), "leaves 2 of the 60"),
    ],
)
def test_errors_in_fit(covariates, message):
    with pytest.raises(ValueError, match=message):
        ShrinkNetGraph().fit(X, covariates=covariates)


@pytest.mark.parametrize(
    ("in_fit", "in_score", "message"),
    [
        (Z, Z.assign(batch="d"), "'batch'.*did not see: 'd'"),
        (Z, Z[["age"]], "same columns"),
        (Z, Z.assign(age="old"), "'age' was numeric"),
        (Z, None, "needs them too"),
        (None, Z, "had no covariates"),
    ],
)
def test_errors_in_score(in_fit, in_score, message):
    graph = ShrinkNetGraph().fit(X, covariates=in_fit)
    with pytest.raises(ValueError, match=message):
        graph.score(X, covariates=in_score)


def test_numbers_that_numpy_turned_into_text():
    with pytest.warns(UserWarning, match="numbers as text.*12 categories"):
        ShrinkNetGraph().fit(X, covariates=np.column_stack([list("ab") * 30, np.arange(60) % 12]))


@st.composite
def designs(draw):
    """Numbers and factors, of which one is nested in another and one is constant within it."""
    random = np.random.default_rng(draw(st.integers(0, 1000)))
    donors = random.integers(draw(st.integers(1, 12)), size=40)
    columns = {
        "age": random.standard_normal(40),
        "donor": donors.astype(str),
        "site": np.array(["north", "south"])[donors % 2],
        "weight": np.sin(donors),
        "batch": random.choice(["a", "b", "c"], 40),
    }
    chosen = draw(st.lists(st.sampled_from(list(columns)), min_size=1, unique=True))
    frame = pd.DataFrame(columns)[chosen]
    if "donor" in frame:
        frame["donor"] = "donor " + frame["donor"]
    return frame, np.column_stack([np.ones(40), pd.get_dummies(frame).to_numpy(float)])


@given(designs())
def test_absorbing_a_factor_is_least_squares(design):
    covariates, matrix = design
    centred = chain(40, 3) - chain(40, 3).mean(axis=0)
    fitted = matrix @ np.linalg.lstsq(matrix, centred, rcond=1e-9)[0]
    residuals, adjustment = project_out(centred, covariates, None)
    assert adjustment.rank == np.linalg.matrix_rank(matrix) - 1
    assert_allclose(residuals, centred - fitted, atol=1e-10)
    assert_allclose(adjustment.predict(covariates[5:9], None, 4), fitted[5:9], atol=1e-10)


@given(designs())
def test_uncorrelated_residuals_are_an_orthonormal_basis_of_the_rest(design):
    covariates, matrix = design
    weights = uncorrelated_residuals(np.eye(40), read_covariates(covariates, None, 40))
    assert_allclose(weights @ weights.T, np.eye(40 - np.linalg.matrix_rank(matrix)), atol=1e-10)
    assert_allclose(weights @ matrix, 0, atol=1e-10)


def test_many_levels_need_no_matrix_of_indicators():
    X = chain(6000, 4)
    donors = np.array([f"donor {row // 3}" for row in range(6000)])
    tracemalloc.start()
    ShrinkNetGraph().fit(X, covariates=donors)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 6000 * 2000 * 8 / 2
