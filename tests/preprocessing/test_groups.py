import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

from sklearn_shrinknet._core.differences.depth import shares_to_keep, thin
from sklearn_shrinknet.preprocessing import prepare_expression
from tests.samples import planted, two_depths


@given(st.integers(0, 999))
def test_thinning_gives_the_groups_one_distribution_of_depths(seed):
    random = np.random.default_rng(seed)
    depths = random.lognormal(np.repeat([2, 0, 1], 30), np.repeat([0.2, 0.5, 1], 30))
    shares = shares_to_keep(depths, np.split(np.arange(90), 3))
    lowest = np.sort(depths.reshape(3, 30)).min(axis=0)
    assert_allclose(np.sort((shares * depths).reshape(3, 30)), [lowest] * 3, rtol=1e-6)


@pytest.mark.parametrize("convert", [np.array, sparse.csr_array, sparse.csc_array])
def test_thinned_counts_are_those_of_a_shallower_run(convert):
    counts = np.random.default_rng(0).poisson(8, (2, 20_000))
    thinned = sparse.csr_array(thin(convert(counts), np.array([0.25, 1]))).toarray()
    assert_array_equal(thinned[1], counts[1])
    assert [thinned[0].mean(), thinned[0].var()] == pytest.approx([2, 2], rel=0.04)


def test_thinning_keeps_gaps_and_the_mean_of_fractions():
    thinned = thin(np.array([[np.nan, *[2.5] * 20_000]]), np.array([0.4]))
    assert np.isnan(thinned[0, 0])
    assert thinned[0, 1:].mean() == pytest.approx(1, rel=0.03)


def test_groups_of_one_depth_are_not_thinned():
    counts, _ = two_depths()
    prepared = prepare_expression(counts, counts=True, groups=np.arange(200) % 2)
    assert_array_equal(prepared, prepare_expression(counts, counts=True))


def test_sparse_counts_are_thinned_as_dense_ones_are():
    counts, groups = two_depths()
    values = counts.to_numpy()
    prepared = prepare_expression(sparse.csr_array(values), counts=True, groups=groups)
    assert_allclose(prepared, prepare_expression(values, counts=True, groups=groups))


def test_a_gap_gets_its_own_groups_median_where_the_groups_differ():
    X = planted(60, 4)
    X.iloc[30:, 0] += 5
    X.iloc[[0, 59], :2] = np.nan
    filled = prepare_expression(X, missing="median", groups=np.arange(60) // 30)
    assert filled.iloc[[0, 59], 0].tolist() == [X.iloc[:30, 0].median(), X.iloc[30:, 0].median()]
    assert filled.iloc[[0, 59], 1].tolist() == [X.iloc[:, 1].median()] * 2


def test_a_gene_that_is_constant_in_a_group_makes_room_for_another(caplog):
    X = planted(60, 4)
    X.iloc[30:, 0] = 0
    with caplog.at_level("INFO", "sklearn_shrinknet"):
        prepared = prepare_expression(X, top=3, groups=np.arange(60) // 30)
    assert set(prepared) == set(X.columns[1:])
    assert "constant in a group (1): 'GNA01'" in caplog.text
