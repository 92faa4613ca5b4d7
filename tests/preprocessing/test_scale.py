"""A step that does not suit the scale of the values is noticed, or mended."""

import pickle

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy import sparse

from sklearn_shrinknet import ShrinkNetGraph
from sklearn_shrinknet.preprocessing import (
    ArtefactWarning,
    CountNormalizer,
    GeneFilter,
    check_expression,
    prepare_expression,
)
from tests.samples import PLANTED, counts, pairs_of, planted, two_depths

pytestmark = pytest.mark.filterwarnings("error::sklearn_shrinknet.preprocessing.ArtefactWarning")
LOGS = planted(40, 60)
COUNTS = counts(60, 200)
LINEAR = 2 ** planted(40, 250)
SHARES = LINEAR.div(LINEAR.sum(axis=1), axis=0)


@pytest.mark.parametrize("logs", [LOGS, LOGS + 16, CountNormalizer().fit_transform(COUNTS)])
def test_logarithms_of_logarithms(logs):
    with pytest.warns(ArtefactWarning, match=r"logarithms already.*leave out log2"):
        prepare_expression(logs, log2=True)


@pytest.mark.parametrize("linear", [2**LOGS, 2 ** (LOGS - 6), 2 ** (LOGS - 8), 1e6 * SHARES])
def test_linear_values_are_logged_without_a_word(linear):
    assert_frame_equal(prepare_expression(linear, log2=True), np.log2(linear + 1))


@pytest.mark.parametrize("decimals", [2, 4, 12])
@pytest.mark.parametrize("gaps", [0, 0.05])
def test_choosing_among_z_scores(decimals, gaps):
    X = LOGS.mask(np.random.default_rng(0).random(LOGS.shape) < gaps)
    z_scores = ((X - X.mean()) / X.std()).round(decimals)
    prepare_expression(z_scores, missing="median")
    prepare_expression(X, top=20, missing="median")
    with pytest.warns(ArtefactWarning, match="same variance"):
        prepare_expression(z_scores, top=20, missing="median")


@pytest.mark.parametrize("whole", [1e-3, 1])
def test_shares_get_true_logarithms(whole):
    with pytest.warns(ArtefactWarning, match="far below 1"):
        prepared = prepare_expression(whole * SHARES, log2=True)
    assert np.ptp((prepared - np.log2(SHARES)).to_numpy()) < 0.01


def test_zeros_among_shares_land_just_under_the_smallest():
    shares = SHARES.mask(np.quantile(SHARES, 0.03) > SHARES, 0)
    for X in (shares, sparse.csr_array(shares)):
        with pytest.warns(ArtefactWarning, match="far below 1"):
            prepared = prepare_expression(X, log2=True).to_numpy()
        assert np.array_equal(prepared == 0, shares == 0)
        assert 0.8 < prepared[prepared > 0].min() < 3.5


@pytest.mark.parametrize("logarithm", [np.log2, np.log, np.log10])
def test_logged_counts_are_normalised_as_the_counts_are(logarithm):
    logs = logarithm(COUNTS + 1).round(6)
    (finding,) = check_expression(logs)
    assert "counts=True" in finding.message
    expected = prepare_expression(COUNTS, counts=True)
    assert_frame_equal(prepare_expression(logs, counts=True), expected, atol=1e-4)


@pytest.mark.parametrize("shift", [0, -8])
def test_logarithms_at_different_levels_are_brought_to_one(shift):
    X = LOGS.add(np.linspace(-2, 2, 40) + shift, axis=0)
    prepared = prepare_expression(X, counts=True)
    assert check_expression(prepared) == []
    assert set(pairs_of(ShrinkNetGraph().fit(prepared))[:5]) == PLANTED


@pytest.mark.parametrize("logarithm", [np.log2, np.log, np.log10])
@pytest.mark.parametrize("offset", [0.5, 1, 4])
def test_logarithms_of_estimated_counts_lose_their_depth(logarithm, offset):
    logs = logarithm(1.013 * COUNTS + offset)
    (finding,) = check_expression(logs)
    assert "counts=True" in finding.message
    prepared = prepare_expression(logs, counts=True)
    assert check_expression(prepared) == []
    assert len(pairs_of(ShrinkNetGraph().fit(prepared))) < 15


def test_logged_counts_of_groups_are_prepared_as_the_counts_are():
    X, groups = two_depths(30)
    expected = prepare_expression(X, counts=True, groups=groups)
    assert_frame_equal(prepare_expression(np.log2(X + 1), counts=True, groups=groups), expected)


def test_normalised_logarithms_are_no_counts():
    with pytest.raises(ValueError, match=r"logarithms already.*Leave out counts=True"):
        prepare_expression(LOGS, counts=True)


def with_rare_pairs():
    """The planted pairs among deep counts, and pairs of barely expressed genes that share reads."""
    random = np.random.default_rng(0)
    spread = np.where(np.arange(300) < 10, 0.6, 0.25)
    levels = 2 ** ((planted(60, 300) - 8) * spread + random.uniform(5, 11, 300))
    rare = random.poisson(random.gamma(1.5, 1.5, (60, 75))).repeat(2, axis=1)
    rare = pd.DataFrame(rare + random.poisson(0.1, rare.shape), levels.index).add_prefix("PSEUDO")
    return pd.concat([levels * 0 + random.poisson(levels), rare], axis=1)


def test_genes_are_chosen_from_counts_for_more_than_the_noise_of_sampling():
    chosen = prepare_expression(with_rare_pairs(), counts=True, top=60)
    assert not chosen.columns.str.startswith("PSEUDO").any()
    assert set(pairs_of(ShrinkNetGraph().fit(chosen))[:5]) == PLANTED


def test_the_filter_ranks_by_plain_variance_unless_told_of_the_trend():
    logs = CountNormalizer().fit_transform(with_rare_pairs())
    plain = GeneFilter(top=60).fit(logs)
    assert set(plain.get_feature_names_out()) == set(logs.var().nlargest(60).index)
    with_trend = GeneFilter(top=60, trend=True).fit_transform(logs)
    assert list(with_trend) == list(prepare_expression(with_rare_pairs(), counts=True, top=60))
    with pytest.raises(ValueError, match="logarithms of counts"):
        GeneFilter(top=5, trend=True).fit(LOGS - 8)

    del plain.trend  # as in a pickle of an earlier release
    assert pickle.loads(pickle.dumps(plain)).get_params()["trend"] is False
