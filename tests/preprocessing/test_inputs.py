"""The transformers and the functions take, or refuse, the same inputs as the estimators."""

import anndata
import dask.array
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse

from sklearn_shrinknet import ShrinkNetGraph
from sklearn_shrinknet.preprocessing import (
    CountNormalizer,
    GeneFilter,
    NormalScores,
    check_expression,
    prepare_expression,
)
from tests.samples import planted

X = (20 * planted(40, 12)).round().clip(lower=1)
X.iloc[3] *= 5  # a finding
TWO_LEVELS = pd.MultiIndex.from_product([["a", "b"], X.columns[:6]])


def as_dask_frame(X):
    frames = pytest.importorskip("dask.dataframe", exc_type=ImportError)  # it may need dask-expr
    return frames.from_pandas(X, npartitions=2)


#: From a pandas frame to each kind of table.
TABLES = {
    "Arrow": lambda X: pa.Table.from_pandas(X, preserve_index=False),
    "polars": pl.from_pandas,
    "LazyFrame": lambda X: pl.from_pandas(X).lazy(),
    "MultiIndex": lambda X: X.set_axis(TWO_LEVELS, axis=1),
    "Dask frame": as_dask_frame,
    "objects": lambda X: X.astype(object),
}
CONTAINERS = TABLES | {
    "AnnData": anndata.AnnData,
    "COO": lambda X: sparse.coo_array(X.to_numpy()),
    "Dask array": lambda X: dask.array.from_array(X.to_numpy(), chunks=10),
    "masked": lambda X: np.ma.masked_invalid(X.to_numpy()),
    "lists": lambda X: X.to_numpy().tolist(),
}
TRANSFORMS = {
    "CountNormalizer": lambda X: CountNormalizer().fit_transform(X),
    "GeneFilter": lambda X: GeneFilter(top=5).fit_transform(X),
    "NormalScores": lambda X: NormalScores().fit_transform(X),
    "prepare_expression": lambda X: prepare_expression(X, top=5, missing="median"),
}
READERS = TRANSFORMS | {"check_expression": check_expression, "fit": ShrinkNetGraph().fit}


def values_of(result):
    if isinstance(result, anndata.AnnData):
        result = result.X
    if isinstance(result, pl.LazyFrame):
        result = result.collect()
    return result.toarray() if sparse.issparse(result) else np.asarray(result, dtype=float)


@pytest.mark.parametrize("transform", TRANSFORMS.values(), ids=TRANSFORMS)
@pytest.mark.parametrize("container", CONTAINERS.values(), ids=CONTAINERS)
def test_every_container_is_transformed_alike(container, transform):
    np.testing.assert_allclose(values_of(transform(container(X))), transform(X))


@pytest.mark.parametrize("container", CONTAINERS.values(), ids=CONTAINERS)
def test_every_container_is_checked_and_fitted_alike(container):
    expected = [finding.kind for finding in check_expression(X)]
    assert expected
    assert [finding.kind for finding in check_expression(container(X))] == expected
    logs = planted(40, 12)
    np.testing.assert_allclose(
        ShrinkNetGraph().fit(container(logs)).edge_scores_, ShrinkNetGraph().fit(logs).edge_scores_
    )


@pytest.mark.parametrize("kind", ["Arrow", "polars", "LazyFrame", "Dask frame"])
def test_the_names_of_genes_are_kept(kind):
    expected = list(prepare_expression(X, top=5))
    assert list(prepare_expression(TABLES[kind](X), top=5)) == expected
    assert list(GeneFilter(top=5).fit(TABLES[kind](X)).get_feature_names_out()) == expected


@pytest.mark.parametrize("transform", TRANSFORMS.values(), ids=TRANSFORMS)
def test_masked_cells_and_pandas_na_are_missing_values(transform):
    gap = np.outer(X.index == "S09", np.ones(12, dtype=bool)) & (X.columns < "GNA07")
    expected = transform(X.mask(gap))
    for data in (np.ma.array(X.to_numpy(), mask=gap), X.astype(object).mask(gap, pd.NA)):
        np.testing.assert_allclose(values_of(transform(data)), expected)


@pytest.mark.parametrize("read", READERS.values(), ids=READERS)
@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
def test_text_and_infinity_are_refused_by_name(table, read):
    with pytest.raises(ValueError, match=r"1 column of text.*GNA03"):
        read(table(X.assign(GNA03="high")))
    with pytest.raises(ValueError, match=r"infinite values.*GNA03"):
        read(table(X.assign(GNA03=np.inf)))
