"""The page of a comparison of groups."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from sklearn_shrinknet import DifferentialGraph
from sklearn_shrinknet._output.report.data import comparison as comparison_data
from sklearn_shrinknet.plot._style import EDGE_COLOURS
from tests.samples import named, rewired

from .browsing import (
    INTRUDERS,
    MARKUP,
    attributes,
    follow,
    genes_in,
    go,
    heading,
    number,
    overflow,
    pixels_of,
    places,
    rows,
    search,
)
from .examples import comparison

LOST_MODULE = [f"g{gene}" for gene in range(12, 22)]


@cache
def compared():
    """The edge g0–g1 is lost and g2–g3 reversed; and a module of ten genes is lost."""
    X, y = rewired()
    random = np.random.default_rng(0)
    factor = random.standard_normal((len(y), 1)) * (y == "a")[:, None]
    X = named(np.hstack([X, 1.5 * factor + random.standard_normal((len(y), 10))]))
    return DifferentialGraph(n_permutations=199).fit(X, y), X, y


def test_a_gene_that_is_constant_in_a_group_is_shown_as_untested(report):
    X, y = rewired()
    X["g4"] = X["g4"].where(y == "a", 0)
    with pytest.warns(UserWarning, match="leaves out 1 gene"):
        test = DifferentialGraph(n_permutations=39).fit(X, y)
    page = report(test, X, y)
    go(page, "gene/4")
    assert "Not tested: it is constant in a group" in page.inner_text("body")
    assert "Standard deviation" in page.inner_text("#levels")


def panel(place):
    return f".panels > div:nth-child({place + 1})"


def test_the_overview_lists_the_modules_genes_and_edges(report):
    test, X, y = compared()
    page = report(test, X, y)
    assert page.inner_text("#found p").startswith("The networks of a (120) and b (90) differ")
    assert "taken to be independent" in page.inner_text("#trust")
    assert page.is_hidden("#noise")
    assert [row[2] for row in rows(page, "#modules")] == test.modules_["change"].tolist()
    assert [row[0] for row in rows(page, "#rewired")][:12] == test.rewired_genes_[:12].tolist()
    edges = pd.DataFrame(test.edges_)
    for row, edge in zip(rows(page, "#changed"), edges.itertuples(), strict=True):
        assert row[:2] == [f"{edge.source} – {edge.target}", edge.change]
        expected = [edge.partial_correlation_a, edge.partial_correlation_b]
        assert list(map(number, row[2:4])) == pytest.approx(expected, abs=0.006)
    go(page, "samples")
    colours = attributes(page, "figure > svg .mark", "fill")
    assert len(set(colours)) == len(set(zip(colours, y, strict=True))) == 2


def test_a_lost_module_shows_its_correlations_in_each_group(report):
    test, X, y = compared()
    page = report(test, X, y)
    follow(page, page.locator("#modules tr", has_text="lost").locator("a"))
    genes = genes_in(page, "#members")
    assert sorted(genes) == LOST_MODULE
    for place, group in enumerate("ab"):
        expected = X.loc[y == group, genes].corr().to_numpy()
        pixels = pixels_of(page, f"{panel(place)} image").reshape(10, 10, 4)
        warmth = (pixels[:, :, 0] - pixels[:, :, 2])[~np.eye(10, dtype=bool)].mean()
        assert warmth > 120 if group == "a" else abs(warmth) < 20
        shown = page.inner_text(f"{panel(place)} .note").split()[-1]
        assert number(shown) == pytest.approx((expected.sum() - 10) / 90, abs=0.03)


def test_a_rewired_gene_has_the_same_neighbours_in_both_groups(report):
    test, X, y = compared()
    page = report(test, X, y)
    search(page, "g2")
    neighbour, _, _, change, *plain = rows(page, "#links")[0]
    assert (neighbour, change.split(",")[0]) == ("g3", "reversed from “a” to “b”")
    expected = [X["g2"][y == group].corr(X["g3"][y == group]) for group in "ab"]
    assert list(map(number, plain)) == pytest.approx(expected, abs=0.03)
    assert attributes(page, f"{panel(0)} .node", "href") == attributes(
        page, f"{panel(1)} .node", "href"
    )
    best_lines = [
        attributes(page, f"#neighbours {panel(place)} line", "stroke")[-1] for place in (0, 1)
    ]
    assert best_lines == [EDGE_COLOURS["positive"], EDGE_COLOURS["negative"]]

    search(page, next(gene for gene in test.rewired_genes_ if gene in LOST_MODULE))
    page.get_by_label("Lines show").select_option(label="marginal correlation")
    widths = [
        attributes(page, f"#neighbours {panel(place)} line", "stroke-width") for place in (0, 1)
    ]
    before, after = np.array(widths, dtype=float).mean(axis=1)
    assert before > 2 * after


def test_a_rewired_gene_shows_its_samples_against_a_neighbour(report):
    test, X, y = compared()
    page = report(test, X, y)
    assert {row[0]: row[-1] for row in rows(page, "#rewired")}["g2"] == "g3"
    search(page, "g2")
    assert page.inner_text("#measured h3") == "Against g3"
    for place, group in enumerate("ab"):
        across, up = places(page, f"#measured {panel(place)} .mark").T
        assert np.corrcoef(across, X["g2"][y == group])[0, 1] > 0.999
        assert np.corrcoef(up, X["g3"][y == group])[0, 1] > 0.999


def test_any_gene_and_module_shows_its_levels(report):
    test, X, y = compared()
    page = report(test, X, y)
    means = X.groupby(y).mean()
    deviations = X.groupby(y).std()
    search(page, "g9")
    _, mean, deviation = rows(page, "#levels")
    expected = [*means["g9"], *deviations["g9"]]
    assert list(map(number, mean[1:] + deviation[1:])) == pytest.approx(expected, abs=0.011)
    go(page, "module/0")
    gene = genes_in(page, "#members")[0]
    shown = rows(page, "#members")[0][1:5]
    assert list(map(number, shown)) == pytest.approx([*means[gene], *deviations[gene]], abs=0.011)


def test_a_changed_edge_shows_the_samples_behind_it(report):
    test, X, y = compared()
    page = report(test, X, y)
    follow(page, page.locator("#changed").get_by_text("g0 – g1"))
    edge = pd.DataFrame(test.edges_).set_index(["source", "target"]).loc["g0", "g1"]
    for place, group in enumerate("ab"):
        across, up = places(page, f"#measured {panel(place)} .mark").T
        assert np.corrcoef(across, X["g0"][y == group])[0, 1] > 0.999
        assert np.corrcoef(up, X["g1"][y == group])[0, 1] > 0.999
        names = page.locator(f"#measured {panel(place)} .mark title").all_text_contents()
        assert names == X.index[y == group].tolist()
        tested = np.corrcoef(places(page, f"#tested {panel(place)} .mark").T)[0, 1]
        assert tested == pytest.approx(edge[f"partial_correlation_{group}"], abs=0.02)


def test_what_the_page_leaves_out_is_said(report, monkeypatch):
    monkeypatch.setattr(comparison_data, "MOST_SCATTERS", 1)
    monkeypatch.setattr(comparison_data, "MOST_POINTS", 100)
    page = report(*compared())
    go(page, "edge/0")
    assert page.locator("#measured .mark").count() == 100 + 90
    assert "100 of 120, chosen at random, in “a”" in page.inner_text("#measured")
    go(page, "edge/1")
    assert "the samples of the best 1 edge only" in page.inner_text("#view")
    page = report(compared()[0])
    for address in ("edge/0", "module/0"):
        go(page, address)
        assert "without the values" in page.inner_text("#view")
    search(page, "g2")
    assert rows(page, "#links")[0][0] == "g3"


def test_a_technical_difference_is_named_beside_its_genes(report):
    X, y = rewired()
    X.loc[(y == "b") & (X["g1"] < 8.3), "g1"] = 0
    page = report(DifferentialGraph(n_permutations=199).fit(X, y), X, y)
    assert page.inner_text("#trust p").startswith("Caution: the groups differ in their zeros")
    assert {row[0]: row[-1] for row in rows(page, "#rewired")}["g1"] == "zeros"
    search(page, "g1")
    assert "differ in the zeros of g1" in page.inner_text("#view .warnings")


def test_three_groups_with_hostile_names_on_a_narrow_window(report):
    X, y = rewired((60, 60, 90))
    X = X.set_axis([*MARKUP, *X.columns[len(MARKUP) :]], axis=1)
    labels = [MARKUP[0], MARKUP[1], MARKUP[2] + "W" * 80]
    y = pd.Series(y, X.index).map(dict(zip("abc", labels, strict=True)))
    y = y.astype(pd.CategoricalDtype(labels))
    page = report(DifferentialGraph(n_permutations=199).fit(X, y), X, y, width=360)
    assert rows(page, "#changed")[0][1].endswith(f"to “{labels[2]}”")
    for address in ("gene/2", "module/0", "samples", "methods", "overview", "edge/0"):
        go(page, address)
        assert page.locator(INTRUDERS).count() == 0, address
        assert overflow(page) <= 0, address
    assert heading(page) == f"{MARKUP[2]} – {MARKUP[3]}"
    titles = page.locator("#measured h4").all_text_contents()
    assert titles == [f"Group “{label}”" for label in labels]


def test_finding_nothing_is_not_taken_for_sameness(report):
    X, y = rewired()
    X = X.iloc[:, 4:]
    page = report(DifferentialGraph(n_permutations=99).fit(X, y), X, y)
    assert "are not shown to differ" in page.inner_text("#found")
    assert "does not show that nothing changed" in page.inner_text("#trust")
    assert rows(page, "#rewired") == rows(page, "#changed") == []


def test_each_correlation_says_whether_it_is_of_values_or_of_normal_scores(example):
    _, X, y = comparison()
    page = example("comparison")
    follow(page, page.locator("#changed").get_by_text("g2 – g3"))
    said = page.inner_text(f"#measured {panel(0)} .note")
    follow(page, page.locator("#view h2 a").first)
    in_table = next(row for row in rows(page, "#links") if row[0] == "g3")[4]
    of_values = X["g2"][y == "negative"].corr(X["g3"][y == "negative"])
    assert said == f"Correlation of these values {of_values:.2f}; of their normal scores {in_table}"
    assert number(in_table) > of_values + 0.05
    assert "normal scores" in page.inner_text("#links")


def test_the_most_changed_edge_of_every_gene_is_the_one_that_is_plotted(example):
    page = example("comparison")
    most_changed = [row[4] for row in rows(page, "#rewired")]
    addresses = attributes(page, "#rewired td:first-child a", "href")
    assert len(addresses) > 8
    for address, neighbour in zip(addresses, most_changed, strict=True):
        go(page, address[1:])
        assert page.inner_text("#measured h3") == f"Against {neighbour}"


def test_the_overview_shows_the_cautions_of_modules_and_edges(example):
    page = example("comparison")
    lost = next(row for row in rows(page, "#modules") if row[2] == "lost")
    assert lost[-1] == f"zeros in 1 of {lost[1]}"
    assert {row[0]: row[-1] for row in rows(page, "#changed")}["g0 – g1"] == "zeros in 1 of 2"
    assert "Affected genes are in 1 of " in page.inner_text("#trust")


def test_several_changed_edges_are_drawn_and_no_key_uses_the_groups_names(example):
    test, _, _ = comparison()
    page = example("comparison")
    assert len(rows(page, "#changed")) == len(test.edges_["source"]) >= 3
    assert page.locator("figure line.edge").count() >= 2
    search(page, "g2")
    assert page.locator("#neighbours h4").all_inner_texts() == [
        "Group “negative”",
        "Group “positive”",
    ]
    key = page.inner_text("#neighbours figcaption")
    assert "partial correlation above 0" in key
    assert "negative" not in key


def test_a_swapped_label_is_named_on_the_page(report):
    X, y = rewired((30, 30))
    X = X.add(5.0 * (y == "b"), axis=0)
    y[0] = "b"
    page = report(DifferentialGraph(n_permutations=19).fit(X, y), X, y)
    assert "'s0' is labelled 'b' but lies with 'a'" in page.inner_text("#opening .warnings")
