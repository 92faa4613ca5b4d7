"""Gaps are filled with conditional means, and nothing else changes."""

import anndata
import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.impute import KNNImputer
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

from sklearn_shrinknet import ShrinkNetGraph
from sklearn_shrinknet._core.covariance import Components, Mixture, Weights
from sklearn_shrinknet.model_selection import EdgeReliability
from sklearn_shrinknet.preprocessing import GraphImputer
from tests.samples import chain, named

TRUTH = chain(160, 30, link=0.9)
MISSING = np.random.default_rng(1).random(TRUTH.shape) < 0.15
X = np.where(MISSING, np.nan, TRUTH)


def error(filled, rows=slice(None)):
    return np.sqrt(np.mean((filled - TRUTH[rows])[MISSING[rows]] ** 2))


@parametrize_with_checks([GraphImputer(max_iter=1)])
def test_scikit_learns_checks(estimator, check):
    check(estimator)


@given(st.integers(0, 999), st.sampled_from([6, 30]), st.booleans())
def test_conditional_means_are_those_of_the_dense_matrix(seed, n, leave_out):
    samples = chain(n, 10, seed)
    samples -= samples.mean(axis=0)
    precision = sparse.diags_array([-0.4, 1, -0.4], offsets=[-1, 0, 1], shape=(10, 10)).tocsr()
    components = Components.of(precision, samples.T / np.sqrt(n))
    mixture = Mixture.of(components, Weights(0.7, 0.5), np.zeros(10, dtype=bool))
    missing, known = np.split(np.random.default_rng(seed).permutation(10), [3])

    used = samples[1:] - samples[1:].mean(axis=0) if leave_out else samples
    matrix = 0.7 * np.linalg.inv(precision.toarray()) + 0.5 * used.T @ used / n
    slopes = np.linalg.solve(matrix[np.ix_(known, known)], matrix[np.ix_(known, missing)])
    found = mixture.conditional_means(samples[0], missing, leave_out * 0.5 / (n - 1))
    assert_allclose(found, samples[0, known] @ slopes, atol=1e-9)


def test_it_beats_the_nearest_neighbours_and_changes_no_measured_value():
    given = X.copy()
    imputer = GraphImputer()
    filled = imputer.fit_transform(given[:100])
    new = imputer.transform(given[100:])
    assert_array_equal(given, X)
    assert_array_equal(np.vstack([filled, new])[~MISSING], TRUTH[~MISSING])
    neighbours = KNNImputer().fit(X[:100])
    assert error(filled, slice(100)) < 0.8 * error(neighbours.transform(X[:100]), slice(100))
    assert error(new, slice(100, None)) < 0.8 * error(
        neighbours.transform(X[100:]), slice(100, None)
    )
    assert_allclose(imputer.transform(X[100:101]), new[:1])


def test_complete_training_data_serve_new_gaps():
    imputer = GraphImputer().fit(TRUTH[:100])
    assert imputer.n_iter_ == 1
    assert error(imputer.transform(X[100:]), slice(100, None)) < 0.5 * TRUTH.std()


@pytest.mark.parametrize("convert", [named, pl.DataFrame, lambda it: anndata.AnnData(named(it))])
def test_the_container_comes_back(convert):
    given = convert(X[:40])
    filled = GraphImputer(max_iter=1, n_jobs=2).fit_transform(given)
    assert type(filled) is type(given)
    assert_allclose(getattr(filled, "X", filled), GraphImputer(max_iter=1).fit_transform(X[:40]))


def test_what_is_mostly_missing_is_named_and_not_invented():
    frame = named(X[:60]).assign(flat=1.0, empty=np.nan)
    frame.iloc[10:, 3] = np.nan
    frame.iloc[5, 4:29] = np.nan
    frame.iloc[7, 30] = np.nan
    with pytest.warns(UserWarning, match="without any value|Over half") as caught:
        filled = GraphImputer(max_iter=1).fit_transform(frame)
    for warning, name in zip(caught, ["'empty'", "1 gene: 'g3'", "1 sample: 's5'"], strict=True):
        assert name in str(warning.message)
    assert list(filled.columns) == list(frame.columns[:-1])
    assert_allclose(filled["g3"][10:], frame["g3"].median())
    assert_allclose(filled.iloc[5, 4:29], frame.iloc[:, 4:29].median())
    assert_allclose(filled["flat"], 1)


def test_a_prior_network_refers_to_the_genes_names():
    graph = ShrinkNetGraph(prior_network=[(f"g{j}", f"g{j + 1}") for j in range(29)])
    filled = GraphImputer(graph, max_iter=1).fit_transform(named(X[:40]))
    assert error(filled.to_numpy(), slice(40)) < 0.6 * TRUTH.std()


def test_independent_genes_get_no_solid_edge():
    random = np.random.default_rng(0)
    values = np.where(random.random((80, 150)) < 0.2, np.nan, random.standard_normal((80, 150)))
    pipeline = make_pipeline(GraphImputer(max_iter=2), ShrinkNetGraph())
    fitted = EdgeReliability(pipeline, n_splits=1).fit(values)
    assert fitted.edges_["q_value"].min() > 0.1


@pytest.mark.parametrize(
    ("imputer", "values", "message"),
    [
        (GraphImputer(), X * np.nan, "Every value is missing"),
        (GraphImputer(), np.where(np.eye(5), 1.0, np.nan), "too many to impute"),
        (GraphImputer(max_iter=0), X, "max_iter must be"),
        (GraphImputer(KNNImputer()), X, "estimator must be"),
        (GraphImputer(), pd.DataFrame(X).assign(tissue="liver"), "text"),
    ],
)
@pytest.mark.filterwarnings("ignore:Over half")
def test_errors(imputer, values, message):
    with pytest.raises(ValueError, match=message):
        imputer.fit(values)
