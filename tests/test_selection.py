"""The tuned selection returns the literal version's graph."""

from contextlib import contextmanager
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from sklearn_shrinknet import ShrinkNetGraph, select_edges
from sklearn_shrinknet._core import blocks
from sklearn_shrinknet._core.pairs import top_pairs
from sklearn_shrinknet._core.selection import (
    candidates,
    forward_selection,
    inner_products,
    screening,
)
from sklearn_shrinknet._core.selection.screening import Screen
from sklearn_shrinknet._core.selection.small_models import SmallModels
from sklearn_shrinknet._core.spectrum import decompose

from . import literal
from .samples import chain, cohorts, pairs_of

seeds = st.integers(0, 10_000)


@st.composite
def problems(draw, most_genes=10):
    """Standardised data, some nearly collinear, and a ranking, some full of ties."""
    n, p = draw(st.sampled_from([5, 8, 15, 60])), draw(st.integers(3, most_genes))
    random = np.random.default_rng(draw(seeds))
    X = chain(n, p, draw(seeds), draw(st.sampled_from([0.3, 1, 2])))
    if draw(st.booleans()):
        X[:, -1] = X[:, 0] + draw(st.sampled_from([0, 0.02])) * random.standard_normal(n)
    Y = literal.standardise(X)
    scores = np.abs(Y.T @ Y) / n if draw(st.booleans()) else random.standard_normal((p, p))
    return Y, np.round(scores + scores.T, draw(st.sampled_from([0, 8])))


def fast(Y, scores, threshold, of_known=0.0, known=None):
    thresholds = forward_selection.Thresholds(threshold, of_known, known)
    edges = forward_selection.accepted_edges(decompose(Y, len(Y)), scores, thresholds)
    return {(i, j): factor for i, j, factor in edges}


def assert_same_edges(found, expected):
    assert list(found) == list(expected)
    assert_allclose(list(found.values()), list(expected.values()), atol=2e-5)


@given(problems(), st.floats(-1, 4))
def test_same_edges_in_the_same_order(problem, threshold):
    assert_same_edges(fast(*problem, threshold), literal.forward_selection(*problem, threshold))


@settings(max_examples=12)
@given(problems(), seeds)
def test_factors_just_beside_the_threshold(problem, seed):
    factors = list(literal.forward_selection(*problem, -1).values()) or [0]
    # The least factor so far: raising the threshold to it changes no earlier decision.
    factor = min(factors[: 1 + seed % len(factors)])
    for threshold in (factor - 5e-5, factor + 5e-5):
        assert_same_edges(fast(*problem, threshold), literal.forward_selection(*problem, threshold))


@given(problems(most_genes=60), st.floats(0, 4), st.floats(0.4, 1))
def test_stretches_batches_and_tables_change_nothing(problem, threshold, share):
    plain = fast(*problem, threshold)
    with cut_up(share):
        assert_same_edges(fast(*problem, threshold), plain)


@contextmanager
def cut_up(share):
    """Make a small problem take the paths of a large one."""
    with (
        patch.multiple(candidates, SHARES=(share / 9, share / 3, share), FEWEST_CANDIDATES=0),
        patch.multiple(forward_selection, _LARGEST_BATCH=3),
        patch.multiple(screening, _SMALL_BATCH=0),
        patch.multiple(inner_products, LARGEST_TABLE=0),
    ):
        yield


@settings(max_examples=6)
@given(cohorts(13, (30, 60)), st.floats(-2.5, -1.5))
def test_high_degrees_collinear_genes_and_repeated_samples(problem, threshold):
    expected = literal.forward_selection(*problem, threshold)
    assert np.bincount(np.ravel(list(expected))).max() > 8
    assert_same_edges(fast(*problem, threshold), expected)
    with cut_up(0.5):
        assert_same_edges(fast(*problem, threshold), expected)


@settings(max_examples=8)
@given(cohorts(70), st.floats(-0.5, 2))
def test_the_screen_changes_no_dense_graph(problem, threshold):
    def everything(screen, models, lists):
        return lists or [np.arange(70)] * len(models.genes)

    with patch.object(Screen, "survivors", everything):
        unscreened = fast(*problem, threshold)
    assert len(unscreened) > 70
    assert_same_edges(fast(*problem, threshold), unscreened)


@settings(max_examples=10)
@given(problems(), seeds, st.floats(-2, 5))
def test_known_pairs_have_their_own_threshold(problem, seed, of_known):
    known = np.triu(np.random.default_rng(seed).random(problem[1].shape) < 0.3, 1)
    known |= known.T
    expected = literal.forward_selection(*problem, np.where(known, of_known, 2))
    assert_same_edges(fast(*problem, 2, of_known, known), expected)


@settings(max_examples=150)
@given(problems(most_genes=80) | cohorts(90), st.integers(0, 70), seeds, st.booleans())
def test_the_screen_keeps_every_candidate_that_passes(problem, size, seed, rescale):
    Y, random = problem[0], np.random.default_rng(seed)
    n, p = Y.shape
    spectrum = decompose(Y * 10 ** random.uniform(-1, 1, p) if rescale else Y, n)
    members, others = np.split(random.permutation(np.arange(1, p)), [min(size, p - 2)])
    fitter = SmallModels(spectrum)
    models = fitter.fit([0, 0], [members.tolist(), list(range(1, p))])  # the second pads the first
    factors = fitter.log_factors(models, np.array([0]), others[None])[0]
    threshold = random.choice(factors) - 1e-9
    screen = Screen(spectrum, fitter.products, threshold)
    for lists in (None, [others, others]):
        assert set(others[factors > threshold]) <= set(screen.survivors(models, lists)[0])


@pytest.mark.parametrize("degree", [2, 50])
def test_the_screen_rules_out_most_candidates(degree):
    random = np.random.default_rng(0)
    X = random.standard_normal((200, 10)) @ random.standard_normal((10, 2000)) * (degree > 2)
    spectrum = decompose(literal.standardise(X + 0.3 * chain(200, 2000)), 200)
    fitter = SmallModels(spectrum)
    models = fitter.fit([0], [list(range(1, degree + 1))])
    passing = fitter.log_factors(models, slice(None), np.arange(2000)[None]) > 3
    assert (
        len(Screen(spectrum, fitter.products, 3).survivors(models, None)[0]) < passing.sum() + 250
    )


@given(problems(most_genes=40), st.integers(0, 900))
def test_top_pairs(problem, count):
    with patch.object(blocks, "BLOCK_SIZE", 100):
        first, second = top_pairs(problem[1], count)
    assert list(zip(first, second, strict=True)) == literal.ranking(problem[1])[:count]


@pytest.mark.parametrize(
    "stops",
    [
        {"max_rank": 6},
        {"max_rank": 999},
        {"patience": 1},
        {"patience": 3},
        {"patience": 4, "max_rank": 9},
    ],
)
def test_optional_stops(stops):
    X = chain(20, 12, seed=3)
    graph = ShrinkNetGraph(null_proportion=0.3, **stops).fit(X)
    threshold = literal.log_threshold(0.3)
    expected = literal.forward_selection(
        literal.standardise(X), graph.edge_scores_, threshold, **stops
    )
    assert pairs_of(graph) == list(expected) != []


def test_automatic_rank_and_max_edges():
    X = chain(200, 20)
    everything = pairs_of(ShrinkNetGraph(null_proportion=0.95).fit(X))
    assert pairs_of(ShrinkNetGraph(null_proportion=0.95, max_edges=4).fit(X)) == everything[:4]
    assert len(everything) > 6
    limited = ShrinkNetGraph(null_proportion=0.97, max_rank="auto").fit(X)
    assert pairs_of(limited) == everything[:6]  # 3% of 190 pairs


@pytest.mark.parametrize(
    ("scores", "message"),
    [(np.ones((3, 3)), "shape"), (np.tri(4), "symmetric"), (np.full((4, 4), np.nan), "NaN")],
)
def test_bad_scores(scores, message):
    with pytest.raises(ValueError, match=message):
        select_edges(chain(10, 4), scores, null_proportion=0.9)
