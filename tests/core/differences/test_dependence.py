import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sklearn_shrinknet._core.differences.dependence import Dependence
from sklearn_shrinknet._core.differences.design import Design
from sklearn_shrinknet._core.differences.groups import heterogeneity
from sklearn_shrinknet._core.differences.scores import standardised
from sklearn_shrinknet._core.differences.statistics import averaging
from sklearn_shrinknet._core.differences.subsampling import exchangeable_subsample
from tests.samples import repeated


def test_the_covariances_and_q_are_the_literal_ones():
    random = np.random.default_rng(0)
    design = Design.of(np.arange(30) % 3, np.arange(12).repeat([1, 2, 3, 4] * 3))
    same_subject = design.subjects[:, None] == design.subjects
    of_samples = np.where(design.cells[:, None] == design.cells, 0.5, 0.3 * same_subject)
    np.fill_diagonal(of_samples, 1)
    members = averaging(np.array([design.labels, design.permute(random)]), 3)
    dependence = Dependence(design, 0.5, 0.3)
    covariances = dependence.covariances(members)
    z = random.standard_normal((3, 2, 1))
    weights = 1 / covariances.diagonal(axis1=1, axis2=2).T[:, :, None]
    found = heterogeneity(z, weights, dependence.correlations(members))

    contrasts = np.array([[1, -1, 0], [1, 0, -1]])
    for row in range(2):
        expected = members[:, row] @ of_samples @ members[:, row].T
        assert_allclose(covariances[row], expected)
        differences = contrasts @ z[:, row, 0]
        wald = differences @ np.linalg.solve(contrasts @ expected @ contrasts.T, differences)
        assert found[row, 0] == pytest.approx(wald)


def subsample_of(counts, between=1.5, change=lambda values: values):
    X, y, subjects = repeated(counts, between=between)
    values = standardised(change(X.to_numpy().copy()))
    dependence = Dependence.estimate(Design.of(1 * (y == "b"), subjects), values)
    return exchangeable_subsample(dependence, values, seed=0)


@pytest.mark.parametrize(
    ("counts", "expected"),
    [([(2, 0), (0, 10)], [2, 2]), ([(1, 0), (6, 0), (0, 2), (0, 3)], [1, 3, 1, 3])],
)
def test_the_subsample_has_the_same_sizes_in_all_groups(counts, expected):
    assert_array_equal(np.bincount(subsample_of(counts * 6).dependence.design.cells), expected * 6)


def test_nothing_is_dropped_if_the_sizes_do_not_go_with_the_groups():
    assert len(subsample_of([(2, 0), (9, 0), (0, 3), (0, 8), (5, 0), (0, 5)] * 2).rows) == 64


def test_sizes_are_equalised_without_subject_effects_too():
    assert len(subsample_of([(2, 0), (0, 10)] * 10, between=0).rows) == 40


def test_a_gene_that_varies_in_one_sample_still_varies_in_the_subsample():
    def make_rare(values):
        values[:, :10] = np.eye(len(values))[:, 2:12]
        return values

    assert np.isfinite(subsample_of([(2, 0), (0, 10)] * 6, change=make_rare).values).all()
