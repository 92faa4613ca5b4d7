"""The half of a symmetric matrix reads as the whole does."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from sklearn_shrinknet._core import blocks
from sklearn_shrinknet._core.pairs import root_mean_square, row_totals, top_pairs
from sklearn_shrinknet._core.triangle import Triangle


@given(size=st.integers(2, 30), block_size=st.integers(1, 900), seed=st.integers(0, 100))
def test_every_way_of_reading(size, block_size, seed):
    random = np.random.default_rng(seed)
    half = random.integers(1, 9, (size, size)) * (1.0 - np.eye(size))
    whole = half + half.T
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(blocks, "BLOCK_SIZE", block_size)
        triangle = Triangle(size)
        for rows in blocks.split(size, size):
            triangle.add_with_transpose(rows, half[rows].copy())

        assert_array_equal(triangle.toarray(), whole)
        for rows in blocks.split(size, size):
            assert_array_equal(triangle[rows], whole[rows])
            assert_array_equal(triangle[rows, rows.start :], whole[rows, rows.start :])
        first, second = random.integers(-1, size, (2, 12)) % size
        assert_array_equal(triangle[first, second], whole[first, second])
        assert_array_equal(triangle[first], whole[first])
        assert triangle.item(first[0], second[0]) == whole[first[0], second[0]]
        assert_array_equal(row_totals(triangle), whole.sum(axis=1))
        assert_array_equal(top_pairs(triangle, 7), top_pairs(whole, 7))
    expected = np.sqrt(np.mean(whole[np.triu_indices(size, 1)] ** 2))
    assert_allclose([root_mean_square(triangle), root_mean_square(whole)], expected)


def test_other_blocks_are_refused():
    with pytest.raises(IndexError):
        Triangle(5)[2:4, 0:]
