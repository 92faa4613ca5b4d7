"""Pictures keep names as text, and say what the fit says."""

from itertools import combinations

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.colors import to_hex
from numpy.testing import assert_allclose

from sklearn_shrinknet import ShrinkNetGraph, plot
from sklearn_shrinknet.baselines import GeneNetGraph
from sklearn_shrinknet.datasets import load_pbmc
from tests.samples import chain, named, pairs_of

NAMES = ["=SUM(A1)", "+1", "-x", "@y", "a<b&c", r"$\nonsense{$", "'quoted", "007"]
GRAPH = ShrinkNetGraph().fit(named(chain(300, 8)).set_axis(NAMES, axis=1))
BLOOD = ShrinkNetGraph().fit(load_pbmc(as_frame=True).data)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def test_the_network_shows_names_signs_and_strengths():
    ax = plot.plot_network(GRAPH)
    ax.figure.canvas.draw()
    assert {text.get_text() for text in ax.texts} == set(NAMES)
    lines = ax.collections[0]
    colours = [to_hex(colour) for colour in lines.get_colors()[::-1]]
    signs = GRAPH.edges_["sign"][np.argsort(-GRAPH.edges_["strength"])]
    assert colours == [{1: "#d55e00", -1: "#0072b2"}[sign] for sign in signs]
    assert np.all(np.diff(lines.get_linewidths()) > 0)


@pytest.mark.parametrize("max_edges", [25, 300])
def test_labels_do_not_overlap_and_the_layout_repeats(max_edges):
    ax, again = (plot.plot_network(BLOOD, max_edges=max_edges) for _ in range(2))
    assert [text.get_position() for text in ax.texts] == [
        text.get_position() for text in again.texts
    ]
    ax.figure.canvas.draw()
    boxes = [text.get_window_extent() for text in ax.texts]
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))
    assert ax.get_title("left").startswith(
        "205 edges" if max_edges > 205 else "The 25 strongest of 205"
    )


def test_an_empty_graph():
    empty = ShrinkNetGraph(max_edges=0).fit(chain(10, 4))
    assert plot.plot_network(empty).texts[0].get_text() == "No edges among 4 genes"
    assert len(plot.plot_adjacency(empty).collections[0].get_offsets()) == 0


@pytest.mark.parametrize("reorder", [True, False])
def test_adjacency(reorder):
    ax = plot.plot_adjacency(GRAPH, reorder=reorder)
    ax.figure.canvas.draw()
    labels = [text.get_text() for text in ax.get_xticklabels()]
    drawn = {
        frozenset((labels[int(x)], labels[int(y)])) for x, y in ax.collections[0].get_offsets()
    }
    assert drawn == set(map(frozenset, pairs_of(GRAPH)))


def test_figure_one():
    left, right = pyplot.subplots(1, 2)[1]
    assert plot.plot_convergence(BLOOD, ax=left) is left
    assert_allclose(left.lines[-1].get_ydata(), BLOOD.lower_bounds_[2:].mean(axis=1))
    x, density = plot.plot_global_prior(BLOOD, ax=right).lines[0].get_data()
    a, b = BLOOD.global_prior_
    assert x[density.argmax()] == pytest.approx((a - 1) / b, rel=0.03)
    with pytest.raises(TypeError, match="GeneNetGraph"):
        plot.plot_convergence(GeneNetGraph(error_level=0.5).fit(chain(60, 12)))


def test_roc():
    ax = plot.plot_roc({"_a $\\b$": ([0, 0.2], [0, 0.7])}, points={"_a $\\b$": (0.01, 0.3)})
    ax.figure.canvas.draw()
    assert ax.get_legend().get_texts()[0].get_text() == "_a $\\b$"
    assert [line.get_ydata()[-1] for line in ax.lines] == [0.7, 0.3]
