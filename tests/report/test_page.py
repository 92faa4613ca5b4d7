"""What holds for the whole page, whatever it shows."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import sklearn
from scipy import sparse

from sklearn_shrinknet import (
    DifferentialGraph,
    GeneModules,
    ShrinkNetGraph,
    __version__,
    baselines,
    io,
)
from sklearn_shrinknet._output import report as _report
from sklearn_shrinknet.model_selection import EdgeReliability, StabilitySelection
from sklearn_shrinknet.preprocessing import prepare_expression
from tests.samples import counts, rewired

from .browsing import (
    INTRUDERS,
    MARKUP,
    after_navigation,
    cohort,
    embedded_data,
    genes_in,
    go,
    heading,
    modules,
    overflow,
    rows,
    search,
)
from .examples import write_replication

X, TRAITS = cohort()
VIEWS = ["edges", "family/0", "module/0", "gene/0", "traits", "samples", "methods", "overview"]


def test_names_stay_text_in_every_view(report):
    hostile = X.set_axis([*MARKUP, *X.columns[len(MARKUP) :]], axis=1)
    hostile = hostile.set_axis([f"{MARKUP[0]}{row}" for row in range(len(X))])
    traits = TRAITS.set_axis(hostile.index).set_axis(MARKUP[:4], axis=1)
    traits = traits.replace({"ill": MARKUP[0], "north": MARKUP[1], "west": MARKUP[2]})
    fitted = GeneModules(EdgeReliability()).fit(hostile)
    gene_sets = {MARKUP[2]: list(hostile.columns[:12])}
    page = report(fitted, hostile, traits=traits, gene_sets=gene_sets, title=MARKUP[1])
    assert page.title() == page.inner_text("h1") == MARKUP[1]
    for address in VIEWS:
        go(page, address)
        assert page.locator(INTRUDERS).count() == 0, address
    for name in MARKUP:
        search(page, name)
        assert heading(page) == name
    search(page, f"{MARKUP[0]}?")
    assert heading(page) == f"Nothing is named “{MARKUP[0]}?”"
    go(page, "module/0")
    assert set(genes_in(page, "#members")) >= set(MARKUP)
    assert {row[0] for row in rows(page, "#module-traits")} == set(MARKUP[:4])
    assert rows(page, "#sets")[0][0] == MARKUP[2]


def test_no_view_is_wider_than_a_narrow_window(report):
    long_names = X.add_suffix("_" + "W" * 60)
    traits = pd.concat([TRAITS.add_suffix("W" * 30 * copy) for copy in range(3)], axis=1)
    gene_sets = {"W" * 150: list(long_names.columns[:12])}
    fitted = GeneModules(EdgeReliability()).fit(long_names)
    page = report(fitted, long_names, traits=traits, gene_sets=gene_sets, width=360)
    for address in VIEWS:
        go(page, address)
        assert overflow(page) <= 0, address


def test_a_page_that_opens_without_width_is_drawn_anew_once_it_has_some(report):
    page = report(modules(), X, traits=TRAITS, width=20)
    go(page, "module/0")
    page.set_viewport_size({"width": 1000, "height": 900})
    page.wait_for_function("() => document.querySelector('#expression svg').clientWidth > 900")
    assert overflow(page) <= 0


def test_the_keyboard_leads_from_the_map_to_a_gene_and_back(report):
    def tab_to(selector):
        for _ in range(40):
            page.keyboard.press("Tab")
            if page.locator(f"{selector}:focus").count():
                return
        pytest.fail(f"the Tab key never reaches {selector}")

    def enter():
        after_navigation(page, lambda: page.keyboard.press("Enter"))

    page = report(modules())
    tab_to(".tile[href='#module/1']")
    enter()
    assert heading(page).startswith("Module 1")
    tab_to("#members a")
    gene = page.inner_text(":focus")
    enter()
    assert heading(page) == gene
    after_navigation(page, page.go_back)
    assert page.inner_text(":focus") == gene


@pytest.mark.usefixtures("no_pictures")
def test_the_commands_page_says_what_happened(visit, shrinknet, tmp_path):
    faulty = X.iloc[:, :31].assign(flat=1.5)
    faulty.iloc[5, :-1] += 9 * (-1.0) ** np.arange(31)
    faulty.to_csv(tmp_path / "<b>.csv")
    shrinknet(f"fit '{tmp_path}/<b>.csv' --genes columns --out {tmp_path}/out")
    page = visit(tmp_path / "out" / "report.html")
    assert page.inner_text("h1") == "Gene network of <b>.csv"
    assert "--exclude s5" in page.inner_text(".warnings")
    go(page, "methods")
    assert "Dropped constant genes (1): 'flat'" in page.inner_text("#steps")
    assert page.inner_text("pre").startswith("shrinknet fit ")
    page.get_by_role("button", name="Copy the paragraph").click()
    page.press("#search", "ControlOrMeta+v")
    assert page.input_value("#search") == page.inner_text("#paragraph")


def test_the_methods_give_versions_and_settings(tmp_path):
    graph = EdgeReliability(ShrinkNetGraph(selection="fdr", max_edges=50, n_jobs=1), n_splits=1)
    io.write_report(graph.fit(X), tmp_path / "report.html", X, traits=TRAITS)
    written = (tmp_path / "report.html").read_text("utf-8")
    for said in [
        f"86 genes in 90 samples was analysed with sklearn-shrinknet {__version__}",
        f"scikit-learn {sklearn.__version__}",
        "false discovery rate of 0.1",
        "except for max_edges=50, selection=&#x27;fdr&#x27;.",
        "(1 split)",
        "over all modules and traits",
    ]:
        assert said in written


def test_the_methods_say_how_the_values_were_prepared(tmp_path):
    raw = counts().astype(float)
    raw.iloc[3, :5] = np.nan
    with_gaps = prepare_expression(raw, log2=True, missing="median", top=30, normal_scores=True)
    groups = np.arange(len(raw)) % 2
    by_group = prepare_expression(raw, log2=True, missing="median", top=30, groups=groups)
    for prepared, said in [
        (by_group, "Where the groups differed in a gene, each had its own median."),
        (prepare_expression(counts(p=30), counts=True), "Counts were normalised by their "),
        (with_gaps, "log2(x + 1). Missing values were replaced by their gene&#x27;s median. The"),
        (with_gaps, "The 30 most variable genes were kept. Each gene&#x27;s values were replaced"),
    ]:
        io.write_report(ShrinkNetGraph().fit(prepared), tmp_path / "report.html", prepared)
        assert said in (tmp_path / "report.html").read_text("utf-8")


def test_no_table_picture_or_page_needs_a_matrix_of_all_pairs(tmp_path, monkeypatch):
    graph = modules().graph_
    square = ["edge_scores_", "edge_strengths_", "coef_", "covariance_", "partial_correlation_"]
    for name in [*square, "precision_", "precision_support_"]:
        for estimator in (ShrinkNetGraph, EdgeReliability):
            forbidden = property(lambda _, name=name: pytest.fail(f"{name} was read"))
            monkeypatch.setattr(estimator, name, forbidden, raising=False)
    io.write_results(graph, tmp_path, X, traits=TRAITS, gene_sets={"set": X.columns[:12]})
    assert embedded_data(tmp_path / "report.html")["edges"]["total"] > 0


def test_without_the_values_the_file_holds_none_of_them(tmp_path):
    path = tmp_path / "report.html"
    io.write_report(modules(), path)
    assert embedded_data(path)["samples"] is embedded_data(path)["expression"] is None
    assert "no values of single samples" in path.read_text("utf-8")
    io.write_report(modules(), path, X)
    assert embedded_data(path)["samples"]["names"] == X.index.tolist()
    assert "It also holds data on single samples" in path.read_text("utf-8")


@pytest.mark.parametrize(
    ("graph", "said"),
    [
        (baselines.GraphicalLassoGraph(n_alphas=5), "the graphical lasso"),
        (baselines.SEMLassoGraph(), "a lasso of each gene"),
        (baselines.GeneNetGraph(error_level=0.5), "local false discovery rate"),
        (StabilitySelection(n_subsamples=4, random_state=0), "stability selection"),
        (ShrinkNetGraph(store_precision=False), "store_precision=False"),
    ],
)
def test_any_estimator_has_a_page(report, graph, said):
    values = X.iloc[:, 16:46].to_numpy()
    page = report(graph.fit(values), sparse.csr_array(values))
    assert said in page.text_content("#paragraph")
    go(page, "edges")
    assert len(rows(page, ".edges")) >= min(len(graph.edges_["score"]), 50) > 0


def test_a_network_without_edges_has_a_page(report):
    page = report(ShrinkNetGraph(max_edges=0).fit(X), X)
    assert "Found no edges" in page.inner_text("#found")
    assert page.locator("#tabs a").all_inner_texts() == ["Overview", "Samples", "Methods"]
    search(page, "g3")
    assert "It has no edge" in page.inner_text("#view")


def test_every_script_is_on_a_page(tmp_path):
    pages = ""
    for result in (modules(), DifferentialGraph(n_permutations=19).fit(*rewired())):
        io.write_report(result, tmp_path / "report.html")
        pages += (tmp_path / "report.html").read_text("utf-8")
    write_replication(tmp_path / "replication")
    pages += (tmp_path / "replication" / "report.html").read_text("utf-8")
    scripts = list(Path(_report.__file__).parent.rglob("*.js"))
    assert scripts
    assert [path.name for path in scripts if path.read_text("utf-8") not in pages] == []
