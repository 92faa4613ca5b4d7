"""The picture of a comparison that has no changed edge."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from sklearn_shrinknet import DifferentialGraph, plot
from tests.samples import lost_module, rewired


def test_it_shows_the_changed_modules_in_each_group():
    test = DifferentialGraph(error_level=0.02, n_permutations=199).fit(*lost_module(n=60))
    assert len(test.edges_["source"]) == 0
    ax = plot.plot_network(test, ax=Figure().subplots())
    assert ax.get_yticklabels()[0].get_text().startswith(f"Module {test.modules_['module'][0]}: ")
    for marks, group in zip(ax.collections[1:], "ab", strict=True):
        expected = test.modules_[f"mean_correlation_{group}"][0]
        assert marks.get_offsets()[0, 0] == pytest.approx(expected)


def test_without_any_finding_it_says_that_what_it_shows_is_not_significant():
    X, y = rewired()
    test = DifferentialGraph(n_permutations=99).fit(X.iloc[:, 4:], y)
    ax = plot.plot_network(test, ax=Figure().subplots())
    assert "none is significant" in ax.get_title("left")
    closest = test.gene_names_[np.argmin(test.gene_p_values_)]
    assert f"{closest}: not significant" in [text.get_text() for text in ax.get_yticklabels()]
