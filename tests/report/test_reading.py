"""What a reader could misread, or fail to find."""

import numpy as np
import pandas as pd
import pytest
from axe_playwright_python.base import AXE_SCRIPT

from sklearn_shrinknet import io
from sklearn_shrinknet._output.report.data import samples as sample_data

from .browsing import (
    attributes,
    follow,
    genes_in,
    go,
    heading,
    number,
    overflow,
    rows,
    saved_table,
    search,
    sort_by,
)
from .examples import VIEWS, module_with, network

#: The middle rows of a table are like the others, and would take most of the time.
SERIOUS_VIOLATIONS = """async () => {
    const context = { exclude: ["tbody tr:nth-child(n + 4):not(:last-child)"] };
    const { violations } = await axe.run(context, { resultTypes: ["violations"], preload: false });
    const serious = violations.filter(({ impact }) => ["serious", "critical"].includes(impact));
    return serious.map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
}"""
CLIPPED_NUMBERS = """cells => cells.filter(cell => {
    const frame = cell.closest(".scrolling").getBoundingClientRect();
    return cell.getBoundingClientRect().right > frame.right + 1;
}).map(cell => cell.textContent)"""


def test_counts_of_edges_obey_the_noise_level(example):
    edges = pd.DataFrame(network()[0].graph_.edges_)
    solid = edges[edges["q_value"] <= 0.1]
    page = example("network")
    assert f"12 of {len(solid)}." in page.inner_text(".edges")

    degrees, of_solid = (
        pd.concat([e["source"], e["target"]]).value_counts() for e in (edges, solid)
    )
    gene = (degrees - of_solid)[of_solid.index[of_solid > 1]].idxmax()
    search(page, gene)
    page.get_by_role("button", name="Solid only").click()
    said = (
        f"It has {of_solid[gene]} edges at this noise level. In all it has {degrees[gene]} edges."
    )
    assert said in page.inner_text("#view")
    assert len(rows(page, ".edges")) == of_solid[gene] < degrees[gene]


def test_a_trait_puts_its_largest_effects_first_whatever_their_sign(example):
    page = example("network", "#traits")
    sort_by(page, "#matrix", "weight")
    table = saved_table(page, "#matrix")
    effects = table["weight, effect"]
    assert effects[0] < 0 < effects.max()
    assert effects.abs().is_monotonic_decreasing
    assert rows(page, "#matrix")[0][0].startswith(f"{module_with('g26')}:")


def test_a_module_has_all_its_gene_sets_and_names_its_hub(example, examples_folder):
    fitted, X, _ = network()
    page = example("network", "#module/0")
    enrichment = io.read_results(examples_folder / "network").enrichment
    expected = enrichment.query("module == 0 and q_value <= 0.05")["gene_set"].tolist()
    page.locator("#sets").get_by_text("Show all").click()
    assert [row[0] for row in rows(page, "#sets")] == expected
    assert len(expected) > 10

    membership = pd.Series(fitted.membership_, X.columns)
    differs = [membership[genes].idxmax() != genes[0] for genes in fitted.members_]
    module = differs.index(True)
    go(page, "overview")
    go(page, f"module/{module}")
    assert genes_in(page, "#members")[0] == fitted.hubs_[module]
    assert rows(page, "#members")[0][0].endswith(" hub")
    follow(page, page.locator("#members td a").first)
    assert f"The hub of module {module}" in page.inner_text("#view")


def test_a_module_that_rests_on_a_few_samples_is_marked_everywhere(example, examples_folder):
    fitted, X, _ = network()
    module = module_with("g32")
    squares = fitted.transform(X)[:, module] ** 2
    share = squares[3:5].sum() / squares.sum()
    page = example("network")
    assert attributes(page, ".tile:has(.dominated)", "href") == [f"#module/{module}"]
    follow(page, page.locator("#opening .warnings a"))
    caution = page.locator("#view .warnings")
    assert sorted(caution.locator("a").all_inner_texts()) == ["s3", "s4"]
    assert f"{share:.0%} of its eigengene's variance" in caution.inner_text()

    results = io.read_results(examples_folder / "network")
    marked = results.modules[results.modules["dominant_samples"] != ""]
    assert marked["module"].tolist() == [module]
    assert set(marked["dominant_samples"].item().split(", ")) == {"s3", "s4"}
    assert marked["dominant_share"].item() == pytest.approx(share)


def test_search_finds_all_that_has_a_name_and_says_why_a_gene_was_dropped(example):
    page = example("network")
    search(page, "gappy")
    assert heading(page) == "gappy was dropped"
    assert "among the genes with missing values" in page.inner_text("#view")
    search(page, "rare")
    assert "genes detected in fewer than 5 samples" in page.inner_text("#view")
    search(page, "gapy")
    assert heading(page) == "Nothing is named “gapy”"
    search(page, "module 2")
    assert heading(page).startswith("Module 2: ")
    search(page, "Weight")
    assert page.text_content("#matrix [aria-sort]") == "weight"
    search(page, "s17")
    assert page.locator("text.ringed").all_text_contents() == ["s17"]
    assert rows(page, "#view")[2] == ["=status", network()[2].loc["s17", "=status"]]

    said = "genes detected in fewer than 5 samples (1); genes with missing values (1)"
    assert said in page.text_content("#paragraph")


@pytest.mark.parametrize(("name", "n_links"), [("network", 10), ("comparison", 3)])
def test_the_findings_are_links(example, name, n_links):
    page = example(name)
    addresses = attributes(page, "#found a", "href")
    assert len(addresses) == n_links
    for address in dict.fromkeys(addresses):
        go(page, address[1:])
        assert page.is_hidden("#lost"), address


def test_the_link_to_the_best_association_allows_for_traits_that_are_cut(report, monkeypatch):
    monkeypatch.setattr(sample_data, "MOST_TRAITS", 2)
    fitted, X, traits = network()
    page = report(fitted, X, traits=traits)
    link = page.locator("#found a").last
    trait, module = link.inner_text().split(" with module ")
    follow(page, link)
    assert heading(page).startswith(f"Module {module}: ")
    assert page.inner_text(".chosen button") == trait
    go(page, "samples")
    assert page.locator("#shares th").all_inner_texts()[:2] == ["Trait", "PC1"]


@pytest.mark.parametrize("name", VIEWS)
def test_no_number_is_clipped_on_a_phone(example, name):
    page = example(name, width=340)
    for address in [*VIEWS[name].split(), "overview"]:
        go(page, address)
        assert overflow(page) <= 0, address
        if address != "traits":  # the coloured table of modules against traits scrolls
            assert page.locator("td.number").evaluate_all(CLIPPED_NUMBERS) == [], address


def test_text_has_enough_contrast_on_every_colour_of_a_tile(example):
    script = """() => [BELOW_TO_ABOVE, NONE_TO_ALL].flatMap(stops => [...Array(101).keys()]
        .map(step => colourAlong(stops, step / 100))
        .map(ground => [channelsOf(ground), channelsOf(inkOn(ground))]))"""
    channels = np.array(example("network").evaluate(script)) / 255
    linear = np.where(channels <= 0.04045, channels / 12.92, ((channels + 0.055) / 1.055) ** 2.4)
    luminances = linear @ [0.2126, 0.7152, 0.0722] + 0.05
    assert (luminances.max(axis=1) / luminances.min(axis=1)).min() >= 4.5


def test_a_number_of_a_comparison_is_rounded_once(example, examples_folder):
    page = example("comparison")
    edges = io.read_results(examples_folder / "comparison").edges
    expected = edges[["partial_correlation_negative", "partial_correlation_positive", "q_value"]]
    np.testing.assert_allclose(saved_table(page, "#changed").iloc[:, 3:6], expected, rtol=1e-9)
    shown = [list(map(number, row[2:4])) for row in rows(page, "#changed")]
    assert shown == expected.iloc[:, :2].round(2).to_numpy().tolist()


@pytest.mark.parametrize("name", VIEWS)
def test_an_accessibility_check_finds_nothing_serious(example, name):
    page = example(name)
    page.evaluate(AXE_SCRIPT)
    for address in [*VIEWS[name].split(), "overview"]:
        go(page, address)
        assert page.evaluate(SERIOUS_VIOLATIONS) == [], address
