import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import sparse

from sklearn_shrinknet._core.differences import permutations
from sklearn_shrinknet._core.differences.dependence import Dependence
from sklearn_shrinknet._core.differences.design import Design
from sklearn_shrinknet._core.differences.statistics import averaging, choose_variables, statistics
from tests.samples import chain

from . import literal

SEEDS = st.integers(0, 999)


@given(SEEDS, st.sampled_from([(30, 45), (25, 40, 31)]))
def test_the_batched_statistics_are_the_literal_ones(seed, sizes):
    random = np.random.default_rng(seed)
    values = chain(sum(sizes), 9, seed)
    links = np.triu(random.random((9, 9)) < 0.2, 1) * random.uniform(-0.3, 0.3, (9, 9))
    precision = links + links.T + np.diag(random.uniform(1, 2, 9))
    modules = [np.array([0, 2, 4]), np.array([8, 7, 6, 1])]
    labels = np.arange(len(sizes)).repeat(sizes)
    design = Design.of(labels, np.arange(len(labels)))
    variables = choose_variables(
        values,
        sparse.csr_array(precision),
        random.random((9, 9)),
        modules,
        Dependence(design, 0, 0),
    )

    labellings = np.array([labels, design.permute(random)])
    freedom = np.array(sizes)[:, None] - np.full(2, 3.0)
    found = statistics(variables, averaging(labellings, len(sizes)), freedom)
    for row, labelling in enumerate(labellings):
        expected = literal.statistics(values, precision, variables.pairs.T, modules, labelling)
        assert_allclose(found.links[row], expected[0], atol=1e-8)
        assert_allclose(found.fits[row], expected[1], atol=1e-8)
        assert_allclose(found.modules[row], expected[2], atol=1e-8)
        assert found.halved[row].tolist() == expected[3]


@given(SEEDS)
def test_the_genes_p_values_are_the_literal_ones(seed):
    sums = np.random.default_rng(seed).chisquare([1, 2, 5, 9], (20, 4))
    scores = permutations._standardised_roots(sums)
    assert_allclose(scores, literal.standardised_roots(sums))
    assert_allclose(permutations._pooled_p_values(scores), literal.pooled_p_values(scores))


@given(SEEDS)
def test_the_best_of_several_summaries_keeps_the_level(seed):
    """Whichever row is the observed one, the p-values are 1/n, 2/n and so on."""
    summaries = np.random.default_rng(seed).chisquare([1, 5, 50], (20, 3))
    found = [permutations._minimum_p_test(np.roll(summaries, row, axis=0)) for row in range(20)]
    assert_allclose(np.sort(found), np.arange(1, 21) / 20)


def test_a_lost_module_admits_no_genes_outside_it():
    genes = np.append(np.full(20, 1e-5), np.linspace(0.01, 1, 80))
    found = permutations.PValues(0.001, genes, np.empty(0))
    assert found.gene_q_values([])[20] <= 0.1
    assert np.flatnonzero(found.gene_q_values([np.arange(20)]) <= 0.1).tolist() == list(range(20))


@given(st.floats(0.051, 1))
def test_no_gene_or_module_is_named_unless_the_overall_test_rejects(overall):
    found = permutations.PValues(overall, np.full(5, 1e-5), np.full(2, 1e-3))
    assert (found.gene_q_values([np.arange(3)]) > 0.1).all()
    assert (found.module_q_values() > 0.1).all()
