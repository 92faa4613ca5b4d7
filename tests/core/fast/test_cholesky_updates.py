"""An updated model has the lower bound of the literal version, and is screened as safely."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from sklearn_shrinknet._core.blocks import Threads
from sklearn_shrinknet._core.fast import cholesky_updates
from sklearn_shrinknet._core.fast.cholesky_updates import CholeskyUpdates, FactorStore
from sklearn_shrinknet._core.fast.penalty_grid import maximum
from sklearn_shrinknet._core.fast.screening import GridModels, Screen, ScreenedModels
from sklearn_shrinknet._core.fast.small_models import SmallModels
from sklearn_shrinknet._core.pairs import PairValues
from sklearn_shrinknet._core.spectrum import decompose
from tests import literal
from tests.samples import chain, cohorts

seeds = st.integers(0, 10_000)


def updated(fitter, neighbours, updates=None):
    """Add neighbours to gene 0 one at a time, and yield the accurately updated models."""
    updates, gene = updates or CholeskyUpdates(fitter, 10**5), np.array([0])
    for size in np.arange(1, len(neighbours) + 1)[:, None]:
        members = np.array([[*neighbours[: size[0]], -1, 0]])
        if updates.admit(gene, size - 1)[0].all():
            matrices, new_rows = updates.add_rows(members, size - 1)
            summaries, is_accurate = updates.summarise(gene, size, new_rows)
            if is_accurate.all():
                updates.keep(gene, is_accurate)
                yield members, size, matrices, summaries
                continue
        updates.replace(gene, fitter.fit(members).summaries)


@settings(max_examples=20)
@given(cohorts(30), seeds, st.booleans())
def test_lower_bound_and_screen_of_updated_models(problem, seed, rescale):
    Y, random = problem[0], np.random.default_rng(seed)
    Y = Y * 10 ** random.uniform(-1, 1, 30) if rescale else Y
    fitter = SmallModels(decompose(Y, len(Y)))
    neighbours, others = np.split(random.permutation(np.arange(1, 30)), [18])
    for members, size, matrices, summaries in updated(fitter, neighbours):
        assert summaries.lower_bound == pytest.approx(
            fitter.fit(members).summaries.lower_bound, abs=3e-6
        )
        larger = maximum(GridModels(fitter, members).curves(np.array([0]), others[None]))
        factors = larger - summaries.lower_bound
        threshold = random.choice(factors[0]) - 1e-5
        screen = Screen(fitter, PairValues.constant(threshold), Threads(1))
        screened = ScreenedModels(members, size, matrices, screen.allowances(summaries, size))
        assert screen.passing(screened, others[None])[factors > threshold].all()


def test_nearly_all_models_of_collinear_genes_are_updated():
    random = np.random.default_rng(0)
    X = random.standard_normal((100, 10)) @ random.standard_normal((10, 41)) + 0.3 * chain(100, 41)
    Y = literal.standardise(X)
    fitter = SmallModels(decompose(Y, 100))
    models = list(updated(fitter, np.arange(1, 41)))
    assert len(models) >= 35
    empty = fitter.fit(np.array([[-1, 0]])).summaries.lower_bound - literal.lower_bound(Y, 0, [])
    for members, _, _, summaries in models[::6]:
        expected = literal.lower_bound(Y, 0, members[0, :-2])
        assert summaries.lower_bound - empty == pytest.approx(expected, abs=2e-5)


@pytest.mark.parametrize("kept", [0, 1, 9])
def test_a_model_is_updated_after_a_loss_of_edges(kept):
    fitter = SmallModels(decompose(literal.standardise(chain(40, 30)), 40))
    updates, gene = CholeskyUpdates(fitter, 10**5), np.array([0])
    list(updated(fitter, np.arange(1, 21), updates))
    updates.invalidate([0])
    members, degree = np.array([[*range(1, kept + 1), 25, 0]]), np.array([kept])
    assert updates.admit(gene, degree) == (True, True)
    summaries, _ = updates.summarise(gene, degree + 1, updates.add_rows(members, degree)[1])
    assert summaries.lower_bound == pytest.approx(
        fitter.fit(members).summaries.lower_bound, abs=1e-5
    )


def test_a_model_with_two_maxima_is_not_updated():
    X = chain(40, 3, link=0)
    X = np.column_stack([X[:, 1] + 0.2 * X[:, 2], X[:, 0], X[:, 0] + 0.01 * X[:, 1]])
    fitter = SmallModels(decompose(literal.standardise(X), 40))
    assert [size.item() for _, size, _, _ in updated(fitter, [1, 2])] == [1]


@given(st.integers(1, 12), seeds)
def test_power_sums_and_their_increments(width, seed):
    random = np.random.default_rng(seed)
    inverses = random.standard_normal((3, width, width))
    row = random.standard_normal((3, 1, width))
    sums = cholesky_updates.power_sums(inverses)
    eigenvalues = np.linalg.svd(inverses, compute_uv=False) ** 2
    assert_allclose(sums, [(eigenvalues**order).sum(axis=1) for order in range(1, len(sums) + 1)])
    increments = cholesky_updates.sum_increments(cholesky_updates.moments(inverses, row[:, 0]))
    assert_allclose(sums + increments, cholesky_updates.power_sums(np.hstack([inverses, row])))


def test_stored_factors_come_back_until_the_memory_is_used_up():
    kept, genes = FactorStore(5, 128 * 2 * (8 + 16 + 24 + 31)), np.array([3, 1])
    triangles = np.tril(np.random.default_rng(0).standard_normal((2, 2, 26, 26)))
    for row in range(24):
        assert kept.reserve(genes, np.full(2, row + 1)).all()
        kept.write(genes, np.full(2, row), triangles[:, :, row])
    assert not kept.reserve(genes, np.full(2, 25)).any()
    triangles[:, 0, 17:] = triangles[:, 1, 9:] = 0
    assert np.array_equal(kept.read(genes, np.array([17, 9]), 18), triangles[:, :, :18, :18])
