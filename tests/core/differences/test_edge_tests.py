import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import sparse

from sklearn_shrinknet._core.differences.dependence import Dependence
from sklearn_shrinknet._core.differences.design import Design
from sklearn_shrinknet._core.differences.edge_tests import changed_pairs
from sklearn_shrinknet._core.differences.groups import Group, unit_columns
from tests.literal import partial_correlation
from tests.samples import chain


@given(st.integers(0, 999), st.sampled_from([(30, 45), (28, 40, 31)]))
def test_the_partial_correlations_are_the_literal_ones(seed, sizes):
    parts = np.split(chain(sum(sizes), 9, seed), np.cumsum(sizes)[:-1])
    groups = [Group(unit_columns(part - part.mean(axis=0)), len(part)) for part in parts]
    design = Design.of(np.arange(len(sizes)).repeat(sizes), np.arange(sum(sizes)))
    union = np.triu(np.random.default_rng(seed).random((9, 9)) < 0.2, 1)
    union |= np.eye(9, k=3, dtype=bool)
    union |= union.T

    graphs = (sparse.csr_array(union), sparse.csr_array((9, 9)))
    edges = changed_pairs(groups, Dependence(design, 0, 0), *graphs, np.ones((9, 9)), 0.1).linked
    assert len(edges.first) == union.sum() / 2
    for i, j, found in zip(edges.first, edges.second, edges.partial.T, strict=True):
        others = np.setdiff1d(np.flatnonzero(union[i] | union[j]), [i, j])
        expected = [partial_correlation(part, i, j, others) for part in parts]
        assert_allclose(found, expected, atol=1e-6)
