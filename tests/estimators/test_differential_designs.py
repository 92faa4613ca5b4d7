import tracemalloc
import warnings

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from sklearn_shrinknet import DifferentialGraph
from sklearn_shrinknet.preprocessing import ArtefactWarning
from tests.samples import chain, pairs_of, planted, repeated, rewired, sparse_cells

DESIGNS = {
    "pairs": [(1, 1)] * 60,
    "incomplete pairs": [(1, 1)] * 40 + [(1, 0)] * 25 + [(0, 1)] * 15,
    "nested": [(4, 0), (0, 3)] * 30,
    "repeats in both": [(3, 3)] * 30,
}
every_design = pytest.mark.parametrize("counts", DESIGNS.values(), ids=DESIGNS)


def fit(X, y, subjects=None):
    with warnings.catch_warnings(action="ignore", category=ArtefactWarning):
        return DifferentialGraph(n_permutations=99).fit(X, y, subjects=subjects)


def assert_level(tests):
    assert np.mean([test.p_value_ for test in tests]) == pytest.approx(0.5, abs=0.2)
    assert np.mean([test.gene_p_values_ <= 0.1 for test in tests]) == pytest.approx(0.1, abs=0.06)
    assert np.mean([len(pairs_of(test)) for test in tests]) < 0.6


@every_design
def test_subjects_of_noise_do_not_differ(counts):
    assert_level([fit(*repeated(counts, seed=seed)) for seed in range(15)])


def test_repeats_that_are_not_named_do_differ():
    X, y, _ = repeated(DESIGNS["nested"])
    assert fit(X, y).p_value_ == 0.01


def test_random_splits_of_sparse_cells_do_not_differ():
    assert_level([fit(sparse_cells(300, 24, seed), np.arange(300) < 40) for seed in range(15)])


def test_genes_in_a_handful_of_cells_give_no_changed_edge():
    n_edges = []
    for seed in range(6):
        random = np.random.default_rng(seed)
        cell_types = random.integers(20, size=(900, 1))
        X = np.log1p(random.poisson(np.where(cell_types == np.arange(40) % 4, 4, 0.003)))
        y = np.arange(900) < 100
        n_edges.append(len(pairs_of(fit(X[:, X[y].any(axis=0)], y))))
    assert sum(n_edges) <= 1


def test_a_lost_edge_is_found_between_genes_that_are_mostly_zero():
    X = sparse_cells(1200, 12)
    X = np.where(X > 1, X, 0)  # about a tenth of the cells
    y = np.arange(1200) // 600
    X[:600, 1] = X[:600, 0] * np.random.default_rng(0).uniform(0.5, 1.5, 600)
    assert pairs_of(fit(X, y))[0] == (0, 1)


@every_design
def test_a_lost_edge_is_found_among_subjects(counts):
    X, y, subjects = repeated(counts)
    X["g1"] += 2 * (X["g0"] - 8) * (y == "a")
    test = fit(X, y, subjects)
    assert test.p_value_ <= 0.05
    assert (pairs_of(test)[0], test.edges_["change"][0]) == (("g0", "g1"), "lost")


def test_subjects_of_one_sample_each_change_nothing():
    X, y = rewired()
    named = fit(X, y, X.index)
    plain = fit(X, y)
    assert_array_equal(named.gene_p_values_, plain.gene_p_values_)
    assert_array_equal(named.edges_["q_value"], plain.edges_["q_value"])


def test_subjects_follow_their_samples():
    X, y, subjects = repeated(DESIGNS["incomplete pairs"])
    X["g1"] += 2 * (X["g0"] - 8) * (y == "a")
    order = np.random.default_rng(0).permutation(len(X))
    moved = fit(X.iloc[order], y[order], [f"p{code}" for code in subjects[order]])
    assert moved.edges_["p_value"] == pytest.approx(fit(X, y, subjects).edges_["p_value"], 1e-6, 0)


def test_too_few_subjects_are_refused():
    with pytest.raises(ValueError, match=r"too few subjects.*'a' has 3 subjects"):
        fit(*repeated([(10, 0), (0, 10)] * 3))


def test_gaps_that_were_filled_from_all_groups_are_named():
    X = planted(200, 20)
    X.iloc[100:, :4] += 4
    X.iloc[:, :4] = X.iloc[:, :4].mask(np.random.default_rng(0).random((200, 4)) < 0.2)
    with pytest.warns(ArtefactWarning) as caught:
        DifferentialGraph(n_permutations=19).fit(X.fillna(X.mean()), np.arange(200) // 100)
    assert any("In 4 of them it lies far from" in str(warning.message) for warning in caught)


def test_rounded_values_are_no_gaps():
    X, y = rewired()
    X[y == "b"] += 2
    assert DifferentialGraph(n_permutations=19).fit(X.round(1), y).findings_ == []


def test_memory_does_not_grow_with_the_permutations():
    X = chain(10_000, 6)
    peaks = []
    for n_permutations in (200, 999):
        tracemalloc.start()
        DifferentialGraph(n_permutations=n_permutations).fit(X, np.arange(10_000) % 2)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 2 * peaks[0]


def test_a_group_without_pairs_is_compared_with_the_paired_ones():
    random = np.random.default_rng(0)
    y = np.array(["tumour", "adjacent"] * 20 + ["healthy"] * 20)
    subjects = np.append(np.arange(20).repeat(2), np.arange(20, 40))
    X = random.standard_normal((40, 20))[subjects] + random.standard_normal((60, 20))
    assert fit(X, y, subjects).p_value_ > 0.05
    X[40:, :10] += 4 * random.standard_normal((20, 1))
    assert fit(X, y, subjects).p_value_ == 0.01


def test_larger_subjects_in_one_group_are_no_difference_however_many_the_genes():
    p_values = []
    for seed in range(3):
        between = np.random.default_rng(seed).uniform(0, 3, 200)
        X, y, subjects = repeated([(2, 0), (0, 10)] * 10, 200, between, seed)
        with pytest.warns(ArtefactWarning) as caught:
            test = DifferentialGraph(n_permutations=39).fit(X, y, subjects=subjects)
        assert "20 of the 100 samples of b" in str(caught[-1].message)
        p_values.append(test.p_value_)
    assert min(p_values) > 0.1


@pytest.mark.parametrize(("size", "t_freedom"), [(15, 1e6), (100, 3)], ids=["small", "heavy tails"])
def test_few_or_dominant_samples_give_no_changed_edges(size, t_freedom):
    n_edges = []
    for seed in range(10):
        random = np.random.default_rng(seed)
        X = random.standard_normal((2 * size, 60))
        X /= np.sqrt(random.chisquare(t_freedom, (2 * size, 1)) / t_freedom)
        n_edges.append(len(pairs_of(fit(X, np.arange(2 * size) % 2))))
    assert sum(n_edges) <= 1
