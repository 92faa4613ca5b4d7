"""Every estimator takes, or refuses, the same inputs."""

import anndata
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

from sklearn_shrinknet import DifferentialGraph, GeneModules, ShrinkNetGraph
from sklearn_shrinknet._input import memory
from sklearn_shrinknet.baselines import GeneNetGraph
from sklearn_shrinknet.model_selection import EdgeReliability, StabilitySelection
from tests.samples import rewired

X, GROUPS = rewired(sizes=(60, 60))
ESTIMATORS = [
    ShrinkNetGraph(),
    GeneNetGraph(),
    EdgeReliability(n_splits=1),
    StabilitySelection(n_subsamples=2, random_state=0),
    GeneModules(min_size=2),
    DifferentialGraph(n_permutations=19),
]
every_estimator = pytest.mark.parametrize(
    "estimator", ESTIMATORS, ids=lambda estimator: type(estimator).__name__
)
TAKEN = {
    "Arrow": pa.Table.from_pandas(X, preserve_index=False),
    "polars": pl.from_pandas(X),
    "lazy polars": pl.from_pandas(X).lazy(),
    "MultiIndex": X.set_axis(pd.MultiIndex.from_arrays([X.columns, range(12)]), axis=1),
    "AnnData": anndata.AnnData(X),
    "sparse": sparse.coo_array(X.to_numpy()),
    "list": X.to_numpy().tolist(),
}
REFUSED = {
    "tiny": (X * 1e-200, "12 genes with values outside 1e-100"),
    "huge": (X * 1e200, "12 genes with values outside 1e-100"),
    "gaps": (X.assign(g3=np.nan), "missing values .* 'g3'"),
    "text": (X.assign(tissue="liver"), "1 column of text .* 'tissue'"),
    "Arrow text": (pa.table({"g0": X["g0"], "id": ["7"] * 120}), "1 column of text .* 'id'"),
    "repeated names": (X.rename(columns={"g1": "g0"}), "repeated gene names: 'g0'"),
    "one gene": (X[["g0"]], "1 gene"),
    "one dimension": (X["g0"].to_numpy(), "Expected 2D array"),
}


def summary(estimator, data):
    """Return the edges, as their genes' columns and their last numbers."""
    fitted = estimator.fit(data, GROUPS)
    graph = getattr(fitted, "graph_", fitted)
    column_of = {name: gene for gene, name in enumerate(graph.gene_names_.tolist())}
    ends = [[column_of[name] for name in graph.edges_[end]] for end in ("source", "target")]
    return np.array([*ends, list(graph.edges_.values())[-1]])


@every_estimator
@pytest.mark.parametrize("kind", TAKEN)
def test_taken(estimator, kind):
    expected = summary(estimator, X)
    assert expected.size
    assert_allclose(summary(estimator, TAKEN[kind]), expected, rtol=1e-6)


@every_estimator
@pytest.mark.parametrize("kind", REFUSED)
def test_refused(estimator, kind):
    data, message = REFUSED[kind]
    with pytest.raises(ValueError, match=message):
        estimator.fit(data, GROUPS)


@every_estimator
def test_a_sparse_matrix_that_is_too_large_is_refused_before_it_is_made_dense(
    estimator, monkeypatch
):
    monkeypatch.setattr(memory, "_limits", lambda threaded: [memory._Limit("a cap", 4e9, 0)])
    monkeypatch.setattr(sparse.csr_array, "toarray", None)
    with pytest.raises(memory.TooLargeError, match="5,000 genes"):
        estimator.fit(sparse.csr_array((200_000, 5000)), ["a", "b"] * 100_000)


@pytest.mark.parametrize("convert", [pa.table, pl.DataFrame, pl.LazyFrame])
def test_covariates_in_other_containers(convert):
    columns = {"group": GROUPS.tolist(), "age": np.sin(np.arange(120.0))}
    expected = ShrinkNetGraph().fit(X, covariates=pd.DataFrame(columns, X.index))
    found = ShrinkNetGraph().fit(X, covariates=convert(columns))
    assert_allclose(found.precision_, expected.precision_)
