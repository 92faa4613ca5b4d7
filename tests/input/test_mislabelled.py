"""The warning of a sample that lies with another group than its own."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sklearn_shrinknet import DifferentialGraph
from sklearn_shrinknet._diagnostics.mislabelled import _positions, mislabelled_samples
from sklearn_shrinknet._input.groups import split_into_groups
from sklearn_shrinknet.preprocessing import ArtefactWarning
from tests.samples import named


def tissues(shift=3.0, n_groups=2, size=30, seed=0):
    """Groups whose means differ in each of 40 genes, by ``shift`` standard deviations or so."""
    random = np.random.default_rng(seed)
    means = shift * random.standard_normal((n_groups, 40)) / np.sqrt(2)
    X = means.repeat(size, axis=0) + random.standard_normal((n_groups * size, 40))
    return X + 8, np.array(list("abc"))[:n_groups].repeat(size)


def suspects(X, y, covariates=None):
    grouped = split_into_groups(X, X, y, covariates)
    order = grouped.order
    found = mislabelled_samples(
        X[order], grouped.standardised, grouped.labels, grouped.classes, order
    )
    return sorted(name for finding in found for name in finding.names)


def test_a_comparison_names_both_samples_of_a_swap():
    X, y = tissues()
    y[[3, 40]] = y[[40, 3]]
    said = "'s40' is labelled 'a' but lies with 'b'; 's3' is labelled 'b' but lies with 'a'"
    with pytest.warns(ArtefactWarning, match=said):
        test = DifferentialGraph(n_permutations=19).fit(named(X), y)
    assert any("X.drop(index=['s40', 's3'])" in finding for finding in test.findings_)


def test_a_wrong_label_among_three_groups():
    X, y = tissues(n_groups=3)
    y[70] = "a"
    assert suspects(X, y) == [70]


@pytest.mark.parametrize("shift", [0, 0.3, 1, 2, 5])
def test_right_labels_raise_no_alarm_however_far_apart_the_groups_are(shift):
    for seed in range(10):
        assert suspects(*tissues(shift, size=15, seed=seed)) == []


def test_a_sample_that_is_like_neither_group_is_not_called_mislabelled():
    X, y = tissues()
    X[3] = X[40] + 4 * np.random.default_rng(1).standard_normal(40)
    assert suspects(X, y) == []


def test_a_batch_among_the_covariates_explains_a_sample():
    X, batch = tissues()
    y = batch.copy()
    y[[3, 4, 40, 41]] = y[[40, 41, 3, 4]]
    assert suspects(X, y) == [3, 4, 40, 41]
    assert suspects(X, y, covariates=(batch == "a")[:, None].astype(float)) == []


def test_positions_are_those_of_leaving_each_sample_out():
    X, y = tissues()
    own, other = X[y == "a"], X[y == "b"].mean(axis=0)
    found = _positions(own - own.mean(axis=0), other - own.mean(axis=0))
    for row, sample in enumerate(own):
        rest = np.delete(own, row, axis=0).mean(axis=0)
        along = (sample - (rest + other) / 2) @ (other - rest) / np.linalg.norm(other - rest)
        expected = [along, np.sum((sample - rest) ** 2), np.sum((sample - other) ** 2)]
        assert_allclose([column[row] for column in found], expected)
