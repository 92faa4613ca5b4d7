import numpy as np
import pytest

from sklearn_shrinknet._core.differences.design import Design

from . import literal

DESIGNS = {
    "independent": ([0, 0, 0, 1, 1], [0, 1, 2, 3, 4]),
    "pairs": ([0, 0, 0, 1, 1, 1], [0, 1, 2, 0, 1, 2]),
    "incomplete pairs": ([0, 0, 0, 0, 1, 1, 1], [0, 1, 2, 3, 0, 1, 4]),
    "nested": ([0, 0, 0, 0, 0, 1, 1, 1], [0, 0, 0, 1, 1, 2, 2, 3]),
    "pairs with repeats": ([0, 0, 0, 1, 1, 1, 1], [0, 0, 1, 0, 1, 1, 2]),
    "three groups": ([0, 0, 1, 1, 2, 2], [0, 1, 0, 2, 1, 2]),
    "patients and donors": ([0, 0, 1, 1, 2], [0, 1, 0, 1, 2]),
}
every_design = pytest.mark.parametrize(("labels", "subjects"), DESIGNS.values(), ids=DESIGNS)


@every_design
def test_permutations_reach_every_labelling_equally_often_and_no_other(labels, subjects):
    design = Design.of(np.array(labels), np.array(subjects))
    expected = literal.labellings(labels, subjects)
    random = np.random.default_rng(0)
    permutations = [design.permute(random) for _ in range(100 * len(expected))]
    found, counts = np.unique(permutations, axis=0, return_counts=True)
    assert set(map(tuple, found.tolist())) == expected
    assert 65 < counts.min() <= counts.max() < 135


@every_design
def test_the_splits_are_counted_whatever_the_groups_are_called(labels, subjects):
    splits = set()
    for permuted in literal.labellings(labels, subjects):
        splits.add(tuple(permuted.index(label) for label in permuted))
    design = Design.of(np.array(labels), np.array(subjects))
    tolerance = 0.15 if design.is_incomplete else 1e-9  # there the count is approximate
    assert np.exp(design.log_splits()) == pytest.approx(len(splits), rel=tolerance)
