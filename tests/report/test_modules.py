"""The map, and the views of a family, a module and a gene."""

from functools import cache
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from sklearn_shrinknet import GeneModules
from tests.samples import named

from .browsing import (
    after_navigation,
    attributes,
    cohort,
    follow,
    genes_in,
    go,
    heading,
    module_of,
    modules,
    number,
    pixels_of,
    rows,
    search,
)

SETS = {"Oestrogen response": [f"g{gene}" for gene in range(20, 26)], "Other": ["g0", "g40", "g41"]}


@cache
def many_modules():
    """A family of twelve modules, five families of two, and sixty lone modules."""
    random = np.random.default_rng(0)
    programmes = random.standard_normal((150, 66)).repeat([12, *[2] * 5, *[1] * 60], axis=1)
    factors = programmes + 0.8 * random.standard_normal(programmes.shape)
    X = factors.repeat([20, *[4] * 81], axis=1)
    return GeneModules().fit(named(X + 0.3 * random.standard_normal(X.shape)))


def overlap(one, other):
    across = min(box["x"] + box["width"] for box in (one, other)) - max(one["x"], other["x"])
    down = min(box["y"] + box["height"] for box in (one, other)) - max(one["y"], other["y"])
    return across > 0.5 and down > 0.5


def test_the_map_has_a_named_tile_for_each_module_within_its_family(report):
    page = report(modules(), gene_sets=SETS)
    tiles = page.locator("#map .tile")
    assert tiles.count() == modules().n_modules_
    boxes = [tile.bounding_box() for tile in tiles.all()]
    assert not any(overlap(*pair) for pair in combinations(boxes, 2))
    assert "Oestrogen response" in page.inner_text(f".tile[href='#module/{module_of('g20')}']")
    assert modules().hubs_[0] in page.inner_text(".tile[href='#module/0']")

    assert "Of the modules, 2 form one family." in page.inner_text("#found")
    assert "some genes would fall into other modules" in page.inner_text("#trust")

    kin = np.flatnonzero(modules().families_ == 0).tolist()
    assert {module_of("g0"), module_of("g12")} <= set(kin)
    assert page.locator(".family:has([href='#family/0']) .tile").count() == len(kin)
    follow(page, page.locator("[href='#family/0']"))
    sizes = [str(len(modules().members_[module])) for module in kin]
    assert [row[1] for row in rows(page, "#view")] == sizes
    in_key = attributes(page, ".legend .dot", "style")
    assert attributes(page, "#view td .dot", "style") == in_key
    assert len(set(in_key)) == len(kin)


def test_a_family_says_if_the_map_leaves_out_some_of_its_modules(report):
    fitted = many_modules()
    page = report(fitted)
    in_all = np.bincount(fitted.families_)
    on_map = np.bincount(fitted.families_[:60], minlength=len(in_all))
    cut = np.flatnonzero((on_map > 0) & (on_map < in_all))
    assert len(cut)
    for family in cut:
        caption = page.inner_text(f"[href='#family/{family}'] small")
        assert caption == f"Family {family} ({on_map[family]} of {in_all[family]})"


@pytest.mark.parametrize("width", [360, 1300])
def test_a_large_map_starts_with_the_largest_and_leaves_space_for_every_name(report, width):
    page = report(many_modules(), width=width)
    n_modules = many_modules().n_modules_
    assert set(attributes(page, ".tile", "href")) == {f"#module/{module}" for module in range(60)}
    page.get_by_role("button", name="Show all modules").click()
    assert page.locator(".tile:focus").count() == 1
    addresses = attributes(page, ".tile", "href")
    assert sorted(addresses) == sorted(f"#module/{module}" for module in range(n_modules))
    script = "tiles => tiles.map(tile => [tile.offsetWidth, tile.offsetHeight])"
    narrowest, lowest = np.min(page.locator(".tile").evaluate_all(script), axis=0)
    assert narrowest >= 80
    assert lowest >= 32


def test_a_module_has_its_network_members_and_gene_sets(report):
    module = module_of("g20")
    page = report(modules(), gene_sets=SETS)
    follow(page, page.locator(f".tile[href='#module/{module}']"))
    assert heading(page).startswith(
        f"Module {module}: Oestrogen response ({modules().hubs_[module]}"
    )

    membership = pd.Series(modules().membership_, cohort()[0].columns)
    hub, *others = modules().members_[module]
    expected = membership[[hub, *membership[others].sort_values(ascending=False).index]]
    genes = genes_in(page, "#members")
    values = [row[1] for row in rows(page, "#members")]
    assert genes == expected.index.tolist()
    assert list(map(number, values)) == pytest.approx(expected.tolist(), abs=0.006)
    assert rows(page, "#sets")[0][:2] == ["Oestrogen response", "6 of 6"]

    edges = pd.DataFrame(modules().graph_.edges_)
    within = edges["source"].isin(genes) & edges["target"].isin(genes)
    assert page.locator("line.edge").count() == within.sum()
    boxes = [node.bounding_box() for node in page.locator(".node").all()]
    assert len(boxes) == len(genes)
    assert not any(overlap(*pair) for pair in combinations(boxes, 2))
    follow(page, page.locator(".node").first)
    assert heading(page) == genes[0]
    after_navigation(page, page.go_back)
    assert heading(page).startswith(f"Module {module}")


def test_the_heat_map_has_each_genes_values_in_the_order_of_the_eigengene(report):
    X, traits = cohort()
    page = report(modules(), X, traits=traits)
    go(page, "module/0")
    names = "#expression .sample title"
    samples = page.locator(names).all_text_contents()
    eigengene = pd.Series(modules().transform(X)[:, 0], X.index)
    assert eigengene[samples].diff().min() > -0.03

    genes = genes_in(page, "#members")
    pixels = pixels_of(page, "#expression image").reshape(-1, len(X), 4)
    warmth = pixels[:, :, 0] - pixels[:, :, 2]
    for row, gene in zip(warmth, genes, strict=True):
        assert np.corrcoef(row, X.loc[samples, gene])[0, 1] > 0.98

    page.get_by_label("Order the samples by").select_option(label="site")
    sites = [text.split(": ")[1] for text in page.locator(names).all_text_contents()]
    assert sites == sorted(traits["site"])


def test_a_search_opens_a_gene_but_never_one_that_is_only_like_it(report):
    page = report(modules(), gene_sets=SETS)
    search(page, " G14")
    assert heading(page) == "g14"
    edges = pd.DataFrame(modules().graph_.edges_)
    own = edges[(edges["source"] == "g14") | (edges["target"] == "g14")]
    neighbours = {*own["source"], *own["target"]} - {"g14"}
    assert {row[0] for row in rows(page, ".edges")} == neighbours
    search(page, "85")
    assert heading(page) == "Nothing is named “85”"
    assert genes_in(page, "#view") == ["g85"]
    search(page, "oestrogen")
    follow(page, page.locator("#view td a"))
    assert heading(page).startswith(f"Module {module_of('g20')}: Oestrogen response")
