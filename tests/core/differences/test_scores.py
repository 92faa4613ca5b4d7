import numpy as np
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
    free = scores.untouched
    assert free.mean() >= 0.6
    assert_allclose(pooled[:, free], standardised(normal_scores(values))[:, free], atol=1e-3)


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
