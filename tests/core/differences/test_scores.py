import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.stats import norm, rankdata

from sklearn_shrinknet._core.differences.scores import common_scores, pool
from tests.samples import chain, sparse_cells

SEEDS = st.integers(0, 999)


def normal_scores(values):
    return norm.ppf((rankdata(values, axis=0) - 0.5) / len(values))


def standardised(values):
    return (values - values.mean(axis=0)) / values.std(axis=0)


@given(SEEDS, st.integers(40, 100))
def test_sparse_genes_are_scored_without_regard_to_random_groups(seed, size):
    values = sparse_cells(200, 12, seed)
    groups = np.split(values, [size])
    scores = common_scores(groups, groups)
    pooled = pool(scores, [part - part.mean(axis=0) for part in scores.values])
    errors = np.abs(pooled - standardised(normal_scores(values))).max(axis=0)
    assert np.mean(errors < 1e-3) >= 0.75  # a gene that differs by chance is rescaled


@given(SEEDS)
def test_zeros_stay_tied_whatever_is_done_to_a_group(seed):
    values = sparse_cells(200, 12, seed)
    groups = [values[:60] * 30 + 5, values[60:]]
    scores = np.vstack(common_scores(groups, groups).values)
    assert ((scores == scores.min(axis=0)) == (values == 0)).all()


@given(SEEDS)
def test_smooth_genes_are_standardised_within_each_group(seed):
    values = chain(300, 6, seed)
    groups = [values[:140] * 3 + 5, values[140:]]
    expected = normal_scores(np.vstack([standardised(part) for part in groups]))
    assert_allclose(np.vstack(common_scores(groups, groups).values), expected, atol=0.02)


@pytest.mark.parametrize("point_mass", ["zeros", "gaps"])
def test_a_rescaled_group_is_aligned_at_the_point_mass(point_mass):
    values = chain(400, 20)
    tied = values < 0.4 if point_mass == "zeros" else np.roll(values, 1, axis=0) > 0.5
    values = np.where(tied, 0, values + 4 * (point_mass == "zeros"))
    groups = [1.4 * values[:100] + 0.2, values[100:]]
    found = common_scores(groups, groups)
    scores = np.vstack(found.values)
    assert found.exchangeable.all()
    for gene, rows in enumerate(tied.T):
        assert np.ptp(scores[rows, gene]) == 0
    others = np.where(tied, np.nan, scores)
    assert abs(np.nanmean(others[:100]) - np.nanmean(others[100:])) < 0.1
