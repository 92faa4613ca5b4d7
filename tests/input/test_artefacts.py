"""Each artefact is announced, its remedy works, and clean data raise nothing."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from sklearn.pipeline import make_pipeline

from sklearn_shrinknet import ShrinkNetGraph
from sklearn_shrinknet._core.outliers import few_dominant_values
from sklearn_shrinknet.baselines import SEMLassoGraph
from sklearn_shrinknet.datasets import load_pbmc, make_graph_data
from sklearn_shrinknet.model_selection import (
    StabilitySelection,
    compare_graphs,
    split_reproducibility,
)
from sklearn_shrinknet.preprocessing import ArtefactWarning, CountNormalizer, check_expression
from tests.samples import PLANTED, assert_same_fit, chain, counts, pairs_of, planted

pytestmark = [
    pytest.mark.filterwarnings("error::sklearn_shrinknet.preprocessing.ArtefactWarning"),
    pytest.mark.usefixtures("no_pictures"),
]
RANDOM, X = np.random.default_rng(0), planted(40, 60)
DEEP = (2**X).mul(np.geomspace(0.3, 3, 40), axis=0).round()
OUTLIER = X + np.outer(X.index == "S17", 7 * RANDOM.standard_normal(60))
RARE = X.assign(RARE1=5.0 * (X.index == "S03"), RARE2=4.5 * (X.index == "S03"))
SPIKED = X.assign(GNA20=X.GNA20 + 40 * (X.index == "S03"), GNA30=X.GNA30 + 40 * (X.index == "S03"))
NOISE = planted(15, 70).iloc[:, 10:]

#: The kind, one of its names, the data, and the flags in the message that mend it.
CASES = [
    ("depth", "S40", np.log2(DEEP + 1), None),
    ("depth", "S40", X.add(np.linspace(-2, 2, 40) + 3 * (X.index == "S40") / 2, axis=0), None),
    ("raw_counts", None, DEEP, "--counts"),
    ("dominant_sample", "S17", OUTLIER, "--exclude S17"),
    ("empty_sample", "S09", X.mul(X.index != "S09", axis=0), "--exclude S09"),
    ("rare_genes", "RARE1", RARE, "--min-detected 10"),
    ("rare_genes", "GNA20", SPIKED, "--normal-scores"),
    (
        "missing_zeros",
        "GNA01",
        (X + 16).mask(RANDOM.random(X.shape) < 0.05, 0),
        "--zeros-missing --missing median",
    ),
    ("repeated_samples", "S01", pd.concat([X, X]), "--merge-replicates"),
    (
        "repeated_samples",
        "S01",
        pd.concat([X, (X + RANDOM.normal(0, 0.1, X.shape)).add_suffix("b", axis=0)]),
        "--merge-replicates",
    ),
    ("few_samples", None, NOISE, "--selection fdr"),
    ("few_samples", None, NOISE[:6], "--selection fdr --error-level 0.001"),
]


def edges_written():
    edges = pd.read_csv("out/edges.tsv", sep="\t")
    return list(zip(edges.source, edges.target, strict=True))


@pytest.mark.parametrize(("kind", "name", "data", "flags"), CASES, ids=[case[0] for case in CASES])
def test_a_finding_and_its_remedy(kind, name, data, flags, shrinknet, tmp_path, monkeypatch):
    (finding,) = check_expression(data)
    assert finding.kind == kind
    assert name is None or name in finding.names
    with pytest.warns(ArtefactWarning, match=re.escape(finding.message)):
        warned = ShrinkNetGraph().fit(data)
    with warnings.catch_warnings(action="ignore"):
        assert_same_fit(warned, ShrinkNetGraph().fit(data.to_numpy()))
    if flags is None:
        assert check_expression(data, covariates=data.mean(axis=1)) == []
        return
    monkeypatch.chdir(tmp_path)
    data.to_csv("data.csv")
    assert flags in shrinknet("fit data.csv --genes columns --out first --quiet")
    printed = shrinknet(f"fit data.csv --genes columns --out out {flags}")
    assert printed.count("warning") == printed.count("too few to test edges in")
    expected = set() if kind == "few_samples" else PLANTED
    assert set(edges_written()[:5]) == expected


@pytest.mark.parametrize("flags", ["", "--top 4"])
def test_log2_on_counts_is_caught(flags, shrinknet, save, tmp_path):
    printed = shrinknet(
        f"fit {save(counts().to_csv())} --genes columns --log2 {flags} --out {tmp_path / 'out'}"
    )
    assert printed.count("warning") == printed.count("--counts instead") == 1


def test_repeats_are_averaged_in_python_as_the_message_says():
    twice = pd.concat([X, X.add_suffix("b", axis=0)])
    (finding,) = check_expression(twice)
    assert_same_fit(
        ShrinkNetGraph().fit(twice.groupby(finding.groups).mean()), ShrinkNetGraph().fit(X)
    )


def test_a_dense_result():
    with pytest.warns(ArtefactWarning, match="edges on average.*selection='fdr'"):
        ShrinkNetGraph(null_proportion=0.001).fit(chain(30, 30))


def test_clean_data_raise_nothing():
    assert check_expression(load_pbmc().data) == []
    assert check_expression(CountNormalizer().fit_transform(counts())) == []
    assert check_expression(X.mask(RANDOM.random(X.shape) < 0.05).assign(flat=1)) == []
    for structure in ("band", "cluster", "hub"):
        for seed in range(15):
            assert (
                check_expression(make_graph_data(50, 100, structure, random_state=seed).data) == []
            )


METHODS = [ShrinkNetGraph(), SEMLassoGraph()]


@pytest.mark.parametrize(
    "study",
    [
        lambda X: StabilitySelection(n_subsamples=4).fit(X),
        lambda X: compare_graphs(METHODS, X, cv=2),
        lambda X: split_reproducibility(METHODS, X, 12, n_splits=2),
    ],
)
def test_a_resampling_run_says_it_once(study):
    study(X)  # although its subsets are small
    with pytest.warns(ArtefactWarning, match="'S17'") as caught:
        study(OUTLIER)
    assert len(caught) == 1


def test_a_pipeline_is_checked_as_its_graph_sees_the_data():
    stable = StabilitySelection(
        make_pipeline(CountNormalizer(), ShrinkNetGraph()), n_subsamples=3, random_state=0
    )
    assert set(pairs_of(stable.fit(DEEP))) >= PLANTED


def test_one_known_pair_sways_nothing():
    plain = ShrinkNetGraph(selection="fdr").fit(NOISE)
    pair = tuple(plain.top_edges(20)[end][-1] for end in ("source", "target"))
    with pytest.warns(ArtefactWarning, match="only 1 pair|With 15"):
        graph = ShrinkNetGraph(prior_network=[pair]).fit(NOISE)
    assert graph.prior_precision_ratio_ == pytest.approx(1, abs=0.08)
    assert graph.prior_null_proportion_ == pytest.approx(graph.null_proportion_, abs=0.01)
    assert pair not in zip(*map(graph.top_edges(10).get, ("source", "target")), strict=True)


@pytest.mark.parametrize("n_samples", [8, 12, 30, 200])
def test_a_few_samples_dominate_no_gaussian_eigengene_but_a_shifted_one(n_samples):
    draws = np.random.default_rng(0).standard_normal((200, n_samples))
    assert sum(len(few_dominant_values(values)[0]) > 0 for values in draws) <= 1
    values = draws[0] + 60 * np.isin(np.arange(n_samples), [2, 5])
    assert sorted(few_dominant_values(values)[0]) == [2, 5]
