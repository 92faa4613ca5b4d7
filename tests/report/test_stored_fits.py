"""Fits that earlier releases pickled have a working page."""

import pickle
from pathlib import Path

import pytest

from tests.released import describe

from .browsing import follow, genes_in, go, rows

RELEASED = Path(describe.__file__).parent


def stored(name):
    return pickle.loads((RELEASED / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_a_stored_graph(report, release):
    X, batches = describe.data()
    graph = next(iter(stored(f"{release}/fits").values()))
    is_adjusted = graph.training_.adjustment is not None
    page = report(graph, X, covariates=batches if is_adjusted else None)
    assert "was not estimated" in page.inner_text("#trust")
    assert len(rows(page, ".edges")) == len(graph.edges_["score"])
    go(page, "samples")
    assert page.locator("figure > svg .mark").count() == len(X)


def test_stored_modules_and_a_stored_comparison(report):
    fits = stored("0.2.0/composites")
    X, groups = describe.blocks()
    page = report(fits["modules"], X, covariates=groups)
    assert "Louvain" in page.text_content("#paragraph")
    go(page, "module/0")
    assert set(genes_in(page, "#members")) == set(fits["modules"].members_[0])

    page = report(fits["comparison"], X, groups)
    assert "modules" not in page.text_content("#paragraph")
    follow(page, page.locator("#changed a").first)
    assert page.locator("#tested .mark").count() == len(X)
    follow(page, page.locator("#view h2 a").first)
    assert rows(page, "#links")
