import anndata
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_checks

from sklearn_shrinknet import GeneModules, ShrinkNetGraph, io
from sklearn_shrinknet.model_selection import EdgeReliability, StabilitySelection
from sklearn_shrinknet.preprocessing import CovariateRemover
from tests.samples import chain, named, pairs_of

RANDOM = np.random.default_rng(0)
SHEET = pd.DataFrame(
    {
        "batch": RANDOM.choice(list("abc"), 80, p=[0.5, 0.3, 0.2]),
        "sex": pd.Categorical(RANDOM.choice([1, 2], 80)),
        "age": RANDOM.uniform(20, 80, 80),
    },
    named(chain(80, 6)).index,
)
DESIGN = pd.get_dummies(SHEET, dtype=float)
GENES = named(chain(80, 6) + DESIGN.to_numpy() @ RANDOM.normal(0, 0.3, (6, 6)))
X = pd.concat([GENES.iloc[:, :2], SHEET, GENES.iloc[:, 2:]], axis=1)
COLUMNS = list(SHEET)


def by_hand(genes, design, train):
    """Regress each gene's measured values in the first ``train`` samples."""
    centred = (design - design[:train].mean()).assign(intercept=1.0)
    adjusted = genes.copy()
    for gene, values in genes.items():
        measured = values[:train].dropna()
        effects = np.linalg.lstsq(centred.loc[measured.index], measured, rcond=1e-9)[0]
        adjusted[gene] -= centred.iloc[:, :-1] @ effects[:-1]
    return adjusted


@pytest.mark.filterwarnings("ignore:A covariate is missing")
@estimator_checks.parametrize_with_checks([CovariateRemover([0])])
def test_scikit_learn_checks(estimator, check):
    check(estimator)


@pytest.mark.filterwarnings(
    "ignore:X does not have valid feature names", "ignore:X has feature names"
)
@pytest.mark.parametrize(
    "check",
    [
        estimator_checks.check_set_output_transform_pandas,
        estimator_checks.check_global_output_transform_pandas,
        estimator_checks.check_set_output_transform_polars,
        estimator_checks.check_transformer_get_feature_names_out_pandas,
        estimator_checks.check_dataframe_column_names_consistency,
    ],
)
def test_scikit_learns_checks_of_names(check):
    check("CovariateRemover", CovariateRemover(-1))


@pytest.mark.parametrize("columns", [COLUMNS, [2, 3, 4], ["age", 2, -6, "batch"]])
@pytest.mark.parametrize("share_missing", [0, 0.3])
def test_new_samples_get_the_training_samples_regression(columns, share_missing):
    genes = GENES.mask(np.random.default_rng(1).random(GENES.shape) < share_missing)
    data = X.assign(**genes)
    remover = CovariateRemover(columns).fit(data[:60])
    pd.testing.assert_frame_equal(remover.transform(data), by_hand(genes, DESIGN, 60))
    assert list(remover.get_feature_names_out()) == list(GENES)
    assert remover.degrees_of_freedom_ == 4


@pytest.mark.parametrize("column", ["batch", "sex"])
def test_an_unseen_category_gets_the_mean_effect(column):
    new = X.astype({column: object}).astype({column: str})
    remover = CovariateRemover(COLUMNS).fit(new[:60])
    new.loc[new.index[70:], column] = "new"
    design = DESIGN.copy()
    indicators = [name for name in design if name.startswith(column)]
    design.loc[design.index[70:], indicators] = design[indicators][:60].mean().to_numpy()
    with pytest.warns(UserWarning, match=f"'{column}' has categories .* 'new'.*mean effect"):
        assert_allclose(remover.transform(new), by_hand(GENES, design, 60))


def test_a_sample_with_a_missing_covariate_is_left_as_it_is():
    data = X.assign(age=X.age.where(np.arange(80) < 77), batch=[*X.batch[:-1], None])
    with pytest.warns(UserWarning, match="missing in 3 samples"):
        adjusted = CovariateRemover(COLUMNS).fit_transform(data)
    assert_allclose(adjusted[:77], by_hand(GENES, DESIGN, 77)[:77])
    assert_allclose(adjusted[77:], GENES[77:])


def test_genes_with_few_values_or_none_in_a_batch():
    data = GENES.assign(batch=SHEET.batch, g0=np.nan, g1=GENES.g1[:4])
    with pytest.warns(UserWarning, match="stay in 2 genes .* 5 measured values: 'g0', 'g1'"):
        remover = CovariateRemover("batch").fit(data.assign(g2=data.g2.mask(data.batch == "c")))
    adjusted = remover.transform(data)
    assert_allclose(adjusted[["g0", "g1"]], data[["g0", "g1"]])
    assert_allclose(adjusted.g2[data.batch == "c"], data.g2[data.batch == "c"])


def test_a_gene_that_the_covariates_explain_becomes_exactly_constant():
    adjusted = CovariateRemover(COLUMNS).fit_transform(X.assign(g0=0.37 * X.age - 18))
    assert adjusted.g0.nunique() == 1


TEXT = GENES.assign(batch=SHEET.batch)
NUMBERS = GENES.assign(age=SHEET.age)


@pytest.mark.parametrize(
    ("data", "column", "kind", "like"),
    [
        (pl.DataFrame(TEXT.to_dict("list")), "batch", pl.DataFrame, TEXT),
        (pa.table(TEXT.to_dict("list")), "batch", np.ndarray, TEXT),
        (TEXT.to_numpy(), 6, np.ndarray, TEXT),
        (TEXT.to_numpy().tolist(), 6, np.ndarray, TEXT),
        (anndata.AnnData(GENES, SHEET), "batch", anndata.AnnData, TEXT),
        (anndata.AnnData(NUMBERS), "age", anndata.AnnData, NUMBERS),
        (sparse.csr_array(NUMBERS), 6, np.ndarray, NUMBERS),
    ],
    ids=["polars", "arrow", "objects", "list", "obs", "anndata", "sparse"],
)
def test_containers(data, column, kind, like):
    adjusted = CovariateRemover(column).fit_transform(data)
    assert isinstance(adjusted, kind)
    expected = CovariateRemover(6).fit_transform(like)
    assert_allclose(getattr(adjusted, "X", adjusted), expected)


@pytest.mark.usefixtures("no_pictures")
@pytest.mark.parametrize(
    "wrapper", [GeneModules(), EdgeReliability(), StabilitySelection(n_subsamples=4)], ids=repr
)
def test_inside_our_wrappers(wrapper, tmp_path):
    wrapper.set_params(estimator=make_pipeline(CovariateRemover(COLUMNS), ShrinkNetGraph()))
    graph = getattr(wrapper.fit(X), "graph_", wrapper)
    assert list(graph.gene_names_) == list(GENES)
    assert set(pairs_of(graph)) <= {(f"g{gene}", f"g{gene + 1}") for gene in range(5)}
    assert len(pairs_of(graph)) >= 2
    assert np.isfinite(graph.score(X[:5]))
    io.write_results(wrapper, tmp_path / "out", X)
    assert len(io.read_results(tmp_path / "out").edges) == len(pairs_of(graph))


@pytest.mark.parametrize(
    ("columns", "data", "message"),
    [
        ([], X, "columns must be"),
        (None, X, "columns must be"),
        ([True, False], X, "columns must be"),
        ("bach", X, "no column 'bach'"),
        ("batch", X.to_numpy(), "no names: give a position"),
        (9, X, "no column at position 9"),
        (COLUMNS, SHEET, "no gene is left"),
        (["batch", "age"], X, "text .*'sex'"),
        ("age", NUMBERS.assign(age=np.nan), "No sample has values"),
        ("age", NUMBERS.assign(g3=np.inf), "infinite .* 'g3'"),
        ("name", GENES.assign(name=GENES.index), "sample names is no covariate"),
    ],
)
def test_errors(columns, data, message):
    with pytest.raises(ValueError, match=message):
        CovariateRemover(columns).fit(data)


def test_annotations_of_the_fit_are_required_again():
    remover = CovariateRemover("batch").fit(anndata.AnnData(GENES, SHEET))
    with pytest.raises(ValueError, match="'batch' from an AnnData's obs"):
        remover.transform(GENES)
