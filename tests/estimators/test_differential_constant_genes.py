"""A gene that is constant in one group is not tested, and changes nothing for the others."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone

from sklearn_shrinknet import DifferentialGraph, io
from sklearn_shrinknet._results.views import view_of
from sklearn_shrinknet.preprocessing import ArtefactWarning
from tests.samples import pairs_of, rewired

VARYING, Y = rewired()
AGE = np.random.default_rng(0).uniform(20, 80, len(Y))
X = VARYING.copy()
X.insert(0, "silent", (VARYING.g6 + VARYING.g8).where(Y == "a", 0))
X.insert(3, "aged", VARYING.g2.where(Y == "b", AGE))
TESTED = X.columns.isin(VARYING.columns)


@pytest.fixture(scope="module")
def fits():
    test = DifferentialGraph(n_permutations=99)
    with pytest.warns(ArtefactWarning, match="leaves out 2 genes: 'silent', 'aged'") as caught:
        test.fit(X, Y, covariates=AGE)
    assert test.findings_ == [str(warning.message) for warning in caught]
    assert len(caught) == 1
    return test, clone(test).fit(VARYING, Y, covariates=AGE)


def test_the_other_genes_get_the_result_that_they_get_alone(fits):
    test, alone = fits
    assert list(test.gene_names_) == list(X)
    assert test.p_value_ == alone.p_value_
    assert pairs_of(test) == pairs_of(alone) != []
    assert_allclose(test.edges_["q_value"], alone.edges_["q_value"])
    assert list(test.rewired_genes_) == list(alone.rewired_genes_) != []
    for name in ("gene_p_values_", "gene_q_values_"):
        assert_allclose(getattr(test, name)[TESTED], getattr(alone, name))
        assert_array_equal(getattr(test, name)[~TESTED], 1)
    assert_array_equal(test.support_[np.ix_(TESTED, TESTED)], alone.support_)
    assert not test.support_[~TESTED].any()
    for graph, own in zip(test.graphs_, alone.graphs_, strict=True):
        assert list(graph.gene_names_) == list(X)
        assert pairs_of(graph) == pairs_of(own)


def test_the_view_shows_the_same_genes_and_values(fits):
    view, alone = map(view_of, fits)
    values = view.compared_values(X, Y, AGE)
    expected = alone.compared_values(VARYING, Y, AGE)
    for edge in range(len(view.edges)):
        assert values.conditioning_genes(edge) == expected.conditioning_genes(edge)
        assert_allclose(
            values.behind_edge(edge)[1].residuals, expected.behind_edge(edge)[1].residuals
        )
    assert_allclose(
        values.correlations(np.flatnonzero(TESTED)), expected.correlations(np.arange(12))
    )
    assert_allclose(view.connectedness[:, TESTED], alone.connectedness)
    for gene, own in zip(view.rewired_genes, alone.rewired_genes, strict=True):
        neighbours = [view.genes[neighbour.column] for neighbour in gene.neighbours]
        assert neighbours == [alone.genes[neighbour.column] for neighbour in own.neighbours]


@pytest.mark.usefixtures("no_pictures")
def test_the_result_is_written_and_read(fits, tmp_path):
    io.write_results(fits[0], tmp_path / "out", X, Y, covariates=AGE)
    genes = io.read_results(tmp_path / "out").genes.set_index("gene")
    assert genes.loc["silent", ["p_value", "q_value", "module"]].tolist() == [1, 1, -1]
    assert np.isnan(genes.loc["aged", "connectedness_a"])
