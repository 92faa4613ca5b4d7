import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from sklearn_shrinknet._core.pairs import adjacency
from sklearn_shrinknet.datasets import _gwishart as gwishart
from sklearn_shrinknet.datasets import load_pbmc, make_graph_data

EDGES = {"band": 390, "cluster": 350, "hub": 86, "random": 475}


def test_pbmc():
    plain, framed = load_pbmc(), load_pbmc(as_frame=True)
    assert_array_equal(framed.data, plain.data)
    assert_array_equal(framed.data.columns, plain.feature_names)
    assert (plain.data[0, 0], plain.feature_names[0]) == (3.948, "CST3")
    assert framed.cell_type.iloc[0] == plain.cell_type[0] == "CD14+ Monocyte"
    assert "Zheng" in plain.DESCR


@pytest.mark.parametrize("structure", EDGES)
@pytest.mark.parametrize("p", [2, 13, 100, 137])
def test_graphs(structure, p):
    simulated = make_graph_data(7, p, structure, random_state=0)
    assert simulated.data.shape == (7, p)
    assert_array_equal(simulated.precision != 0, simulated.support | np.eye(p, dtype=bool))
    assert_array_equal(simulated.precision, simulated.precision.T)
    assert simulated.support.sum() == 2 * EDGES[structure] if p == 100 else simulated.support.any()
    assert_array_equal(make_graph_data(7, p, structure, random_state=0).data, simulated.data)


def test_the_data_have_the_precision():
    simulated = make_graph_data(50_000, 8, "band", random_state=0)
    assert_allclose(np.linalg.inv(np.cov(simulated.data.T)), simulated.precision, atol=0.25)


CYCLE = adjacency(np.arange(5), np.roll(np.arange(5), 1), 5)
BAND = make_graph_data(1, 7, "band", random_state=0).support


@pytest.mark.parametrize(
    ("draw", "support"),
    [
        (gwishart.draw_decomposable, BAND),
        (gwishart.draw_by_gibbs, BAND),
        (gwishart.draw_by_gibbs, CYCLE),
    ],
    ids=["exact", "gibbs", "gibbs on a cycle"],
)
def test_known_moments(draw, support, monkeypatch):
    """On any graph K_jj is χ²(df + degree), and K⁻¹ on a clique is inverse Wishart."""
    monkeypatch.setattr(gwishart, "_RUN", 3)
    monkeypatch.setattr(gwishart, "_SWEEPS", 8)
    random = np.random.RandomState(0)
    draws = np.array([draw(support, 4, random) for _ in range(600)])
    covariances = np.linalg.inv(draws)
    for gene, degree in enumerate(support.sum(axis=1)):
        assert stats.kstest(draws[:, gene, gene], "chi2", [4 + degree]).pvalue > 1e-3
        assert stats.kstest(1 / covariances[:, gene, gene], "chi2", [4]).pvalue > 1e-3
    wishart = np.linalg.inv(covariances[:, :2, :2])  # with df + 1 degrees of freedom
    assert_allclose(wishart.mean(axis=0), 5 * np.eye(2), atol=0.45)
    assert wishart[:, 0, 1].var() == pytest.approx(5, rel=0.25)
