"""What `prepare_expression` does with missing values, and what it says of them."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from sklearn_shrinknet import GeneModules, ShrinkNetGraph, io
from sklearn_shrinknet._input.gaps import recorded_gaps
from sklearn_shrinknet._input.history import history_of
from sklearn_shrinknet.model_selection import replicate
from sklearn_shrinknet.preprocessing import GraphImputer, prepare_expression
from tests.samples import modular, planted

X = planted(40, 12)
GAPS = np.random.default_rng(0).random(X.shape) < 0.1
GAPPED = X.mask(GAPS)
RARE = X.GNA12.mask(X.index > "S10")


def test_the_minimum_is_each_genes_smallest_value():
    assert_frame_equal(prepare_expression(GAPPED, missing="minimum"), GAPPED.fillna(GAPPED.min()))


def test_the_network_imputes_among_the_genes_that_are_kept():
    prepared = prepare_expression(GAPPED, missing="network", top=8)
    assert_frame_equal(prepared, GraphImputer().fit_transform(GAPPED[prepared.columns]))
    step = {
        "step": "fill gaps from the network",
        "n_filled": GAPPED[prepared.columns].isna().sum().sum(),
    }
    assert history_of(prepared).preprocessing[-1] == step


@pytest.mark.parametrize("missing", ["median", "minimum", "network"])
def test_top_goes_by_the_measured_values_except_with_the_median(missing):
    variances = (GAPPED.fillna(GAPPED.median()) if missing == "median" else GAPPED).var()
    chosen = prepare_expression(GAPPED, missing=missing, top=4)
    assert set(chosen) == set(variances.nlargest(4).index)


def test_max_missing_takes_no_zero_for_a_gap():
    data = X.assign(GNA11=X.GNA11.mask(X.index > "S03", 0), GNA12=RARE)
    assert list(prepare_expression(data, max_missing=0.7)) == list(X.columns[:11])
    with pytest.warns(UserWarning, match=r"1 gene \('GNA12'\).*max_missing=0.5"):
        assert "GNA12" in prepare_expression(data, max_missing=0.75, missing="median")


def test_too_strict_a_limit_names_one_that_works():
    data = X.mask((np.arange(40)[:, None] - 3 * np.arange(12)) % 40 <= np.arange(12))
    with pytest.raises(ValueError, match=r"leaves 0 genes.*max_missing=0.05"):
        prepare_expression(data, max_missing=0)
    assert prepare_expression(data, max_missing=0.05, missing="minimum").shape == (40, 2)


@pytest.mark.parametrize("missing", ["minimum", "network"])
def test_a_gene_that_is_mostly_gaps_is_dropped_by_name(missing):
    prepared = prepare_expression(GAPPED.assign(GNA12=RARE), missing=missing)
    assert history_of(prepared).dropped == {
        "genes with over 50% of their values missing": ["GNA12"]
    }


def test_the_warning_is_not_about_genes_that_top_drops():
    prepared = prepare_expression(GAPPED.assign(GNA12=RARE), missing="median", top=11)
    kept = f"The genes that are kept had {GAPS[:, :11].sum()} missing values"
    assert history_of(prepared).notes[-1].startswith(kept)


@pytest.mark.parametrize("missing", ["median", "minimum", "network"])
def test_a_sample_that_is_mostly_gaps_is_named(missing):
    data = X.mask(np.outer(X.index == "S07", X.columns > "GNA03"))
    with pytest.warns(UserWarning, match=r"1 sample \('S07'\)") as caught:
        prepare_expression(data, missing=missing)
    assert len(caught) == 1


@pytest.mark.parametrize("missing", ["median", "minimum"])
def test_a_value_is_measured_if_any_replicate_has_it(missing):
    data = pd.concat([X, X[:2]])
    data.iloc[[0, 1, 41], 0] = np.nan
    merged = prepare_expression(data, missing=missing, merge_replicates=True)
    assert np.argwhere(recorded_gaps(merged).cells).tolist() == [[1, 0]]


LEVELS = planted(40, 30) + np.linspace(0, 12, 30)
AT_RANDOM = LEVELS.mask(np.random.default_rng(0).random(LEVELS.shape) < 0.1)


@pytest.mark.parametrize(
    ("data", "groups", "advice"),
    [
        (LEVELS.mask(LEVELS < 10), None, "as under a detection limit[^=]*='minimum'"),
        (LEVELS.mask(LEVELS < 10), np.arange(40) // 20, "a detection limit[^=]*='minimum'"),
        (AT_RANDOM, None, "not concentrated[^=]*='network'"),
        (AT_RANDOM, np.arange(40) // 20, "not concentrated[^=]*='median'"),
        (AT_RANDOM - LEVELS.mean(), None, "as ratios do[^=]*='network'.*='minimum'"),
    ],
)
def test_the_error_says_which_way_suits_the_data(data, groups, advice):
    with pytest.raises(ValueError, match=advice):
        prepare_expression(data, groups=groups)


def test_the_record_follows_the_names_and_is_not_trusted_once_they_move():
    prepared = prepare_expression(GAPPED.reset_index(drop=True), missing="median")
    part = prepared.iloc[::-2, [5, 1, 3]]
    np.testing.assert_array_equal(recorded_gaps(part).cells, GAPS[::-2, [5, 1, 3]])
    for changed in (prepared[::-1].reset_index(drop=True), prepared.add_suffix("_")):
        assert recorded_gaps(changed).cells is None
    assert recorded_gaps(prepare_expression(X, missing="network")) is None


def test_replicate_tests_no_edge_that_was_not_measured():
    graph = ShrinkNetGraph().fit(planted(40, 12, seed=1))
    second = X.assign(GNA01=X.GNA01.mask(X.index > "S20"), GNA02=X.GNA02.mask(X.index <= "S20"))
    with pytest.warns(UserWarning, match="Left out 1 edge whose genes were measured together"):
        edges = replicate(graph, prepare_expression(second, missing="median")).edges
    assert len(edges) == len(graph.edges_["score"]) - 1
    assert "GNA02" not in edges.query("source == 'GNA01'")["target"].tolist()


@pytest.mark.filterwarnings("ignore:Over half of the values")
def test_replicate_doubts_imputed_samples_of_the_same_names(tmp_path):
    values = modular(n=60)[0]
    io.write_results(GeneModules().fit(values), tmp_path, values, figure_formats=())
    gapped = values.mask(np.random.default_rng(0).random(values.shape) < 0.3)
    with pytest.warns(UserWarning, match="samples of the same names"):
        replicate(io.read_results(tmp_path), prepare_expression(gapped, missing="minimum"))


def test_dropping_nearly_all_samples_is_not_advised():
    assert 3 <= len(GAPPED.dropna()) < 16
    with pytest.raises(ValueError, match="missing values") as raised:
        prepare_expression(GAPPED)
    assert "drop-samples" not in str(raised.value)
