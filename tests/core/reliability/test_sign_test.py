"""The sign test, the noise model and the modules' test, beside their literal versions."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.special import expit

from sklearn_shrinknet._core.reliability import noise_model
from sklearn_shrinknet._core.reliability.halves import random_halves
from sklearn_shrinknet._core.reliability.preservation import preservation
from sklearn_shrinknet._core.reliability.sign_test import agreements, noise_share, t_values
from sklearn_shrinknet._input.profiles import profiles_of
from tests.samples import chain, modular


def literal_t(X, pairs, gene, partner):
    """Least squares with an intercept, on all the gene's neighbours."""
    neighbours = [a + b - gene for a, b in pairs if gene in (a, b)]
    design = np.column_stack([X[:, neighbours], np.ones(len(X))])
    coefficients, (squares,), *_ = np.linalg.lstsq(design, X[:, gene], rcond=None)
    covariance = np.linalg.inv(design.T @ design) * squares / (len(X) - design.shape[1])
    place = neighbours.index(partner)
    return coefficients[place] / np.sqrt(covariance[place, place])


def literal_agreement(X, pairs, gene, partner):
    others = [a + b - gene for a, b in pairs if gene in (a, b) and partner not in (a, b)]
    design = np.column_stack([X[:, others], np.ones(len(X))])
    both = X[:, [gene, partner]]
    products = (both - design @ np.linalg.lstsq(design, both, rcond=None)[0]).prod(axis=1)
    return products.sum() / np.linalg.norm(products)


def random_pairs(n_genes, share, seed):
    first, second = np.triu_indices(n_genes, 1)
    chosen = np.random.default_rng(seed).random(len(first)) < share
    return first[chosen], second[chosen]


@pytest.mark.parametrize(("fast", "slow"), [(t_values, literal_t), (agreements, literal_agreement)])
@given(seed=st.integers(0, 1000), share=st.sampled_from([0.1, 0.5, 1]))
def test_the_measures_are_those_of_least_squares(fast, slow, seed, share):
    X = chain(30, 9, seed) * 3 + 5
    first, second = random_pairs(9, share, seed)
    pairs = list(zip(first, second, strict=True))
    expected = [(slow(X, pairs, a, b) + slow(X, pairs, b, a)) / 2 for a, b in pairs]
    assert_allclose(fast(profiles_of(X), first, second), expected, rtol=1e-5, atol=1e-6)


def test_the_samples_do_not_agree_on_an_edge_that_one_of_them_makes():
    X = np.random.default_rng(0).standard_normal((60, 2))
    X[0] = 20
    edge = (profiles_of(X), np.array([0]), np.array([1]))
    assert t_values(*edge) > 10
    assert agreements(*edge) < 1.1


@pytest.mark.parametrize("n_samples", [8, 100])
def test_noise_flips_half_of_the_time_even_with_more_neighbours_than_samples(n_samples):
    X = np.random.default_rng(0).standard_normal((n_samples, 300))
    t = t_values(profiles_of(X), *random_pairs(300, 0.05, seed=1))
    assert np.isfinite(t).all()
    assert min(noise_share(t), noise_share(-t)) > 0.93


def test_the_model_recovers_a_known_curve():
    random = np.random.default_rng(0)
    features = random.normal([4, 1, 4, 3, 0], [1, 0.5, 2, 1, 0.3], (30_000, 5))
    truth = expit(5 - features @ [0.4, 1, 0.5, 0.3, 0.5])
    flips = (random.random(len(truth)) < truth / 2).astype(float)
    halves = [noise_model.TestedEdges(features, flips)]
    found = noise_model.noise_probabilities(halves, features, n_samples=10_000)
    assert np.abs(found - truth).mean() < 0.03


def test_more_features_never_means_more_noise():
    features = np.linspace(0, 10, 200).repeat(5).reshape(-1, 5)
    backwards = noise_model.TestedEdges(features, (np.arange(200) > 150).astype(float))
    for halves in ([], [backwards]):
        assert np.all(np.diff(noise_model.noise_probabilities(halves, features, 16)) <= 0)


@given(st.lists(st.sampled_from([0.0, 0.1, 0.35, 0.9]), min_size=1, max_size=20))
def test_a_q_value_is_the_mean_of_the_edges_that_are_as_sure(values):
    values = np.array(values)
    expected = [values[values <= value].mean() for value in values]
    assert_allclose(noise_model.running_means(values), expected)


@given(st.lists(st.integers(1, 6), min_size=2, max_size=20), st.integers(0, 100))
def test_halves_keep_subjects_whole_and_are_even(sizes, seed):
    subjects = np.arange(len(sizes)).repeat(sizes)
    one, other = random_halves(subjects, np.random.RandomState(seed))
    assert sorted([*one, *other]) == list(range(len(subjects)))
    assert not set(subjects[one]) & set(subjects[other])
    assert abs(len(one) - len(other)) <= max(sizes)


def test_preservation_is_the_mean_correlation_against_random_sets():
    X = modular(n=60, noise=30)[0].to_numpy()
    correlations = np.corrcoef(X.T)
    modules = [np.arange(12), np.array([0, 1, 30, 31, 32]), np.arange(30, 38)]

    def mean_correlation(genes):
        return correlations[np.ix_(genes, genes)][np.triu_indices(len(genes), 1)].mean()

    found = preservation(profiles_of(X).rows, modules)
    random = np.random.default_rng(1)
    for place, genes in enumerate(modules):
        drawn = [mean_correlation(random.permutation(55)[: len(genes)]) for _ in range(1000)]
        observed = mean_correlation(genes)
        assert found.mean_correlations[place] == pytest.approx(observed)
        assert found.of_random_genes[place] == pytest.approx(np.mean(drawn), abs=0.01)
        assert found.p_values[place] == pytest.approx(np.mean(drawn >= observed), abs=0.05)
