"""Imputed values show in the edges, and make no test of the edges overconfident."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.impute import KNNImputer, SimpleImputer
from sklearn.pipeline import make_pipeline

from sklearn_shrinknet import DifferentialGraph, GeneModules, ShrinkNetGraph, io
from sklearn_shrinknet._core.reliability.measured import fewest_measured
from sklearn_shrinknet.datasets import load_pbmc
from sklearn_shrinknet.model_selection import EdgeReliability, StabilitySelection, replicate
from sklearn_shrinknet.preprocessing import GraphImputer, prepare_expression
from tests.samples import pairs_of, planted

GAPS = np.random.default_rng(0).random((120, 12)) < 0.15
GAPPED, SECOND = (planted(120, 12).mask(GAPS).iloc[rows] for rows in (slice(60), slice(60, 120)))


@pytest.fixture(scope="module")
def imputed():
    return prepare_expression(GAPPED, missing="network")


@pytest.fixture(scope="module")
def refitted():
    """The reference: an imputer that is fitted to each half as a step of a pipeline."""
    return EdgeReliability(make_pipeline(GraphImputer(), ShrinkNetGraph()), n_splits=1).fit(GAPPED)


def assert_counts(graph):
    counts = [len(GAPPED[list(pair)].dropna()) for pair in pairs_of(graph)]
    assert list(graph.edges_)[-1] == "n_measured"
    assert graph.edges_["n_measured"].tolist() == counts
    assert len(counts) >= 5


def test_each_edge_counts_the_samples_in_which_both_genes_were_measured(imputed, refitted):
    assert_counts(refitted)
    assert_counts(ShrinkNetGraph().fit(imputed.iloc[::-1, ::-1]))
    assert_counts(GeneModules(make_pipeline(SimpleImputer(), ShrinkNetGraph())).fit(GAPPED).graph_)


def test_imputed_values_below_zero_raise_no_alarm_about_the_measured_zeros():
    X = load_pbmc(as_frame=True).data.copy()
    X.iloc[:100, 0] = np.nan
    filled = GraphImputer(max_iter=1).fit_transform(X)
    assert filled.min().min() < 0
    assert ShrinkNetGraph().fit(filled).findings_ == []


def test_complete_data_get_no_such_column():
    graph = EdgeReliability(make_pipeline(SimpleImputer(), ShrinkNetGraph()), n_splits=1)
    assert "n_measured" not in graph.fit(planted(40, 12)).edges_


def test_values_that_were_imputed_first_are_imputed_anew_in_each_half(imputed, refitted):
    graph = EdgeReliability(n_splits=1)
    before = GeneModules(make_pipeline(GraphImputer(), graph)).fit(GAPPED.to_numpy()).graph_
    for fit in (before, graph.fit(imputed)):
        assert_allclose(fit.edges_["q_value"], refitted.edges_["q_value"], rtol=1e-4)


def test_what_cannot_be_imputed_anew_gets_a_warning(imputed):
    with pytest.warns(UserWarning, match="noise probabilities are therefore too low"):
        EdgeReliability(n_splits=1).fit(imputed.add_suffix("_"))
    with pytest.warns(UserWarning, match="imputed from a network of all the samples"):
        StabilitySelection(n_subsamples=2).fit(imputed)


def test_the_halves_do_not_name_samples_by_their_own_rows():
    X = planted(40, 6).to_numpy(copy=True)
    X[35, :4] = np.nan
    pipeline = make_pipeline(GraphImputer(max_iter=1), ShrinkNetGraph())
    with pytest.warns(UserWarning, match="1 sample: 35") as caught:
        EdgeReliability(pipeline, n_splits=1).fit(X)
    assert len(caught) == 1


def test_groups_are_not_compared_on_values_from_a_network(imputed):
    groups = np.arange(60) // 30
    with pytest.raises(ValueError, match="missing='median'"):
        prepare_expression(GAPPED, missing="network", groups=groups)
    with pytest.raises(ValueError, match="missing='median'"):
        DifferentialGraph().fit(imputed, groups)


def test_a_second_cohort_is_imputed_by_itself(imputed, refitted):
    by_itself = prepare_expression(SECOND, missing="network")
    expected = replicate(ShrinkNetGraph().fit(imputed), by_itself)
    assert_allclose(replicate(refitted, SECOND).edges["t_value"], expected.edges["t_value"])

    pipeline = make_pipeline(KNNImputer(), ShrinkNetGraph()).set_output(transform="pandas")
    graph = pipeline.fit(GAPPED)[-1]
    expected = replicate(graph, by_itself).edges["t_value"]
    assert_allclose(replicate(pipeline, SECOND).edges["t_value"], expected)
    borrowed = GraphImputer(max_iter=1).fit(GAPPED).transform(SECOND)
    assert_allclose(replicate(graph, borrowed).edges["t_value"], expected)


def test_the_fewest_samples_of_a_solid_edge():
    assert_array_equal([fewest_measured(n) for n in (20, 40, 95)], [10, 16, 24])


@pytest.mark.usefixtures("no_pictures")
def test_an_edge_of_a_few_samples_is_solid_nowhere(shrinknet, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    X = planted(80, 20)
    X.loc[X.index[19:], ["GNA01", "GNA02"]] = np.nan
    X.to_csv("data.csv")
    command = "fit data.csv --genes columns --missing median --out out --overwrite"
    printed = shrinknet(command)
    edges = io.read_results("out").edges.set_index("source")
    assert edges.loc["GNA01", ["n_measured", "q_value"]].tolist() == [19, 1]
    assert (edges["q_value"].drop("GNA01").nsmallest(4) < 0.1).all()
    sentence = "1 edge whose two genes were measured together in fewer than 20 samples"
    assert sentence in printed
    assert sentence in Path("out/report.html").read_text(encoding="utf-8")
    assert "GNA01   GNA02" not in printed
    assert "GNA03   GNA04" in printed

    shrinknet(f"{command} --max-noise 0.5")
    assert "GNA01" not in io.read_results("out").edges["source"].tolist()
    shrinknet(f"{command} --max-missing 0.5")
    assert len(io.read_results("out").nodes) == 18
