"""The edges: how strong, which sign, how likely noise; and the control for the noise level."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from sklearn_shrinknet import ShrinkNetGraph
from sklearn_shrinknet._output.report.data import network as edge_data
from sklearn_shrinknet.model_selection import EdgeReliability

from .browsing import attributes, cohort, go, number, rows, search


@cache
def noisy():
    """So few samples, and so lax a rule, that half of its edges are doubtful."""
    return EdgeReliability(ShrinkNetGraph(error_level=0.5), n_splits=1).fit(cohort()[0][:40])


@pytest.fixture
def edges():
    table = pd.DataFrame(noisy().edges_)
    table["pair"] = table["source"] + " – " + table["target"]
    table["doubtful"] = table["q_value"] > 0.1
    assert 12 < (~table["doubtful"]).sum() < len(table) - 2
    return table.sort_values(["doubtful", "strength"], ascending=[True, False])


def listed_edges(page):
    more = page.get_by_role("button", name="Show all")
    if more.count():
        more.click()
    return rows(page, ".edges")


def test_the_first_lines_say_how_many_edges_are_noise_and_what_the_test_misses(report, edges):
    page = report(noisy())
    headline = page.inner_text("#found p")
    assert headline.startswith(f"Found {len(edges)} edges, of which about ")
    assert f"{noisy().noise_share_:.0%} are expected to be noise" in headline
    assert f"{(~edges['doubtful']).sum()} are solid" in headline
    assert "Indirect associations" in page.inner_text("#trust")
    assert "batch effect" in page.inner_text("#trust")
    assert [row[0] for row in rows(page, ".edges")] == edges["pair"][:12].tolist()


def test_an_edge_has_three_numbers_and_is_faint_if_doubtful(report, edges):
    page = report(noisy())
    go(page, "edges")
    pairs, _, strengths, signs, chances = zip(*listed_edges(page), strict=True)
    assert list(pairs) == edges["pair"].tolist()
    assert list(map(number, strengths)) == pytest.approx(edges["strength"].tolist(), abs=0.06)
    assert [sign == "positive" for sign in signs] == (edges["sign"] > 0).tolist()
    expected = (100 * edges["noise_probability"]).tolist()
    assert list(map(number, chances)) == pytest.approx(expected, abs=1)
    faint = [style == "faint" for style in attributes(page, ".edges tbody tr", "class")]
    assert faint == edges["doubtful"].tolist()
    assert "null" not in page.text_content("main")


def test_the_control_keeps_the_edges_up_to_a_q_value(report, edges):
    page = report(noisy())
    go(page, "edges")
    page.press("#noise-level", "Home")
    for level, n_presses in [(1, 0), (4, 3), (10, 6)]:
        for _ in range(n_presses):
            page.press("#noise-level", "ArrowRight")
        kept = edges[edges["q_value"] <= level / 100]
        assert [row[0] for row in listed_edges(page)] == kept["pair"].tolist()
        assert f"Up to {level}%: {len(kept)} edges" in page.inner_text("#noise-count")
        assert f"hides {len(edges) - len(kept)} edges" in page.inner_text(".edges")
    page.press("#noise-level", "End")
    assert len(listed_edges(page)) == len(edges)
    assert f"about {edges['noise_probability'].sum():.0f} (" in page.inner_text("#noise-count")


def test_pictures_draw_doubtful_edges_faintly_and_obey_the_control(report, edges):
    gene = edges["source"].iloc[-1]
    own = edges[(edges["source"] == gene) | (edges["target"] == gene)]
    page = report(noisy())
    search(page, gene)
    opacities = sorted(map(float, attributes(page, "line.edge", "stroke-opacity")))
    assert [opacity < 0.3 for opacity in opacities] == own["doubtful"].tolist()[::-1]
    page.get_by_role("button", name="Solid only").click()
    assert page.input_value("#noise-level") == "10"
    assert page.locator("line.edge").count() == (~own["doubtful"]).sum()
    go(page, "overview")
    assert page.locator("line.edge").count() > 12
    assert page.locator("line.edge.faint").count() == 0
    page.get_by_role("button", name="All edges").click()
    assert page.locator("line.edge.faint").count() > 0


@pytest.mark.parametrize(
    ("graph", "n_samples", "said"),
    [(ShrinkNetGraph(), 90, "was not estimated"), (EdgeReliability(), 11, "so few samples")],
)
@pytest.mark.filterwarnings("ignore:.*too few")
def test_without_an_estimate_no_chance_is_shown(report, graph, n_samples, said):
    page = report(graph.fit(cohort()[0].iloc[:n_samples, :26]))
    assert said in page.inner_text("#trust")
    assert page.is_hidden("#noise")
    assert page.locator(".edges th").all_inner_texts() == ["Genes", "Strength", "Sign"]


def test_a_thinned_page_says_so_and_still_counts_all_edges(report, edges, monkeypatch):
    monkeypatch.setattr(edge_data, "MOST_EDGES", 40)
    page = report(noisy())
    go(page, "edges")
    pairs = [row[0] for row in listed_edges(page)]
    assert pairs[:20] == edges["pair"][:20].tolist()
    assert f"holds 40 of the {len(edges)} edges" in page.inner_text("#view")
    assert f"All {len(edges)} edges" in page.inner_text("#noise-count")


def test_dependent_samples_withdraw_the_advice_to_rely_on_solid_edges(report):
    random = np.random.default_rng(0)
    X = random.standard_normal((30, 300)).repeat(3, axis=0)
    X += 0.8 * random.standard_normal(X.shape)  # too unlike to be duplicates
    with pytest.warns(UserWarning, match="not independent"):
        page = report(EdgeReliability(n_splits=1).fit(X))
    assert page.inner_text("#trust p").startswith("Do not rely")
    assert page.is_visible(".warnings")
