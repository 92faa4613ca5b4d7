"""Drive the report in a real browser. Without Chromium on the PATH, that is skipped."""

import os
import shutil

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

from sklearn_shrinknet import DifferentialGraph, GeneModules, ShrinkNetGraph, io
from sklearn_shrinknet._report import data
from tests.samples import modular, rewired

CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
#: The first is a hub in the first module.
MARKUP = ["<img src=x onerror=a()>", "</script><!--", '<a href="x">&amp;</a>', "$x^2$ <b>"]
X = modular()[0]
X = X.rename(columns=dict(zip(GeneModules().fit(X).members_[0], MARKUP, strict=False)))
MODULES = GeneModules().fit(X)
SETS = {"<i>second</i>": list(X.columns[12:20])}


@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None and not os.environ.get("CI"):
        pytest.skip("no Chromium was found, so the report is not tried in a browser")
    quiet = [
        "--disable-gpu",
        "--disable-quic",
        "--disable-background-networking",
        "--disable-component-update",
    ]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=quiet)


@pytest.fixture
def visit(browser):
    """Open a file; afterwards, require that the page asked for nothing and logged no error."""
    page, faults = browser.new_page(viewport={"width": 1300, "height": 1100}, offline=True), []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on(
        "request", lambda request: request.is_navigation_request() or faults.append(request.url)
    )

    def open_file(path):
        page.goto(path.as_uri())
        page.wait_for_selector("#plot[data-ready]")
        return page

    yield open_file
    page.close()
    assert faults == []


@pytest.fixture
def report(visit, tmp_path):
    def write(result, **options):
        io.write_report(result, tmp_path / "report.html", **options)
        return visit(tmp_path / "report.html")

    return write


def search(page, text):
    page.fill("#search", text)
    page.press("#search", "Enter")


def click_node(page, place):
    box = page.locator("#plot .point").nth(place).bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.wait_for_selector("#plot .hovertext")
    page.mouse.down()
    page.mouse.up()


def test_a_search_shows_the_neighbours_and_their_evidence(report):
    page, edges = report(MODULES.graph_), MODULES.graph_.edges_
    own = (edges["source"] == "g14") | (edges["target"] == "g14")
    search(page, " G14")
    expect(page.locator("#panel h3")).to_have_text("g14")
    expect(page.locator("#plot .point")).to_have_count(int(own.sum()) + 1)
    name, sign, partial, score, _ = page.locator("#panel tr").nth(1).locator("td").all_inner_texts()
    assert ({name, "g14"}, sign) == ({edges["source"][own][0], edges["target"][own][0]}, "positive")
    assert float(partial) == pytest.approx(edges["partial_correlation"][own][0], abs=0.006)
    assert float(score) == pytest.approx(edges["score"][own][0], abs=0.06)
    search(page, "TP53")
    expect(page.locator("#panel h3")).to_have_text("No gene matches")


def test_choosing_a_module_shows_its_genes_hubs_and_sets(report):
    page = report(MODULES, gene_sets=SETS)
    page.select_option("#module", "1")
    expect(page.locator("#plot .point")).to_have_count(8)
    assert page.locator("#panel .genes button").all_inner_texts() == [
        *MODULES.members_[1][:3],
        *MODULES.members_[1],
    ]
    assert page.locator("#panel td").all_inner_texts()[:2] == ["<i>second</i>", "8 of 8"]
    click_node(page, 0)
    expect(page.locator("#panel h3")).to_have_text(MODULES.hubs_[1])


def test_a_large_network_opens_as_a_map_that_zooms(report, monkeypatch):
    monkeypatch.setattr(data, "MOST_GENES_SHOWN", 10)
    page = report(MODULES)
    expect(page.locator("#plot .point")).to_have_count(3)
    size = page.evaluate("plot.data.at(-1).marker.size[0]")
    page.hover("#plot")
    page.click("[data-title='Zoom out']")
    page.wait_for_function(f"() => plot.data.at(-1).marker.size[0] < {0.6 * size}")
    click_node(page, 2)
    expect(page.locator("#panel h3")).to_have_text("Module 2")


def test_names_stay_text(report):
    page = report(MODULES, gene_sets=SETS, title=MARKUP[1])
    assert page.title() == page.inner_text("h1") == MARKUP[1]
    for name in MARKUP:
        search(page, name)
        expect(page.locator("#panel h3")).to_have_text(name)
        shown = name if len(name) <= 22 else f"{name[:11]}…{name[-10:]}"
        expect(page.locator("#plot .textpoint").first).to_have_text(shown)
        click_node(page, 0)
    assert page.locator("body img, body i, body b, #plot svg a").count() == 0


def test_the_commands_page_opens_with_what_happened(visit, shrinknet, tmp_path):
    faulty = X.assign(flat=1.5)
    faulty.iloc[5, :-1] += 9 * (-1.0) ** np.arange(31)
    faulty.to_csv(tmp_path / "<b>.csv")
    shrinknet(f"fit '{tmp_path}/<b>.csv' --genes columns --out {tmp_path}/out")
    page = visit(tmp_path / "out" / "report.html")
    summary = page.inner_text(".summary")
    assert all(
        said in summary
        for said in ("<b>.csv", "Dropped constant genes (1): 'flat'", "--exclude s5")
    )
    assert page.inner_text("pre").startswith("shrinknet fit ")
    assert "Leday" in page.inner_text(".methods")


def test_a_comparison_and_an_empty_graph(report):
    page = report(DifferentialGraph().fit(*rewired()))
    assert page.locator("#panel h3").all_inner_texts() == ["2 changed edges", "5 rewired genes"]
    search(page, "g1")
    assert page.locator("#panel td").all_inner_texts()[:2] == ["g0", "lost"]
    assert "Found no edges" in report(ShrinkNetGraph(max_edges=0).fit(X)).inner_text(".summary")
