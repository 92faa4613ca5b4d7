"""The page of a comparison of groups."""

from sklearn_shrinknet import DifferentialGraph
from tests.samples import rewired

from .browsing import rows, search


def test_a_comparison_lists_its_changed_edges_and_rewired_genes(report):
    test = DifferentialGraph().fit(*rewired())
    page = report(test)
    assert [row[0] for row in rows(page, "#rewired")] == test.rewired_genes_.tolist()
    search(page, "g1")
    assert rows(page, "#view")[0][:2] == ["g0", "lost"]
