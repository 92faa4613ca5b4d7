"""Sorting, saving and copying; and addresses that can be sent, and returned to."""

from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread

from sklearn_shrinknet._output.files.tables import as_cell

from .browsing import (
    after_navigation,
    copied,
    follow,
    genes_in,
    go,
    number,
    rows,
    saved,
    saved_table,
    sort_by,
)
from .examples import AWKWARD, VIEWS, network

#: Clicks each heading of each table, and lists the columns of numbers that do not end up in order.
UNSORTED_COLUMNS = r"""() => [...document.querySelectorAll("#view thead th")].filter(heading => {
    heading.querySelector("button").click();
    const sign = { ascending: 1, descending: -1 }[heading.getAttribute("aria-sort")];
    if (!heading.matches(".number")) return !sign;
    const isEffect = /its size/.test(heading.title) || heading.matches("#matrix [title]");
    const numbers = [...heading.closest("table").tBodies[0].rows]
        .map(row => row.cells[heading.cellIndex].textContent.replace("−", "-").replace("<1%", "0"))
        .map(parseFloat).filter(value => !isNaN(value))
        .map(value => isEffect ? Math.abs(value) : value);
    return numbers.some((value, row) => row && !(sign * (value - numbers[row - 1]) >= 0));
}).map(heading => heading.textContent)"""


def texts_of(path):
    return [text.text for text in ElementTree.parse(path).iterfind(".//{*}text")]


@pytest.mark.parametrize("name", VIEWS)
def test_every_table_sorts_and_saves_and_every_view_has_its_own_title(example, name):
    page = example(name)
    titles = {page.title()}
    addresses = VIEWS[name].split()
    n_tables = 0
    for address in [*addresses, "overview"]:
        go(page, address)
        titles.add(page.title())
        assert page.evaluate(UNSORTED_COLUMNS) == [], address
        n_here = page.locator("table").count()
        assert page.get_by_text("Save as TSV").count() == n_here, address
        n_tables += n_here
    assert n_tables >= 5
    assert len(titles) == len(addresses) + 1


def test_a_table_sorts_and_saves_all_its_rows_and_not_only_those_shown(example):
    edges = pd.DataFrame(network()[0].graph_.edges_)
    page = example("network", "#edges")
    assert len(rows(page, ".edges")) == 50 < len(edges)
    first = rows(page, ".edges")[0]
    for _ in range(2):
        sort_by(page, ".edges", "Strength")
    assert number(rows(page, ".edges")[0][2]) == round(edges["strength"].min(), 2)

    _, path = saved(page, page.get_by_text("Save as TSV"))
    table = pd.read_csv(path, sep="\t")
    expected = edges.sort_values("strength")
    assert table["Gene"].tolist() == expected["source"].map(as_cell).tolist()
    assert table["Partner"].tolist() == expected["target"].map(as_cell).tolist()
    assert {"'=1+1", "' @SUM(A1)", "''quoted", AWKWARD[3]} <= set(table["Gene"])
    np.testing.assert_allclose(table["Strength"], expected["strength"], rtol=1e-5)
    np.testing.assert_allclose(table["Chance of noise"], expected["noise_probability"], rtol=1e-5)
    sort_by(page, ".edges", "Strength")
    assert rows(page, ".edges")[0] == first

    go(page, "traits")
    assert "'=status: well, effect" in saved_table(page, "#matrix")


def test_a_modules_genes_copy_as_a_list(example):
    members = network()[0].members_[0]
    page = example("network", "#module/0")
    assert len(genes_in(page, "#members")) < len(members)
    pasted = copied(page, page.get_by_text("Copy the genes")).split("\n")
    assert pasted[0].removeprefix("'") == members[0]
    assert len(pasted) == len(members)
    assert {"'=1+1", "g17"} <= set(pasted)


def test_saved_figures_stand_alone_and_keep_names_as_text(example):
    page = example("network", "#module/0?noise=10")
    files = dict(saved(page, button) for button in page.get_by_text("Save as SVG").all())
    assert len(files) == 3
    assert all(name.startswith("A-cohort-1_") for name in files)
    assert all(
        name.removesuffix(".svg").replace("-", "").replace("_", "").isalnum() for name in files
    )
    drawn, _, heat_map = map(texts_of, files.values())
    assert drawn[0].startswith("Network of module 0 (")
    assert "with up to 10% noise" in " ".join(drawn)
    assert {"A <cohort>/1", "partial correlation above 0", *AWKWARD} <= set(drawn)
    assert "3 standard deviations from the gene's mean" in heat_map
    assert not any("s17" in path.read_text("utf-8") for path in list(files.values())[:2])

    name, path = saved(page, page.get_by_text("Save as PNG").last)
    pixels = imread(path, "png")
    assert name == list(files)[2].replace(".svg", ".png")
    assert pixels[..., 3].min() == 1
    assert (pixels[..., 0] - pixels[..., 2] > 0.2).mean() > 0.05  # the heat map's warm cells


def test_a_saved_figure_of_a_comparison_names_its_groups(example):
    page = example("comparison", "#edge/0")
    files = dict(saved(page, button) for button in page.get_by_text("Save as SVG").all())
    assert len(files) == 2
    for path in files.values():
        assert {"Group “negative”", "Group “positive”"} <= set(texts_of(path))


def test_a_link_carries_the_choices(example):
    page = example("network")
    page.get_by_label("Colour by").select_option(label="weight")
    page.get_by_role("button", name="Solid only").click()
    go(page, "module/0")
    page.get_by_role("button", name="age").click()
    page.get_by_label("Order the samples by").select_option(label="=status")
    shown = page.inner_text("#view")

    page = example("network", f"#{page.url.split('#')[1]}")
    assert page.input_value("#noise-level") == "10"
    assert page.inner_text("#view") == shown
    assert page.inner_text(".chosen button") == "age"
    go(page, "overview")
    assert page.inner_text("#modules option:checked") == "weight"


def test_back_returns_to_the_place_with_what_was_expanded_and_sorted(example):
    page = example("network", "#edges")
    page.locator(".actions button").first.click()
    sort_by(page, ".edges", "Genes")
    shown = rows(page, ".edges")
    link = page.locator(".edges tbody tr").nth(55).locator("a").first
    link.scroll_into_view_if_needed()
    place = page.evaluate("scrollY")
    follow(page, link)
    page.get_by_role("button", name="Solid only").click()
    after_navigation(page, page.go_back)
    assert rows(page, ".edges") == shown
    assert page.evaluate("scrollY") == place > 500


def test_an_address_that_names_nothing_says_so(example):
    page = example("network")
    for address in ["module/99", "module/0/9", "gene/-1", "gene/1/2", "constructor", "search/%"]:
        go(page, address)
        assert page.is_visible("#map"), address
        assert f"nothing at the address “#{address}”" in page.inner_text("#lost")
    go(page, "edges?noise=999")
    assert "does not offer “noise=999”" in page.inner_text("#lost")
    go(page, "gene/1")
    assert page.is_hidden("#lost")
