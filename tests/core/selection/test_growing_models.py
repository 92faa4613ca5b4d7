"""A model that grew has the evidence of the literal version, and is screened as safely."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from sklearn_shrinknet._core.blocks import Threads
from sklearn_shrinknet._core.selection import penalty_series
from sklearn_shrinknet._core.selection.evidence import Thresholds, peak
from sklearn_shrinknet._core.selection.grid_factors import GridModels
from sklearn_shrinknet._core.selection.growing_models import GrowingModels
from sklearn_shrinknet._core.selection.kept_whiteners import KeptWhiteners
from sklearn_shrinknet._core.selection.screening import Probes, Screen
from sklearn_shrinknet._core.selection.small_models import SmallModels
from sklearn_shrinknet._core.spectrum import decompose
from tests import literal
from tests.samples import chain, cohorts

seeds = st.integers(0, 10_000)


def grown(fitter, neighbours, growing=None):
    """Add neighbours to gene 0 one at a time, and yield the models that are exact."""
    growing, gene = growing or GrowingModels(fitter, 10**5), np.array([0])
    for size in np.arange(1, len(neighbours) + 1)[:, None]:
        members = np.array([[*neighbours[: size[0]], -1, 0]])
        if growing.admit(gene, size - 1)[0].all():
            matrices, growth = growing.grow(members, size - 1)
            curves, is_exact = growing.weigh(gene, size, growth)
            if is_exact.all():
                growing.keep(gene, is_exact)
                yield members, size, matrices, curves
                continue
        growing.replace(gene, fitter.fit(members).curves)


@settings(max_examples=20)
@given(cohorts(30), seeds, st.booleans())
def test_evidence_and_screen_of_growing_models(problem, seed, rescale):
    Y, random = problem[0], np.random.default_rng(seed)
    Y = Y * 10 ** random.uniform(-1, 1, 30) if rescale else Y
    fitter = SmallModels(decompose(Y, len(Y)))
    neighbours, others = np.split(random.permutation(np.arange(1, 30)), [18])
    for members, size, matrices, curves in grown(fitter, neighbours):
        assert curves.evidence == pytest.approx(fitter.fit(members).curves.evidence, abs=3e-6)
        larger = peak(GridModels(fitter, members).curves(np.array([0]), others[None]))
        factors = larger - curves.evidence
        threshold = random.choice(factors[0]) - 1e-5
        screen = Screen(fitter, Thresholds(threshold, threshold), Threads(1))
        probes = Probes(members, size, matrices, screen.allowances(curves, size))
        assert screen.in_windows(probes, others[None])[factors > threshold].all()


def test_nearly_all_models_of_tight_genes_grow():
    random = np.random.default_rng(0)
    X = random.standard_normal((100, 10)) @ random.standard_normal((10, 41)) + 0.3 * chain(100, 41)
    Y = literal.standardise(X)
    fitter = SmallModels(decompose(Y, 100))
    models = list(grown(fitter, np.arange(1, 41)))
    assert len(models) >= 35
    empty = fitter.fit(np.array([[-1, 0]])).curves.evidence - literal.evidence(Y, 0, [])
    for members, _, _, curves in models[::6]:
        expected = literal.evidence(Y, 0, members[0, :-2])
        assert curves.evidence - empty == pytest.approx(expected, abs=2e-5)


@pytest.mark.parametrize("kept", [0, 1, 9])
def test_a_model_grows_on_after_a_loss_of_edges(kept):
    fitter = SmallModels(decompose(literal.standardise(chain(40, 30)), 40))
    growing, gene = GrowingModels(fitter, 10**5), np.array([0])
    list(grown(fitter, np.arange(1, 21), growing))
    growing.forget([0])
    members, degree = np.array([[*range(1, kept + 1), 25, 0]]), np.array([kept])
    assert growing.admit(gene, degree) == (True, True)
    curves, _ = growing.weigh(gene, degree + 1, growing.grow(members, degree)[1])
    assert curves.evidence == pytest.approx(fitter.fit(members).curves.evidence, abs=1e-5)


def test_a_model_with_two_maxima_does_not_grow():
    X = chain(40, 3, link=0)
    X = np.column_stack([X[:, 1] + 0.2 * X[:, 2], X[:, 0], X[:, 0] + 0.01 * X[:, 1]])
    fitter = SmallModels(decompose(literal.standardise(X), 40))
    assert [size.item() for _, size, _, _ in grown(fitter, [1, 2])] == [1]


@given(st.integers(1, 12), seeds)
def test_power_sums_and_their_gains(width, seed):
    random = np.random.default_rng(seed)
    whiteners = random.standard_normal((3, width, width))
    row = random.standard_normal((3, 1, width))
    sums = penalty_series.power_sums(whiteners)
    eigenvalues = np.linalg.svd(whiteners, compute_uv=False) ** 2
    assert_allclose(sums, [(eigenvalues**order).sum(axis=1) for order in range(1, len(sums) + 1)])
    gains = penalty_series.gain_in_sums(penalty_series.moments(whiteners, row[:, 0]))
    assert_allclose(sums + gains, penalty_series.power_sums(np.hstack([whiteners, row])))


def test_kept_whiteners_come_back_until_the_room_is_full():
    kept, genes = KeptWhiteners(5, 128 * 2 * (8 + 16 + 24 + 31)), np.array([3, 1])
    triangles = np.tril(np.random.default_rng(0).standard_normal((2, 2, 26, 26)))
    for row in range(24):
        assert kept.reserve(genes, np.full(2, row + 1)).all()
        kept.write(genes, np.full(2, row), triangles[:, :, row])
    assert not kept.reserve(genes, np.full(2, 25)).any()
    triangles[:, 0, 17:] = triangles[:, 1, 9:] = 0
    assert np.array_equal(kept.read(genes, np.array([17, 9]), 18), triangles[:, :, :18, :18])
