import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sklearn_shrinknet import DifferentialGraph
from sklearn_shrinknet._results.views import view_of
from tests.samples import lost_module, rewired


def test_a_lost_module_and_a_kept_one():
    X, y = lost_module()
    test = DifferentialGraph(n_permutations=199).fit(X, y)
    lost = view_of(test).modules[0]
    [kept] = [module for module in view_of(test).modules if "g20" in module.genes]
    assert (lost.change, lost.has_changed) == ("lost", True)
    assert (kept.change, kept.has_changed) == ("kept", False)
    assert sorted(lost.columns) == list(range(20))
    assert lost.genes == X.columns[lost.columns].tolist()
    assert_allclose(lost.mean_correlations, [0.5, 0], atol=0.07)

    matrices = view_of(test).compared_values(X, y).correlations(lost.columns)
    pairs = ~np.eye(len(lost.genes), dtype=bool)
    assert_allclose(matrices[:, pairs].mean(axis=1), lost.mean_correlations)
    best = view_of(test).rewired_genes[0].column
    assert best in lost.columns
    assert -np.diff(view_of(test).connectedness[:, best]) > 0.4


def test_a_rewired_gene_comes_with_its_neighbours():
    test = DifferentialGraph(n_permutations=99).fit(*rewired())
    genes = {f"g{gene.column}": gene for gene in view_of(test).rewired_genes}
    assert list(genes) == test.rewired_genes_.tolist()
    neighbour = genes["g3"].neighbours[0]
    assert neighbour.column == 2
    assert_allclose(neighbour.partial_correlations, [0.62, -0.62], atol=0.12)


def test_the_points_behind_an_edge_are_those_that_were_tested():
    X, y = rewired((70, 100, 60))
    order = np.random.default_rng(0).permutation(len(X))
    X, y = X.iloc[order], y[order]
    age = np.arange(len(X)) % 7.0
    test = DifferentialGraph(n_permutations=19).fit(X, y, covariates=age)
    values = view_of(test).compared_values(X, y, age)
    assert len(test.edges_["source"]) >= 2
    for edge, ends in enumerate(zip(test.edges_["source"], test.edges_["target"], strict=True)):
        scatters = values.behind_edge(edge)
        for group, samples, scatter in zip(test.classes_, values.samples(), scatters, strict=True):
            expected = test.edges_[f"partial_correlation_{group}"][edge]
            assert np.corrcoef(scatter.residuals)[0, 1] == pytest.approx(expected)
            assert_array_equal(samples, X.index[y == group])
            assert_array_equal(scatter.values.T, X.loc[samples, list(ends)])
        assert not set(ends) & set(values.conditioning_genes(edge))


def test_other_groups_than_the_fitted_ones_are_refused():
    X, y = rewired()
    test = DifferentialGraph(n_permutations=19).fit(X, y)
    with pytest.raises(ValueError, match="groups that were compared"):
        view_of(test).compared_values(X, np.where(np.arange(len(y)) < 50, "a", "b"))
