import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

from benchmarks.priors import prior_effects
from sklearn_shrinknet import ShrinkNetGraph
from sklearn_shrinknet.datasets import make_graph_data
from tests import literal
from tests.samples import assert_same_fit, chain, named, pairs_of

X = named(chain(30, 12))
PAIRS = [("g0", "g1"), ("g2", "g1"), ("g4", "g9")]
MATRIX = nx.to_numpy_array(nx.compose(nx.empty_graph(X.columns), nx.Graph(PAIRS)))


@pytest.mark.parametrize("shape", [(10, 16), (12, 12), (40, 10)])
def test_matches_dense_regressions_with_two_penalties(shape, small_blocks):
    data, p = chain(*shape, link=1.2), shape[1]
    known = np.zeros((p, p), dtype=bool)
    known[[0, 1, 1, 4, 5], [1, 2, 7, 5, 6]] = True
    known |= known.T
    graph, Y = ShrinkNetGraph(prior_network=known).fit(data), literal.standardise(data)
    fits = literal.variational_em(Y, graph.n_iter_).fits
    noise, others = np.array([[fit.sigma] for fit in fits]), ~np.eye(p, dtype=bool)

    def posterior(ratio, factor=1):
        penalty = factor * np.array([[fit.tau] for fit in fits]) / np.where(known, ratio, 1)
        mean, variance = np.zeros((p, p)), np.ones((p, p))
        for j, (fit, rest) in enumerate(zip(fits, others, strict=True)):
            inverse = np.linalg.inv(fit.X.T @ fit.X + np.diag(penalty[j, rest]))
            mean[j, rest], variance[j, rest] = (inverse @ fit.X.T @ fit.y, inverse.diagonal())
        return mean, variance, penalty

    ratio = 1
    for _ in range(2):
        mean, variance, penalty = posterior(ratio)
        terms = np.array([penalty * noise * mean**2, 1 - penalty * variance])
        outside = terms[:, others & ~known].mean(axis=1)
        inside = terms[:, known].sum(axis=1) + 8 * outside
        ratio = np.clip(ratio * inside[0] / inside[1] * outside[1] / outside[0], 1 / 8, 8)
    ratio **= 5 / 30  # five pairs earn a sixth of the effect
    mean, variance, _ = posterior(ratio, np.sqrt(ratio))
    kappa = np.abs(mean) * np.sqrt(noise / variance)
    assert graph.prior_precision_ratio_ == pytest.approx(ratio)
    assert_allclose(graph.coef_, mean, atol=1e-8)
    assert_allclose(graph.edge_scores_, (kappa + kappa.T) / 2, atol=1e-7)

    p0 = np.where(known, graph.prior_null_proportion_, graph.null_proportion_)
    edges = literal.forward_selection(Y, graph.edge_scores_, literal.log_threshold(p0))
    assert pairs_of(graph) == list(edges) != []
    assert graph.edges_["in_prior"].tolist() == [known[pair] for pair in edges]


@pytest.mark.parametrize(
    "prior",
    [
        [*PAIRS, ("g1", "g0"), ("g3", "g3")],
        set(PAIRS),
        np.array(PAIRS),
        nx.DiGraph(PAIRS),
        nx.MultiGraph(PAIRS),
        nx.Graph(PAIRS).edges,
        sparse.dok_array(MATRIX),
        pl.DataFrame(MATRIX, list(X.columns)),
        pd.DataFrame(PAIRS),
        pd.DataFrame(PAIRS, columns=["source", "target"]).assign(weight=1),
        MATRIX,
        MATRIX.tolist(),
        np.triu(MATRIX) * 0.3 + np.eye(12),
        sparse.csr_array(MATRIX),
        pd.DataFrame(MATRIX),
        pd.DataFrame(MATRIX, X.columns, X.columns).iloc[::-1, np.roll(np.arange(12), 3)],
    ],
    ids=lambda prior: type(prior).__name__,
)
def test_forms(prior):
    assert_same_fit(
        ShrinkNetGraph(prior_network=prior).fit(X), ShrinkNetGraph(prior_network=PAIRS).fit(X)
    )


@pytest.mark.parametrize("prior", [[], nx.Graph(), np.zeros((12, 12)), np.ones((12, 12))])
def test_a_prior_that_says_nothing_leaves_the_ranking(prior):
    graph = ShrinkNetGraph(prior_network=prior).fit(X)
    assert_same_fit(graph, ShrinkNetGraph().fit(X), rtol=1e-12)
    assert graph.prior_precision_ratio_ == 1


def test_names_that_are_not_in_the_data():
    with pytest.warns(UserWarning, match="2 names.*'TP53', 'MYC'.*2 of its 5 pairs") as caught:
        graph = ShrinkNetGraph(prior_network=[*PAIRS, ("g0", "TP53"), ("TP53", "MYC")]).fit(X)
    assert sum("Ignoring" in str(warning.message) for warning in caught) == 1
    assert_same_fit(graph, ShrinkNetGraph(prior_network=PAIRS).fit(X))


@pytest.mark.parametrize(
    ("prior", "message"),
    [
        ([("TP53", "MYC")], "No pair.*'TP53'.*'g0'"),
        (np.ones((5, 5)), r"12 genes.*\(5, 5\)"),
        (MATRIX * np.nan, "NaN"),
        ("kegg.sif", "must be a genes"),
        (["g0", "g1"], "pairs of gene names"),
        (iter(PAIRS), "must be a genes"),
    ],
)
def test_errors(prior, message):
    with pytest.raises(ValueError, match=message):
        ShrinkNetGraph(prior_network=prior).fit(X)


def test_a_good_prior_helps_and_a_random_one_does_not_hurt():
    simulated = make_graph_data(25, 100, "band", random_state=0)
    effects = prior_effects(simulated.data, simulated.support, 0)
    assert effects["AP, good"] > 1.2 * effects["AP, none"]
    assert effects["AP, random"] > effects["AP, none"] - 0.01
    assert effects["ratio, good"] > 3 > 1.5 > effects["ratio, random"]


def test_numeric_ids_in_a_frame():
    expected = ShrinkNetGraph(prior_network=[(5, 2), (3, 4)]).fit(X.to_numpy())
    assert_same_fit(
        ShrinkNetGraph(prior_network=pd.DataFrame([(5, 2), (3, 4)])).fit(X.to_numpy()), expected
    )
    for gap in (np.nan, pd.NA):
        holed = pd.DataFrame({"source": [5, 3, gap], "target": [2, 4, 1]})
        with pytest.warns(UserWarning, match="Ignoring 1 name"):
            assert_same_fit(ShrinkNetGraph(prior_network=holed).fit(X.to_numpy()), expected)
