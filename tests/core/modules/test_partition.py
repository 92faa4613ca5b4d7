"""The modules against their literal version, and what holds for any data."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from sklearn_shrinknet._core.modules.hierarchical import split_modules
from sklearn_shrinknet._core.modules.labels import members_of
from sklearn_shrinknet._core.modules.partition import default_resolution, find_modules
from sklearn_shrinknet._core.spectrum import decompose
from tests.literal import standardise

from . import literal


def overlapping_factors(seed, n_samples, n_genes=36):
    """Genes of correlated factors, some with two factors or none; and edges to their nearest."""
    random = np.random.default_rng(seed)
    factors = random.standard_normal((n_samples, 4))
    factors += random.uniform(0, 1.5) * random.standard_normal((n_samples, 1))
    loadings = np.eye(4, 5)[:, random.integers(5, size=n_genes)]
    loadings += (random.random(loadings.shape) < 0.1) * random.normal(0, 0.7, loadings.shape)
    X = factors @ loadings + random.uniform(0.4, 1.5) * random.standard_normal((n_samples, n_genes))
    ranks = np.argsort(np.argsort(-np.corrcoef(X.T), axis=1), axis=1)
    linked = (ranks > 0) & (ranks <= random.integers(1, 4))
    return X, linked | linked.T


def profiles_of(X):
    return decompose(standardise(X), len(X)).unit_profiles


def found(X, linked, relative_resolution=1, min_size=4):
    resolution = relative_resolution * default_resolution(X.shape[1])
    links = sparse.csr_array(linked.astype(float))
    return find_modules(profiles_of(X), len(X), links, resolution, min_size).labels


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("seed", range(24))
def test_the_modules_are_those_of_the_literal_method(seed):
    X, linked = overlapping_factors(seed, n_samples=(20, 60, 300)[seed % 3])
    min_size = (4, 4, 2, 6)[seed % 4]
    modules = sorted(genes.tolist() for genes in members_of(found(X, linked, min_size=min_size)))
    assert modules == literal.Method(X, linked).modules(min_size)


@given(
    seed=st.integers(0, 10_000),
    n_samples=st.sampled_from([4, 10, 40, 200]),
    relative_resolution=st.sampled_from([1e-6, 0.3, 1, 3, 1e9]),
    min_size=st.integers(2, 8),
    n_copies=st.sampled_from([0, 2, 20]),
)
def test_modules_are_large_enough_and_follow_their_eigengenes(
    seed, n_samples, relative_resolution, min_size, n_copies
):
    X, linked = overlapping_factors(seed, n_samples)
    X[:, :n_copies] = X[:, :1]
    modules = members_of(found(X, linked, relative_resolution, min_size))
    sizes = [len(genes) for genes in modules]
    assert sizes == sorted(sizes, reverse=True)
    for genes in modules:
        assert len(genes) >= min_size
        values, vectors = np.linalg.eigh(np.corrcoef(X[:, genes].T))
        memberships = np.sqrt(values[-1]) * vectors[:, -1] * np.sign(vectors[:, -1].sum())
        assert memberships.min() >= 0.2


@given(st.integers(0, 10_000))
def test_a_higher_resolution_cuts_the_default_modules_into_parts(seed):
    X, linked = overlapping_factors(seed, 100)
    default, fine = found(X, linked), found(X, linked, relative_resolution=4)
    assert all(len(set(default[genes])) == 1 for genes in members_of(fine))
    can_be_cut = np.count_nonzero(default == 0) >= 8
    assert (fine.max() > default.max()) == can_be_cut


def test_the_least_uniform_module_is_cut_first_and_along_its_seam():
    random = np.random.default_rng(0)
    X = random.standard_normal((200, 3)).repeat([20, 7, 5], axis=1)
    X += 0.5 * random.standard_normal(X.shape)
    labels = split_modules(profiles_of(X), np.repeat([0, 1], [20, 12]), n_wanted=3, min_size=4)
    assert sorted(genes.tolist() for genes in members_of(labels)) == [
        [*range(20)],
        [*range(20, 27)],
        [*range(27, 32)],
    ]
