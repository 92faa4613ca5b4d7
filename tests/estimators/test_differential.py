import json
import os
import pickle
from pathlib import Path

import anndata
import igraph
import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse, stats
from sklearn.base import clone

from sklearn_shrinknet import DifferentialGraph, ShrinkNetGraph, io
from tests.samples import chain, pairs_of, rewired

X, Y = rewired()
FITTED = DifferentialGraph().fit(X, Y)
QUICK = DifferentialGraph(n_permutations=39).fit(X, Y)


def changes(test):
    return dict(zip(pairs_of(test), test.edges_["change"], strict=True))


def assert_same_tests(first, second):
    assert changes(first) == changes(second)
    assert_allclose(first.edges_["q_value"], second.edges_["q_value"], rtol=1e-4)
    assert_allclose(first.gene_p_values_, second.gene_p_values_, atol=1e-3)


def test_the_three_answers():
    assert FITTED.p_value_ == 0.001
    assert sorted(FITTED.rewired_genes_) == ["g0", "g1", "g2", "g3"]
    assert changes(FITTED) == {("g2", "g3"): "reversed", ("g0", "g1"): "lost"}
    assert np.argwhere(np.triu(FITTED.support_)).tolist() == [[0, 1], [2, 3]]
    assert_allclose(FITTED.edges_["partial_correlation_a"], [0.62, 0.71], atol=0.12)
    assert_allclose(FITTED.edges_["partial_correlation_b"], [-0.62, 0], atol=0.2)
    assert pairs_of(FITTED.graphs_[1]) == pairs_of(ShrinkNetGraph().fit(X[Y == "b"]))
    assert changes(pickle.loads(pickle.dumps(FITTED))) == changes(FITTED)


def test_a_categorical_sets_the_direction_and_three_groups_name_theirs():
    assert (
        changes(DifferentialGraph().fit(X, pd.Categorical(Y, ["b", "unused", "a"])))["g0", "g1"]
        == "gained"
    )
    test = DifferentialGraph().fit(*rewired((70, 100, 60)))
    assert changes(test) == changes(FITTED)
    assert test.edges_["to_group"].tolist() == ["c", "c"]


def test_a_link_that_stays_and_weakens():
    data = np.random.default_rng(0).standard_normal((400, 5))
    data[:, 1] += np.repeat([2.5, 0.5], 200) * data[:, 0]
    assert changes(DifferentialGraph().fit(data, np.arange(400) // 200)) == {(0, 1): "weaker"}


@settings(max_examples=4)
@given(st.integers(0, 999))
def test_means_variances_and_covariates_are_no_rewiring(seed):
    random, age = np.random.default_rng(seed), np.arange(len(X)) % 7.0
    moved = X.mask(
        np.outer(Y == "b", np.ones(12, dtype=bool)),
        X * random.lognormal(0, 2, 12) + random.normal(0, 5, 12),
    )
    assert_same_tests(DifferentialGraph().fit(moved, Y), FITTED)
    aged = moved + np.outer(age * (Y == "a"), random.normal(0, 3, 12))
    assert_same_tests(*(DifferentialGraph().fit(data, Y, covariates=age) for data in (X, aged)))


def test_random_groups_do_not_differ():
    tests = [
        DifferentialGraph(n_permutations=99).fit(chain(100, 25, seed), np.arange(100) < 30)
        for seed in range(20)
    ]
    assert np.mean([len(pairs_of(test)) for test in tests]) < 0.5
    assert stats.kstest([test.p_value_ for test in tests], "uniform").pvalue > 0.01
    assert np.mean([test.gene_p_values_ <= 0.1 for test in tests]) == pytest.approx(0.1, abs=0.045)


def test_few_permutations_hide_no_gene_among_many():
    data, labels = rewired(p=400)
    test = DifferentialGraph(n_permutations=99).fit(data, labels)
    assert {"g0", "g1"} <= set(test.rewired_genes_)
    assert test.gene_p_values_.min() < 1e-4


@pytest.mark.parametrize("convert", [anndata.AnnData, pl.from_pandas, sparse.csr_array])
def test_workers_blocks_and_containers_change_nothing(convert, small_blocks):
    test = DifferentialGraph(n_permutations=39, n_jobs=2).fit(convert(X), list(Y))
    assert_array_equal(test.gene_p_values_, QUICK.gene_p_values_)
    assert_array_equal(test.support_, FITTED.support_)


@pytest.mark.parametrize(
    ("data", "labels", "covariates", "message"),
    [
        (X[:130], Y[:130], None, "at least 15 samples, and 'b' has 10"),
        (X, [None, *Y[1:]], None, "missing for 1 sample: 's0'"),
        (X, pd.Series(Y, X.index).mask(X.index == "s7"), None, "missing for 1 sample: 's7'"),
        (X, pd.Series(Y, X.index)[::-1], None, "row labels.*disagree"),
        (X, Y[1:], None, "one label for each of the 210"),
        (X, ["a"] * 210, None, "needs two groups"),
        (X[["g4"]].assign(g5=X.g5.where(Y == "a", 0)), Y, None, "Only 1 of the 2 genes.*'g5'"),
        (X, Y, Y == "a", "confounded with the groups"),
        (X, Y, [f"{label}{i % 3}" for i, label in enumerate(Y)], "confounded with the groups"),
        (X, Y, chain(210, 80), "leave 10 of the 90"),
    ],
)
def test_errors(data, labels, covariates, message):
    test = pickle.loads(pickle.dumps(FITTED))
    with pytest.raises(ValueError, match=message):
        test.fit(data, labels, covariates=covariates)
    assert vars(test) == vars(clone(test))


COMPARE = "compare data.csv --genes columns --groups sheet.csv --by tissue --out out"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    X.to_csv("data.csv")
    sheet = pd.DataFrame(
        {"tissue": Y, "age": np.arange(210) % 30, "noise": ["x", "y"] * 105}, X.index
    )
    sheet[::-1].to_csv("sheet.csv")
    return sheet


@pytest.mark.skipif(not Path("/dev/fd").exists(), reason="needs pipes with names")
def test_a_sheet_through_a_pipe_and_samples_left_out(folder, shrinknet):
    folder.iloc[::7, 0] = "other"
    folder.to_csv("sheet.csv")
    options = "--group a --group b --adjust-for age --permutations 99"
    shrinknet(f"{COMPARE} {options}")
    reading, writing = os.pipe()
    with open(writing, "wb") as pipe:
        pipe.write(Path("sheet.csv").read_bytes())
    with open(reading):
        shrinknet(f"{COMPARE.replace('sheet.csv', f'/dev/fd/{reading}')}2 {options}")
    kept = folder["tissue"] != "other"
    expected = DifferentialGraph(n_permutations=99).fit(
        X[kept], folder["tissue"][kept], covariates=folder[["age"]][kept].astype(float)
    )
    for name in ("out", "out2"):
        edges = pd.read_csv(f"{name}/edges.tsv", sep="\t")
        assert len(edges) == 2
        assert edges["q_value"].tolist() == pytest.approx(expected.edges_["q_value"], rel=1e-4)


def test_the_command(folder, shrinknet):
    printed = shrinknet(COMPARE)
    assert "differ: p = 0.001" in printed
    assert "paired designs" in printed
    edges = pd.read_csv("out/edges.tsv", sep="\t")
    pd.testing.assert_frame_equal(edges, pd.DataFrame(FITTED.edges_), check_dtype=False, rtol=1e-5)
    assert list(pd.read_csv("out/genes.tsv", sep="\t")["gene"][:4]) == list(
        FITTED.rewired_genes_[:4]
    )
    assert sorted(igraph.Graph.Read_GraphML("out/network.graphml").es["change"]) == [
        "lost",
        "reversed",
    ]
    result = json.loads(Path("out/run.json").read_text())["result"]
    assert (result["p_value"], result["groups"]) == (0.001, {"a": 120, "b": 90})
    printed = shrinknet(f"{COMPARE} --group b --group a --adjust-for age --overwrite")
    assert "gained" in printed
    assert "Adjusting for 'age'" in printed


def test_finding_nothing_comes_with_the_power(folder, shrinknet):
    assert "little power" in shrinknet(COMPARE.replace("tissue", "noise"))


def test_small_groups_and_missing_labels_come_with_the_flags(folder, shrinknet):
    folder.assign(tissue=["", "rare", *Y[2:]]).to_csv("sheet.csv")
    assert shrinknet(COMPARE, 1).endswith("--group a --group b\n")
    assert "Comparing 208 samples" in shrinknet(f"{COMPARE} --group a --group b")


def test_groups_from_obs_and_results_into_var(folder, shrinknet):
    data = anndata.AnnData(X, folder)
    io.to_anndata(FITTED, data).write_h5ad("cells.h5ad")
    assert_array_equal(data.var["shrinknet_q_value"], FITTED.gene_q_values_)
    assert (
        data.varp["shrinknet_partial_correlation_b"][3, 2]
        == FITTED.edges_["partial_correlation_b"][0]
    )
    assert "2 changed edges" in shrinknet("compare cells.h5ad --by tissue --out out")
