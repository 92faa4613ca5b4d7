"""`prepare_expression` takes any container, and hands it back with its names."""

import logging

import anndata
import numpy as np
import pandas as pd
import polars as pl
import pytest
import sklearn
from numpy.testing import assert_allclose
from scipy import sparse

from sklearn_shrinknet.preprocessing import CountNormalizer, GeneFilter, prepare_expression
from tests.samples import counts, planted

COUNTS = counts(20, 150)


@pytest.mark.parametrize(
    "container",
    [pd.DataFrame, np.array, sparse.csr_array, pl.from_pandas, anndata.AnnData],
    ids=lambda container: container.__name__,
)
def test_every_container_gives_the_same_values(container):
    normalised = CountNormalizer().fit_transform(COUNTS)
    expected = normalised.loc[:, GeneFilter().fit(normalised).support_]
    prepared = prepare_expression(container(COUNTS), counts=True)
    is_anndata = container is anndata.AnnData
    assert_allclose(prepared.X if is_anndata else prepared, expected)


def test_a_global_choice_of_output_changes_nothing():
    options = {"counts": True, "top": 9, "normal_scores": True}
    with sklearn.config_context(transform_output="pandas"):
        prepared = prepare_expression(COUNTS, **options)
    pd.testing.assert_frame_equal(prepared, prepare_expression(COUNTS, **options))


def test_the_input_stays_as_it_was(caplog):
    data = COUNTS.copy()
    with caplog.at_level(logging.INFO, "sklearn_shrinknet"):
        prepared = prepare_expression(data, counts=True, top=10)
    assert data.equals(COUNTS)
    assert data.attrs == {}
    assert prepared.index.equals(COUNTS.index)
    assert "Dropped less variable genes (140)" in caplog.text


@pytest.mark.filterwarnings("ignore:Variable names are not unique")
def test_an_anndata_keeps_what_it_says_of_the_rows_and_columns_that_stay(tmp_path):
    values = planted(12, 10).to_numpy(copy=True)
    values[3, 5] = np.nan
    values[:, 1] *= 3
    data = anndata.AnnData(values)
    data.var_names = ["A", "A", *"BCDEFGHI"]
    data.var["id"] = [f"id{gene}" for gene in range(10)]
    data.obs["age"] = np.arange(12)
    data.obsm["umap"] = np.arange(24).reshape(12, 2)
    prepared = prepare_expression(data, missing="drop-samples", duplicates="most-variable")
    assert prepared.var["id"].tolist() == [f"id{gene}" for gene in range(1, 10)]
    assert 3 not in prepared.obs["age"].tolist()
    assert_allclose(prepared.obsm["umap"][:, 0], 2 * prepared.obs["age"])
    assert data.uns == {}
    prepared.write_h5ad(tmp_path / "prepared.h5ad")


def test_replicates_are_never_merged_across_groups():
    once = planted(10, 40)
    twice = pd.concat([once, once.rename(index="{}b".format) + 0.001])
    assert len(prepare_expression(twice, merge_replicates=True)) == 10
    groups = ["before"] * 10 + ["after"] * 7 + ["before"] * 2 + [None]
    prepared = prepare_expression(twice, merge_replicates=True, groups=groups)
    assert prepared.index.tolist() == twice.index[:17].tolist()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"counts": True, "log2": True}, "leave out log2"),
        ({"missing": "mean"}, "missing must be"),
        ({"top": 0}, "top must be"),
        ({"counts": "no"}, "counts must be"),
        ({"groups": ["a"]}, "one label for each"),
    ],
)
def test_mistakes(options, message):
    with pytest.raises(ValueError, match=message):
        prepare_expression(COUNTS, **options)
