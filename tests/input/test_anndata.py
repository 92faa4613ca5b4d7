"""An AnnData gives the same results however it holds its values, and keeps its annotations."""

import anndata
import dask.array as da
import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal
from scipy import sparse
from sklearn import config_context
from sklearn.base import clone

from sklearn_shrinknet import (
    DifferentialGraph,
    GeneModules,
    ShrinkNetGraph,
    estimate_null_proportion,
    select_edges,
)
from sklearn_shrinknet.baselines import GeneNetGraph
from sklearn_shrinknet.model_selection import (
    StabilitySelection,
    compare_graphs,
    split_reproducibility,
)
from sklearn_shrinknet.preprocessing import (
    CountNormalizer,
    GeneFilter,
    NormalScores,
    check_expression,
)
from tests.samples import named, pairs_of

N_SAMPLES, N_GENES = 40, 8
STEPS = np.random.default_rng(0).standard_normal((N_SAMPLES, N_GENES))
COUNTS = named(np.rint(200 + 15 * STEPS.cumsum(axis=1)))  # each gene follows the one before
KEPT = [1, 4, 6]
TRANSFORMERS = [CountNormalizer(), NormalScores(), GeneFilter(["g6", "g1", "g4"]), GeneFilter()]


def dense(matrix):
    if isinstance(matrix, da.Array):
        matrix = matrix.compute()
    return matrix.toarray() if sparse.issparse(matrix) else np.asarray(matrix)


def dense_dask(values):
    return da.from_array(values, chunks=(15, 5))


def sparse_dask(values):
    return dense_dask(values).map_blocks(sparse.csr_matrix)


def annotated(store=np.array):
    """Return the counts with something in every part of an AnnData."""
    random = np.random.default_rng(0)
    values = COUNTS.to_numpy()
    data = anndata.AnnData(
        store(values),
        obs=pd.DataFrame({"age": np.arange(N_SAMPLES)}, COUNTS.index.rename("cell")),
        var=pd.DataFrame({"symbol": list("ABCDEFGH")}, COUNTS.columns),
        uns={"neighbors": {"k": 15}},
        layers={"spliced": store(2 * values)},
    )
    data.obsm["X_umap"] = random.random((N_SAMPLES, 2))
    data.obsm["scores"] = pd.DataFrame({"cycle": random.random(N_SAMPLES)}, data.obs_names)
    data.obsp["distances"] = sparse.csr_matrix(random.random((N_SAMPLES, N_SAMPLES)))
    data.varm["PCs"] = random.random((N_GENES, 3))
    data.varm["tests"] = pd.DataFrame({"p": random.random(N_GENES)}, data.var_names)
    data.varp["links"] = sparse.csr_matrix(random.random((N_GENES, N_GENES)))
    data.raw = data.copy()
    return data


def view_of(data):
    return data[np.arange(N_SAMPLES), np.arange(N_GENES)]


@pytest.fixture(params=["dense", "sparse"])
def backed(request, tmp_path):
    store = np.array if request.param == "dense" else sparse.csr_matrix
    annotated(store).write_h5ad(tmp_path / "cells.h5ad")
    data = anndata.read_h5ad(tmp_path / "cells.h5ad", backed="r")
    yield data
    data.file.close()


WHOLE = {
    "dense": annotated,
    "sparse": lambda: annotated(sparse.csc_matrix),
    "dense view": lambda: view_of(annotated()),
    "sparse view": lambda: view_of(annotated(sparse.csr_matrix)),
    "dense dask": lambda: annotated(dense_dask),
    "sparse dask": lambda: annotated(sparse_dask),
    "dask view": lambda: view_of(annotated(sparse_dask)),
}
in_every_form = pytest.mark.parametrize("make", WHOLE.values(), ids=WHOLE)
each_transformer = pytest.mark.parametrize("transformer", TRANSFORMERS, ids=repr)


def assert_fits_as_the_frame(data):
    expected = GeneNetGraph().fit(COUNTS)
    graph = GeneNetGraph().fit(data)
    assert list(graph.gene_names_) == list(COUNTS)
    assert_allclose(graph.edge_scores_, expected.edge_scores_)
    assert graph.score(data) == pytest.approx(expected.score(COUNTS))


@in_every_form
def test_every_form_and_its_raw_is_fitted(make):
    assert_fits_as_the_frame(make())
    assert_fits_as_the_frame(make().raw)


def test_a_backed_file_is_fitted_and_stays_open(backed):
    for data in (backed, view_of(backed), backed.raw, view_of(backed).raw, backed):
        assert_fits_as_the_frame(data)
    assert backed.file.is_open


def test_raw_is_fitted_with_its_own_values_and_genes():
    scaled = annotated()[:, :3].copy()
    scaled.X = np.zeros(scaled.shape)
    assert_fits_as_the_frame(scaled.raw)
    with pytest.warns(UserWarning, match="through 'symbol'"):
        chosen = GeneFilter(["H"]).fit_transform(scaled.raw)
    assert list(chosen.var_names) == ["g7"]


def test_the_raw_of_some_samples_has_their_names():
    rows = [30, 2, 17, 9]
    scores = NormalScores().set_output(transform="pandas").fit_transform(annotated()[rows].raw)
    expected = NormalScores().fit_transform(COUNTS.iloc[rows])
    assert_frame_equal(scores, expected.rename_axis("cell"))


def test_a_slice_of_a_backed_raw_is_refused(backed):
    with pytest.raises(ValueError, match=r"40 samples and 3 genes.*to_memory"):
        GeneNetGraph().fit(backed.raw[:, :3])


def test_a_backed_file_without_x(tmp_path):
    data = annotated()
    del data.X
    data.write_h5ad(tmp_path / "layers.h5ad")
    with pytest.raises(ValueError, match="has no X"):
        GeneNetGraph().fit(anndata.read_h5ad(tmp_path / "layers.h5ad", backed="r"))


SCORES = np.abs(np.corrcoef(COUNTS.T))
GROUPS = np.arange(N_SAMPLES) % 2
USES = {
    "graph": lambda X: ShrinkNetGraph().fit(X).edge_scores_,
    "modules": lambda X: GeneModules(min_size=2).fit_transform(X),
    "groups": lambda X: (
        DifferentialGraph(n_permutations=19, random_state=0).fit(X, GROUPS).p_value_
    ),
    "stability": lambda X: StabilitySelection(n_subsamples=2, random_state=0).fit(X).edge_scores_,
    "null proportion": lambda X: estimate_null_proportion(X, SCORES),
    "selection": lambda X: select_edges(X, SCORES, null_proportion=0.8),
    "checks": lambda X: [len(finding.message) for finding in check_expression(X)],
    "comparison": lambda X: compare_graphs([GeneNetGraph()], X, random_state=0)["log_likelihood"],
    "splits": lambda X: (
        split_reproducibility([GeneNetGraph()], X, 15, n_splits=2, random_state=0).rank_correlation
    ),
}


@pytest.mark.parametrize("use", USES.values(), ids=USES)
def test_all_that_takes_samples_takes_raw_and_dask(use):
    expected = use(COUNTS)
    for X in (annotated().raw, annotated(sparse_dask), sparse_dask(COUNTS.to_numpy())):
        assert_allclose(use(X), expected, atol=1e-9)


@each_transformer
@pytest.mark.parametrize("store", [dense_dask, sparse_dask])
def test_a_bare_dask_array_is_transformed(transformer, store):
    transformer = clone(transformer)
    if isinstance(transformer, GeneFilter):
        transformer.set_params(genes=None, top=3)
    expected = transformer.fit_transform(COUNTS.to_numpy())
    assert_allclose(dense(transformer.fit_transform(store(COUNTS.to_numpy()))), expected)


def test_the_bare_matrix_of_a_backed_file(backed):
    expected = CountNormalizer().fit_transform(COUNTS)
    assert_allclose(dense(CountNormalizer().fit_transform(backed.X)), expected)
    assert pairs_of(GeneNetGraph().fit(backed.X)) == pairs_of(GeneNetGraph().fit(COUNTS.to_numpy()))


def test_dask_rows_of_an_unknown_number():
    values = da.from_array(COUNTS.to_numpy(), chunks=(15, N_GENES))
    graph = ShrinkNetGraph().fit(values[values[:, 0] > 0])
    assert_allclose(graph.edge_scores_, ShrinkNetGraph().fit(COUNTS).edge_scores_)


def test_a_dask_frame_keeps_its_names():
    dd = pytest.importorskip("dask.dataframe", exc_type=ImportError)  # dask-expr was once apart
    frame = dd.from_pandas(COUNTS, npartitions=2, sort=False)
    assert_frame_equal(NormalScores().fit_transform(frame), NormalScores().fit_transform(COUNTS))


def test_a_dask_array_too_large_for_memory_is_refused_before_it_is_computed():
    with pytest.raises(MemoryError, match="A dense table of"):
        GeneFilter(top=10).fit(da.zeros((10**7, 10**5), chunks=(10**6, 10**5)))


def assert_samples_annotated(result):
    original = annotated()
    assert_frame_equal(result.obs, original.obs)
    assert_array_equal(result.obsm["X_umap"], original.obsm["X_umap"])
    assert_frame_equal(result.obsm["scores"], original.obsm["scores"])
    assert_array_equal(dense(result.obsp["distances"]), dense(original.obsp["distances"]))
    assert result.uns == {"neighbors": {"k": 15}}


def assert_transformed_whole(transformer, data):
    original = annotated()
    expected = clone(transformer).fit_transform(COUNTS)
    kept = KEPT if expected.shape[1] < N_GENES else list(range(N_GENES))

    result = clone(transformer).fit_transform(data)
    assert not result.is_view
    assert not result.isbacked
    assert_allclose(dense(result.X), expected)
    assert_samples_annotated(result)
    assert_frame_equal(result.var, original.var.iloc[kept])
    assert_array_equal(result.varm["PCs"], original.varm["PCs"][kept])
    assert_frame_equal(result.varm["tests"], original.varm["tests"].iloc[kept])
    links = dense(original.varp["links"])
    assert_array_equal(dense(result.varp["links"]), links[np.ix_(kept, kept)])
    assert_array_equal(dense(result.layers["spliced"]), 2 * COUNTS.iloc[:, kept])
    assert_array_equal(dense(result.raw.X), COUNTS)
    assert_frame_equal(result.raw.var, original.var)
    assert_array_equal(result.raw.varm["PCs"], original.varm["PCs"])
    return result


@each_transformer
@in_every_form
def test_transformers_keep_every_part(transformer, make):
    assert_transformed_whole(transformer, make())


@each_transformer
def test_what_is_made_from_a_backed_file_outlives_it(transformer, backed, tmp_path):
    assert_transformed_whole(transformer, view_of(backed))
    result = assert_transformed_whole(transformer, backed)
    backed.file.close()
    result.write_h5ad(tmp_path / "result.h5ad")
    assert_array_equal(dense(anndata.read_h5ad(tmp_path / "result.h5ad").raw.X), COUNTS)


@each_transformer
def test_raw_is_transformed_into_an_anndata(transformer, backed):
    expected = clone(transformer).fit_transform(COUNTS)
    for data in (annotated(), annotated(sparse_dask), backed):
        result = clone(transformer).fit_transform(data.raw)
        found = pd.DataFrame(dense(result.X), result.obs_names, result.var_names)
        assert_frame_equal(found, expected.rename_axis("cell"))
        assert_samples_annotated(result)


@each_transformer
@pytest.mark.parametrize("is_view", [False, True])
def test_working_on_the_result_leaves_the_input_alone(transformer, is_view):
    data = annotated()[:, :] if is_view else annotated()
    result = clone(transformer).fit_transform(data)
    result.X[:] = 0
    result.obs["age"] = 0
    result.var["symbol"] = ""
    result.obsm["scores"]["cycle"] = 0
    result.uns["neighbors"]["k"] = 0
    result.obs_names = [f"renamed {name}" for name in result.obs_names]
    del result.layers["spliced"]
    del result.obsm["X_umap"]
    assert data.is_view == is_view
    assert_transformed_whole(transformer, data)


def test_large_matrices_are_shared():
    data = annotated(sparse.csr_matrix)
    normalised = CountNormalizer().fit_transform(data)
    assert np.shares_memory(normalised.layers["spliced"].data, data.layers["spliced"].data)
    chosen = GeneFilter(top=3).fit_transform(normalised)
    assert np.shares_memory(chosen.raw.X.data, data.raw.X.data)
    assert np.shares_memory(chosen.obsp["distances"].data, data.obsp["distances"].data)
    assert np.shares_memory(chosen.obsm["X_umap"], data.obsm["X_umap"])


def test_dask_layers_and_raw_stay_lazy():
    chosen = GeneFilter(top=3).fit_transform(annotated(sparse_dask))
    assert isinstance(chosen.layers["spliced"], da.Array)
    assert isinstance(chosen.raw.X, da.Array)


@each_transformer
@pytest.mark.parametrize("output", ["pandas", "polars"])
def test_frames_as_output(transformer, output):
    expected = clone(transformer).fit_transform(COUNTS).rename_axis("cell")
    for data in (annotated(), annotated(sparse.csr_matrix).raw):
        by_setting = clone(transformer).set_output(transform=output).fit(data).transform(data)
        with config_context(transform_output=output):
            by_default = clone(transformer).fit_transform(data)
        for frame in (by_setting, by_default):
            if output == "pandas":
                assert_frame_equal(frame, expected)
            else:
                assert isinstance(frame, pl.DataFrame)
                assert frame.columns == list(expected)
                assert_allclose(frame.to_numpy(), expected)
