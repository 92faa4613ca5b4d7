"""The pictures of modules, traits and doubtful edges say what the tables say."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

from sklearn_shrinknet import GeneModules, plot
from sklearn_shrinknet.model_selection import EdgeReliability
from sklearn_shrinknet.plot import _modules
from tests.samples import chain, modular

FITTED = GeneModules().fit(modular()[0])


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def test_a_table_of_100_modules_and_30_traits_is_legible():
    random = np.random.default_rng(0)
    pairs = [range(100), [f"$trait_{number}$" for number in range(30)]]
    table = pd.MultiIndex.from_product(pairs, names=["module", "trait"]).to_frame(index=False)
    table = table.assign(effect=random.uniform(-1, 1, 3000), p_value=random.random(3000))
    ax = plot.plot_traits(table.assign(q_value=5 * table["p_value"]))
    ax.figure.draw_without_rendering()

    rows = ax.get_yticklabels()
    assert len(rows) == 100
    assert min(text.get_fontsize() for text in [*rows, *ax.get_xticklabels(), *ax.texts]) >= 7
    assert not any(a.get_window_extent().overlaps(b.get_window_extent()) for a, b in pairwise(rows))
    clear = table["effect"][table["p_value"] <= 0.01]
    assert [float(text.get_text().replace("−", "-")) for text in ax.texts] == list(clear.round(2))


def test_a_tile_has_its_gene_set_and_its_hubs():
    ax = plot.plot_modules(FITTED, gene_sets={"$second$": FITTED.members_[1]})
    texts = [text.get_text() for text in ax.texts]
    name = texts[texts.index("Module 1 (8 genes)") + 1]
    assert name.splitlines() == ["$second$", ", ".join(FITTED.members_[1][:3])]


def test_of_too_many_modules_the_largest_are_drawn(monkeypatch):
    monkeypatch.setattr(_modules, "_MOST_TILES", 2)
    ax = plot.plot_modules(FITTED)
    assert ax.get_title("left") == "3 modules, with 25 of the 31 genes; the 2 largest are drawn"
    assert len(ax.patches) == 2


def test_solid_edges_come_first_and_doubtful_ones_are_faint():
    graph = EdgeReliability().fit(chain(36, 60, link=0.55))
    n_solid = np.count_nonzero(graph.edges_["q_value"] <= 0.1)
    n_doubtful = len(graph.edges_["q_value"]) - n_solid
    assert min(n_solid, n_doubtful) > 0

    ax = plot.plot_network(graph)
    lines = ax.collections[0]
    dashed = [dashes is not None for _, dashes in lines.get_linestyles()]
    assert dashed == [True] * n_doubtful + [False] * n_solid
    assert lines.get_alpha()[:n_doubtful].max() < lines.get_alpha()[n_doubtful:].min()
    assert "doubtful" in ax.get_legend().get_texts()[-1].get_text()

    first_few = plot.plot_network(graph, max_edges=n_solid).collections[0]
    assert all(dashes is None for _, dashes in first_few.get_linestyles())


def test_a_panel_holds_only_members_though_some_have_no_edge():
    modules = GeneModules().fit(modular(60)[0])
    drawn = {text.get_text() for text in plot.plot_network(modules, max_genes=15).texts}
    assert drawn >= set(modules.members_[2])
