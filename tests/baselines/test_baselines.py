import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from sklearn.covariance import graphical_lasso
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import Lasso

from sklearn_shrinknet.baselines import GeneNetGraph, GraphicalLassoGraph, SEMLassoGraph
from sklearn_shrinknet.baselines import _graphical_lasso_path as graphical_lasso_path
from sklearn_shrinknet.baselines._local_fdr import local_fdr
from tests.samples import chain, pairs_of

X = chain(80, 12)
OFF = ~np.eye(12, dtype=bool)


def direct_glasso(alpha):
    return graphical_lasso(np.corrcoef(X.T), alpha, enet_tol=1e-8)[1]


def direct_lasso(data, gene, alpha):
    Z = stats.zscore(data)
    lasso = Lasso(alpha, tol=1e-13, max_iter=100_000).fit(np.delete(Z, gene, axis=1), Z[:, gene])
    return np.insert(np.where(np.abs(lasso.coef_) > 1e-7, lasso.coef_, 0), gene, 0)


def test_graphical_lasso_is_scikit_learns_at_the_least_ebic():
    graph = GraphicalLassoGraph(n_alphas=15).fit(X)
    criteria = []
    for alpha in graph.alphas_[1:]:
        K = direct_glasso(alpha)
        fit = np.linalg.slogdet(K)[1] - np.trace(np.corrcoef(X.T) @ K)
        criteria.append(-80 * fit + np.count_nonzero(K[OFF]) / 2 * (np.log(80) + 2 * np.log(12)))
    assert_allclose(graph.ebic_[1:], criteria, rtol=1e-6)
    assert graph.alpha_ == graph.alphas_[1 + np.argmin(criteria)]
    assert_array_equal(graph.precision_support_, (direct_glasso(graph.alpha_) != 0) & OFF)
    for alpha in graph.alphas_[1:6]:
        assert_array_equal(graph.edge_scores_ > alpha, (direct_glasso(alpha) != 0) & OFF)


def test_a_path_that_breaks_down_is_kept_so_far(monkeypatch):
    def fragile(correlation, alpha, **options):
        if alpha < 0.4:
            raise FloatingPointError
        return graphical_lasso(correlation, alpha, **options)

    monkeypatch.setattr(graphical_lasso_path, "graphical_lasso", fragile)
    with pytest.warns(ConvergenceWarning, match="end of the path.*broke down"):
        graph = GraphicalLassoGraph().fit(X)
    assert graph.alpha_ == graph.alphas_.min() >= 0.4
    assert pairs_of(graph)


@pytest.mark.parametrize("data", [X, chain(20, 30)], ids=["tall", "wide"])
@pytest.mark.parametrize(("rule", "join"), [("and", np.logical_and), ("or", np.logical_or)])
def test_sem_lasso_is_scikit_learns_at_the_chosen_penalties(data, rule, join):
    graph = SEMLassoGraph(rule=rule).fit(data)
    coef = np.array([direct_lasso(data, gene, alpha) for gene, alpha in enumerate(graph.alpha_)])
    assert_array_equal(graph.precision_support_, join(coef, coef.T))
    assert pairs_of(graph)
    coef = np.array([direct_lasso(data, gene, 0.45) for gene in range(len(coef))])
    assert_array_equal(graph.edge_scores_ > 0.45, join(coef, coef.T))


def test_no_penalty_has_a_lower_ebic_than_the_chosen_one():
    Z = stats.zscore(X)

    def ebic(alpha):
        coef = direct_lasso(X, 4, alpha)
        cost = np.count_nonzero(coef) * (np.log(80) + np.log(11))
        return 80 * np.log(np.mean((Z[:, 4] - Z @ coef) ** 2)) + cost

    chosen = ebic(SEMLassoGraph().fit(X).alpha_[4])
    assert chosen <= min(map(ebic, np.geomspace(0.01, 0.8, 60))) + 1e-6


@pytest.mark.parametrize("method", [SEMLassoGraph, GraphicalLassoGraph])
def test_gamma_makes_the_graph_sparser(method):
    assert len(pairs_of(method(gamma=20).fit(X))) < len(pairs_of(method(gamma=0).fit(X)))


def test_local_fdr_finds_a_planted_mixture():
    random = np.random.default_rng(0)
    null, planted = np.sqrt(random.beta(0.5, 200, 9500)), random.normal(0.25, 0.03, 500)
    rates, null_share = local_fdr(np.concatenate([null, planted]))
    assert null_share == pytest.approx(0.95, abs=0.015)
    assert np.mean(rates[9500:] < 0.1) > 0.9
    assert np.sum(rates[:9500] < 0.1) < 25


def test_genenet_says_when_it_cannot_select():
    with pytest.warns(UserWarning, match="too few pairs"):
        assert pairs_of(GeneNetGraph().fit(X[:, :4])) == []
