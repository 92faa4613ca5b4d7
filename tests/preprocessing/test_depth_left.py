"""Counts too low for size factors to level get a warning, whose advice works."""

import numpy as np
import pytest

from sklearn_shrinknet import ShrinkNetGraph
from sklearn_shrinknet.preprocessing import ArtefactWarning, prepare_expression


def unrelated(level):
    random = np.random.default_rng(0)
    means = np.outer(np.geomspace(0.3, 3, 60), level * random.lognormal(0, 0.7, 200))
    return random.poisson(means * random.gamma(8, 1 / 8, means.shape))


def n_edges(X):
    return len(ShrinkNetGraph().fit(X).edges_["source"])


@pytest.mark.parametrize("level", [1, 3, 10])
def test_downsampling_removes_the_false_edges(level):
    counts = unrelated(level)
    with pytest.warns(ArtefactWarning, match="still follow the samples' depth.*Downsample"):
        before = prepare_expression(counts, counts=True)
    totals = counts.sum(axis=1, keepdims=True)
    thinned = np.random.default_rng(1).binomial(counts, totals.min() / totals)
    assert n_edges(prepare_expression(thinned, counts=True)) < n_edges(before) / 2


def test_high_counts_get_no_warning(recwarn):
    prepare_expression(unrelated(100), counts=True)
    assert not recwarn.list
