"""A network replicates in other samples of its kind, and in nothing else."""

import tracemalloc
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

from sklearn_shrinknet import GeneModules, ShrinkNetGraph, io
from sklearn_shrinknet.model_selection import replicate
from tests.samples import chain, modular, named

VALUES = modular(n=140, sizes=(14, 12, 10, 10, 8, 8), noise=58)[0]
FIRST = VALUES[:70]
SECOND = VALUES[70:]
MODULES = GeneModules().fit(FIRST)
RELEASED = Path(__file__).parents[1] / "released"
pytestmark = pytest.mark.usefixtures("no_pictures")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("stored") / "network"
    io.write_results(MODULES, path, FIRST, figure_formats=[])
    return path


@pytest.fixture(params=["estimator", "folder"])
def fitted(request, folder):
    return MODULES if request.param == "estimator" else io.read_results(folder)


def test_a_second_cohort_in_other_units_and_order(fitted):
    other = (SECOND * np.linspace(1, 2, 120) + 1).iloc[:, ::-1].assign(extra=np.nan, note="text")
    found = replicate(fitted, other)
    assert found.noise_share < 0.4
    assert found.missing_genes == []
    assert found.modules["preserved"].tolist() == [True] * 6
    assert_allclose(found.edges["t_value"], replicate(MODULES, SECOND).edges["t_value"])
    source, target, correlation = found.edges.loc[0, ["source", "target", "correlation"]]
    assert correlation == pytest.approx(SECOND[source].corr(SECOND[target]))


def test_permuted_names():
    names = np.random.default_rng(0).permutation(SECOND.columns)
    found = replicate(MODULES, SECOND.set_axis(names, axis=1))
    assert found.noise_share > 0.8
    assert not found.modules["preserved"].any()


def test_one_module_that_falls_apart():
    broken = SECOND.copy()
    broken[MODULES.members_[1]] = np.random.default_rng(0).normal(
        size=(70, len(MODULES.members_[1]))
    )
    assert replicate(MODULES, broken).modules.query("not preserved")["module"].tolist() == [1]


def test_missing_and_constant_genes_are_reported(fitted):
    lacking = MODULES.members_[5][2:].tolist()
    found = replicate(fitted, SECOND.drop(columns=lacking).assign(g0=1.0))
    assert set(found.missing_genes) == {"g0", *lacking}
    assert not found.edges[["source", "target"]].isin(found.missing_genes).any(axis=None)
    assert np.isnan(found.modules.loc[5, "q_value"])
    assert not found.modules.loc[5, "preserved"]


def test_covariates_of_the_second_cohort():
    random = np.random.default_rng(0)
    batch = pd.Series(["a", "b"] * 35, SECOND.index, name="batch")
    shifted = SECOND + np.outer(batch == "a", random.normal(0, 3, 120))
    adjusted = replicate(MODULES, shifted, covariates=batch).edges["t_value"]
    assert_allclose(adjusted, replicate(MODULES, SECOND, covariates=batch).edges["t_value"])
    with pytest.warns(UserWarning, match="adjusted for covariates"):
        replicate(ShrinkNetGraph().fit(shifted, covariates=batch), FIRST)
    with pytest.raises(ValueError, match="same samples"):
        replicate(
            ShrinkNetGraph().fit(shifted, covariates=batch), shifted[1:], covariates=batch[1:]
        )


def test_a_graph_without_names_or_edges():
    graph = ShrinkNetGraph().fit(FIRST.to_numpy())
    found = replicate(graph, sparse.csr_array(SECOND.to_numpy()))
    assert found.modules is None
    assert found.noise_share == replicate(MODULES, SECOND).noise_share
    with pytest.warns(UserWarning, match="by their order alone"):
        replicate(graph, SECOND)
    with pytest.raises(ValueError, match="same columns"):
        replicate(graph, SECOND.to_numpy()[:, 1:])
    empty = replicate(GeneModules(ShrinkNetGraph(max_edges=0)).fit(FIRST), SECOND)
    assert np.isnan(empty.noise_share)
    assert len(empty.edges) == len(empty.modules) == 0


@pytest.mark.parametrize(
    ("X", "message"),
    [
        (SECOND.add_prefix("other"), "only 0 of the network's 120.*'otherg0'"),
        (SECOND.iloc[:, :5], "Too few genes"),
        (SECOND[:5], "has 5 samples"),
        (SECOND.rename(columns={"g1": "g0"}), "repeated: 'g0'"),
        (SECOND.assign(g3=np.nan), "g3"),
        (FIRST, "same samples"),
        (FIRST[::-1].add_prefix("new", axis=0).iloc[:, 3:], "same samples"),
        (FIRST[:40], "same samples"),
        (FIRST.round(1), "same samples"),
        (FIRST.rank(), "same samples"),
    ],
)
def test_what_cannot_be_tested(fitted, X, message):
    with pytest.raises(ValueError, match=message):
        replicate(fitted, X)


def test_some_of_the_same_samples(fitted):
    with pytest.warns(UserWarning, match="10 of these same samples: 's60'.*Leave them out"):
        replicate(fitted, VALUES[60:])


def test_the_same_samples_where_only_the_correlations_can_tell():
    X = named(chain(160, 40))
    graph = ShrinkNetGraph().fit(X[:80])
    with pytest.raises(ValueError, match="same samples"):
        replicate(graph, X[:79])
    with pytest.warns(UserWarning, match="many of the same samples"):
        replicate(graph, X)
    with warnings.catch_warnings(action="error"):
        replicate(graph, X[80:])


def test_memory_from_a_folder_does_not_grow_with_the_square_of_the_samples(tmp_path):
    X = modular(n=8000, sizes=(5, 5, 5), noise=5)[0]
    io.write_results(GeneModules().fit(X[:4000]), tmp_path, X[:4000])
    stored = io.read_results(tmp_path)
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="same samples"):
            replicate(stored, X[:4000].add_prefix("renamed", axis=0))
        assert replicate(stored, X[4000:]).modules["preserved"].all()
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 8 * 4000**2 / 2


def test_a_folder_that_knows_nothing_of_its_samples_says_so(tmp_path, caplog):
    io.write_results(MODULES, tmp_path)
    with caplog.at_level("INFO"):
        replicate(io.read_results(tmp_path), FIRST)
    assert "Make sure that they are others" in caplog.text


def test_other_samples_are_not_written_as_those_that_were_fitted(tmp_path):
    with pytest.raises(ValueError, match="X has 69 samples, and 70 were fitted"):
        io.write_results(MODULES, tmp_path, SECOND[1:])


@pytest.mark.filterwarnings("error::UserWarning")
def test_other_samples_may_have_the_same_names(fitted):
    assert replicate(fitted, SECOND.set_axis(FIRST.index)).n_samples == 70


def test_the_command(folder, shrinknet, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    SECOND.drop(columns="g119").assign(gaps=[np.nan] + [1.0] * 69).T.to_csv("second.csv")
    printed = shrinknet(f"replicate {folder} second.csv --genes rows --top 20 --out again")
    assert "Modules preserved: 6 of 6" in printed
    stored = io.read_results("again")
    expected = replicate(MODULES, SECOND.drop(columns="g119"))
    assert_allclose(stored.edges["t_value"], expected.edges["t_value"], rtol=1e-6)
    assert stored.missing_genes["gene"].tolist() == ["g119"]
    assert stored.run["result"]["noise_share"] == expected.noise_share

    assert "no network" in shrinknet("replicate again second.csv --genes rows --out no", 1)
    into_itself = f"replicate {folder} second.csv --genes rows --out {folder} --overwrite"
    assert "Choose another" in shrinknet(into_itself, 1)
    SECOND.add_prefix("x").to_csv("other.csv")
    renamed = f"replicate {folder} other.csv --genes columns --out no"
    assert "None of the listed genes" in shrinknet(renamed, 1)
    assert not Path("no").exists()


@pytest.mark.parametrize("stored", ["0.1.0/folders/fdr", "0.2.0/folders/modules"])
def test_folders_of_earlier_releases(stored, shrinknet, tmp_path):
    old = io.read_results(RELEASED / stored)
    named(chain(80, 40)).add_prefix("new", axis=0).to_csv(tmp_path / "X.csv")
    shrinknet(f"replicate {RELEASED / stored} {tmp_path}/X.csv --genes columns --out {tmp_path}/r")
    new = io.read_results(tmp_path / "r")
    pd.testing.assert_frame_equal(new.edges[old.edges.columns], old.edges)
    assert (new.modules is None) == (old.modules is None)


def test_names_stay_text_on_the_page(tmp_path):
    hostile = "<script>alert($title)</script>{}".format
    modules = GeneModules().fit(FIRST.rename(columns=hostile))
    found = replicate(modules, SECOND.rename(columns=hostile).iloc[:, 1:])
    io.write_results(found, tmp_path, title="<b>")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<script>alert" not in page
    assert "<b>" not in page
    assert "&lt;script&gt;alert($title)&lt;/script&gt;g0" in page


def test_each_module_has_its_original_correlation(fitted):
    found = replicate(fitted, SECOND.drop(columns="g0"))
    for genes, original in zip(
        MODULES.members_, found.modules["original_correlation"], strict=True
    ):
        correlations = FIRST[genes].corr().to_numpy()
        assert original == pytest.approx(correlations[np.triu_indices(len(genes), 1)].mean())
    assert found.nodes.set_index("gene")["module"][FIRST.columns].tolist() == list(MODULES.labels_)
