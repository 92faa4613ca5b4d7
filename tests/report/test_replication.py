"""The page of a replication."""

import numpy as np
import pytest

from sklearn_shrinknet import ShrinkNetGraph, io
from sklearn_shrinknet._results.replication import Replication
from sklearn_shrinknet.model_selection import replicate

from .browsing import INTRUDERS, follow, genes_in, go, heading, number, rows, search
from .examples import module_with, network, replication


def test_it_leads_with_what_came_back_and_names_the_modules_that_did_not(example):
    found, _ = replication()
    fitted, X, _ = network()
    page = example("replication")
    solid = found.edges.query("q_value <= 0.1")["same_sign"]
    said = f"The sign is kept by {solid.sum()} of the {len(solid)} solid edges"
    assert said in page.inner_text("#found")
    weaker, gone = module_with("g18"), module_with("g26")
    assert f"Not preserved: module {gone} ({fitted.hubs_[gone]})" in page.inner_text("#found")

    failed = {int(row[0].split(":")[0]): row for row in rows(page, "#failed")}
    assert failed[gone][1] == "not preserved"
    assert failed[weaker][1] == "preserved, but much weaker"
    correlations = X[fitted.members_[weaker]].corr().to_numpy()
    original = correlations[np.triu_indices(len(correlations), 1)].mean()
    expected = [original, found.modules["mean_correlation"][weaker]]
    assert list(map(number, failed[weaker][3:5])) == pytest.approx(expected, abs=0.005)
    assert page.locator("figure > svg .mark").count() == found.modules["q_value"].notna().sum()

    follow(page, page.locator(f"#found [href='#module/{weaker}']"))
    assert f"and was {original:.2f} in the first cohort" in page.inner_text("#view")
    assert set(genes_in(page, "#members")) == set(fitted.members_[weaker])


def test_the_controls_choose_among_the_edges(example):
    edges = replication()[0].edges
    page = example("replication", "#edges")
    page.get_by_label("Show").select_option(label="edges that change their sign")
    page.get_by_role("button", name="Solid only").click()
    solid = edges[edges["q_value"] <= 0.1]
    changed = solid[~solid["same_sign"]]
    pairs = changed["source"] + " – " + changed["target"]
    assert {row[0] for row in rows(page, ".edges")} == set(pairs.str.strip()) != set()
    assert f"kept by {solid['same_sign'].sum()} of {len(solid)} edges" in page.inner_text(".kept")
    assert page.locator(INTRUDERS).count() == 0


def test_missing_genes_are_listed_and_found_with_the_reason(example):
    page = example("replication")
    follow(page, page.locator("#found").get_by_text("Missing or constant"))
    assert heading(page) == "2 missing genes"
    reasons = [row[1] for row in rows(page, "#view")]
    assert genes_in(page, "#view") == ["g10", "g40"]
    assert reasons == ["dropped among the genes with missing values", "absent or constant"]
    search(page, "g40")
    assert "none of its edges was tested" in page.inner_text("#view")
    assert "genes with missing values (1)" in page.text_content("#paragraph")


def test_what_an_earlier_release_stored_has_a_page(visit, tmp_path):
    found, _ = replication()
    stored = Replication(**found)
    del stored["nodes"]
    stored.modules = found.modules.drop(columns="original_correlation")
    io.write_results(stored, tmp_path)
    page = visit(tmp_path / "report.html")
    assert "lacks those of the first cohort" in page.inner_text("#modules")
    assert rows(page, "#preserved")[0][3] == "–"
    go(page, "module/0")
    assert "does not list the module's genes" in page.inner_text("#view")


def test_a_network_without_edges_or_modules_has_a_page(visit, tmp_path):
    graph = ShrinkNetGraph(max_edges=0).fit(network()[1])
    io.write_results(replicate(graph, replication()[1]), tmp_path)
    page = visit(tmp_path / "report.html")
    assert page.inner_text("#found p") == "No edge could be tested."
    search(page, "g20")
    assert "It has no tested edge." in page.inner_text("#view")
