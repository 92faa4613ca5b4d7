"""The forward selection, with all that makes it fast, returns the literal version's graph."""

from contextlib import contextmanager
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.special import expit

from sklearn_shrinknet import ShrinkNetGraph, select_edges
from sklearn_shrinknet._core import blocks
from sklearn_shrinknet._core.fast import (
    batches,
    candidates,
    full_scan,
    gram_matrices,
    memory_budget,
    rounds,
    screening,
    small_models,
)
from sklearn_shrinknet._core.fast.candidates import best_partners
from sklearn_shrinknet._core.fast.full_scan import ExplainedShares, FullScan
from sklearn_shrinknet._core.fast.penalty_grid import maximum
from sklearn_shrinknet._core.fast.rounds import Rounds, TentativeGraph
from sklearn_shrinknet._core.fast.screening import GridModels, Screen, ScreenedModels
from sklearn_shrinknet._core.fast.small_models import SmallModels
from sklearn_shrinknet._core.pairs import PairValues, top_pairs
from sklearn_shrinknet._core.paper.forward_selection import forward_selection
from sklearn_shrinknet._core.spectrum import decompose
from tests import literal
from tests.samples import chain, cohorts, pairs_of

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


def fast(Y, scores, threshold, of_known=0.0, known=None, n_jobs=1):
    """Select with the given log γ, which at α = 1/2 is the log odds of p₀."""
    if known is None:
        of_known = threshold
    null_proportion = PairValues(threshold, of_known, known).map(expit)
    edges = forward_selection(decompose(Y, len(Y)), scores, null_proportion, 0.5, n_jobs)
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


@settings(max_examples=12)
@given(problems(most_genes=45), st.floats(0, 4), st.floats(0.4, 1))
def test_windows_batches_and_tables_change_nothing(problem, threshold, share):
    plain = fast(*problem, threshold)
    with cut_up(share):
        assert_same_edges(fast(*problem, threshold), plain)


@settings(max_examples=8)
@given(st.integers(3, 8), seeds, st.floats(-1, 4))
def test_very_few_samples(n, seed, threshold):
    random = np.random.default_rng(seed)
    Y = literal.standardise(random.standard_normal((n, 10)))
    scores = np.abs(Y.T @ Y).round(8)
    expected = literal.forward_selection(Y, scores, threshold)
    assert_same_edges(fast(Y, scores, threshold), expected)


@given(st.integers(1, 30), seeds)
def test_inverting_a_batch_at_once(width, seed):
    rows = np.random.default_rng(seed).standard_normal((4, width, 40))
    gram = rows @ rows.swapaxes(1, 2)
    with patch.object(gram_matrices, "_LARGE_BATCH", 0):
        found = gram_matrices.inverse_factors(gram, np.full(4, 0.5))
    shifted = gram + np.diag([0.5] * (width - 1) + [0])
    assert_allclose(found, np.linalg.inv(np.linalg.cholesky(shifted)), atol=1e-12)


def augmented_bounds(fitter, members, others):
    return maximum(GridModels(fitter, members[None]).curves(np.array([0]), others[None]))[0]


@contextmanager
def as_if_large(share):
    """Make a small problem take the paths of a large one."""
    with (
        patch.multiple(candidates, SORTED_SHARES=(0.9 * share,) * 2),
        patch.multiple(batches, FEWEST_SAMPLES=0),
        patch.multiple(memory_budget, FEWEST_GENES=0),
    ):
        yield


@contextmanager
def cut_up(share):
    """Also cut its work into as many pieces."""
    with (
        as_if_large(share),
        patch.multiple(candidates, SHORTEST_WINDOW=1, _MOST_PRODUCTS=1000, _CACHED_PER_TASK=3),
        patch.multiple(batches, _LARGEST_BATCH=500),
        patch.multiple(full_scan, _CACHED=100),
        patch.multiple(screening, _CACHED=100),
        patch.multiple(gram_matrices, LARGEST_TABLE=0, _CACHED=100),
    ):
        yield


def looser_screen(by):
    """Let more candidates through: by 1, all of them."""
    allowances = Screen.allowances

    def looser(*arguments):
        slack = allowances(*arguments)
        return slack._replace(covariance=slack.covariance + np.float32(by))

    return patch.object(Screen, "allowances", looser)


@settings(max_examples=6)
@given(cohorts(13, (30, 60)), st.floats(-2.5, -1.5))
def test_high_degrees_collinear_genes_and_duplicate_samples(problem, threshold):
    expected = literal.forward_selection(*problem, threshold)
    assert np.bincount(np.ravel(list(expected))).max() > 8
    assert_same_edges(fast(*problem, threshold), expected)
    with cut_up(0.5):
        assert_same_edges(fast(*problem, threshold, n_jobs=2), expected)
    with (
        patch.multiple(small_models, _WIDE=3, _CURVED=0),
        patch.object(gram_matrices, "_LARGE_BATCH", 0),
    ):
        assert_same_edges(fast(*problem, threshold), expected)


@settings(max_examples=4)
@given(cohorts(28), st.floats(-0.5, 2))
def test_the_screen_changes_no_dense_graph(problem, threshold):
    with looser_screen(1):
        unscreened = fast(*problem, threshold)
    with as_if_large(0.3):
        assert_same_edges(fast(*problem, threshold), unscreened)
    assert len(unscreened) > 28
    assert_same_edges(fast(*problem, threshold), unscreened)


@settings(max_examples=6)
@given(cohorts(24, (60,)), st.floats(0, 2), st.booleans())
def test_edges_that_are_rolled_back_leave_no_trace(problem, threshold, tied):
    Y, scores = problem[0], np.round(problem[1], 1 if tied else 9)
    with patch.multiple(rounds, LOOKAHEAD=1, LOOKAHEAD_SHARE=0):
        one_by_one = fast(Y, scores, threshold)
    roll_back, rolled_back = TentativeGraph.roll_back, []

    def counting(*arguments):
        rolled_back.append(roll_back(*arguments))
        return rolled_back[-1]

    with (
        patch.multiple(rounds, LOOKAHEAD=24),
        patch.object(TentativeGraph, "roll_back", counting),
    ):
        assert_same_edges(fast(Y, scores, threshold), one_by_one)
        with as_if_large(0.2):
            assert_same_edges(fast(Y, scores, threshold), one_by_one)
    assume(any(rolled_back))


@pytest.mark.parametrize("seed", range(3))
def test_candidates_that_pass_or_fail_out_of_order(seed):
    Y = literal.standardise(chain(20, 60, seed))
    scores = np.abs(Y.T @ Y)
    with patch.multiple(rounds, LOOKAHEAD=1, LOOKAHEAD_SHARE=0):
        one_by_one = fast(Y, scores, 0)
    test, passed = Rounds._test_one_factor, []

    def noting(state, out_of_order, bounds):
        test(state, out_of_order, bounds)
        passed.extend(state._are_likely_edges(out_of_order))

    with looser_screen(0.05), patch.object(Rounds, "_test_one_factor", noting):
        assert_same_edges(fast(Y, scores, 0), one_by_one)
        with as_if_large(0.2):
            assert_same_edges(fast(Y, scores, 0), one_by_one)
    assert set(passed) == {True, False}


@given(problems(most_genes=30) | cohorts(40), st.integers(0, 39), seeds)
def test_the_lower_bound_of_a_model_of_any_size(problem, size, seed):
    Y = problem[0]
    members = np.random.default_rng(seed).permutation(Y.shape[1])[: size + 1]
    fitter, expected = SmallModels(decompose(Y, len(Y))), literal.lower_bound(Y, members[-1], [])
    padded = np.array([np.append(-1, members), [-1] * len(members) + [members[-1]]])
    full, empty = fitter.fit(padded).summaries.lower_bound
    gain = literal.lower_bound(Y, members[-1], members[:-1]) - expected
    assert full - empty == pytest.approx(gain, abs=2e-5)


@pytest.mark.parametrize(("scale", "at_the_higher"), [(1, False), (300, True)])
def test_of_two_maxima_the_papers_iteration_picks_one(scale, at_the_higher):
    """The response is the difference of two near copies, which only a tiny λ lets it use."""
    X = chain(40, 3, link=0)
    X = np.column_stack([X[:, 0], X[:, 0] + 0.01 * X[:, 1], X[:, 1] + 0.2 * X[:, 2]])
    Y = literal.standardise(X) * [1, 1, scale]
    fitter = SmallModels(decompose(Y, 40))
    full, empty = fitter.fit(np.array([[0, 1, 2], [-1, -1, 2]])).summaries.lower_bound
    expected = literal.lower_bound(Y, 2, [0, 1]) - literal.lower_bound(Y, 2, [])
    assert full - empty == pytest.approx(expected, abs=2e-5)
    highest = augmented_bounds(fitter, np.array([0, 2]), np.array([1]))[0]
    assert (highest - full < 1) == at_the_higher
    on_grid = GridModels(fitter, np.array([[0, 2]]))
    cutoffs = np.array([[full - 0.5, full + 0.5]])
    assert on_grid.exceed(np.array([0]), np.array([[1, 1]]), cutoffs).tolist() == [[True, False]]


def test_copies_on_a_huge_scale_do_not_stop_the_factorisation():
    X = chain(50, 4)[:, [0, 0, 0, 1, 1, 2, 3]] * 1e9
    fitter = SmallModels(decompose(X - X.mean(axis=0), 50))
    models = fitter.fit(np.array([np.arange(7), np.arange(7)[::-1]]))
    assert np.isfinite(models.summaries.lower_bound).all()


@settings(max_examples=10)
@given(problems(), seeds, st.floats(-2, 5))
def test_known_pairs_have_their_own_threshold(problem, seed, of_known):
    known = np.triu(np.random.default_rng(seed).random(problem[1].shape) < 0.3, 1)
    known |= known.T
    expected = literal.forward_selection(*problem, np.where(known, of_known, 2))
    assert_same_edges(fast(*problem, 2, of_known, known), expected)


def to_screen(screen, models, further=0):
    sizes = np.count_nonzero(models.members[:, :-1] >= 0, axis=1)
    allowances = screen.allowances(models.summaries, sizes, further)
    return ScreenedModels(models.members, sizes, models.matrices, allowances)


@settings(max_examples=150)
@given(problems(most_genes=80) | cohorts(90), st.integers(0, 70), seeds, st.booleans())
def test_the_screen_keeps_every_candidate_that_passes(problem, size, seed, rescale):
    Y, random = problem[0], np.random.default_rng(seed)
    n, p = Y.shape
    spectrum = decompose(Y * 10 ** random.uniform(-1, 1, p) if rescale else Y, n)
    members, others = np.split(random.permutation(np.arange(1, p)), [min(size, p - 2)])
    fitter = SmallModels(spectrum)
    models = fitter.fit(np.array([[*members, -1, -1, 0]]))
    factors = augmented_bounds(fitter, models.members[0], others) - models.summaries.lower_bound
    threshold = random.choice(factors) - 1e-5
    screen = Screen(fitter, PairValues.constant(threshold), blocks.Threads(1))
    assert screen.passing(to_screen(screen, models), others[None])[0, factors > threshold].all()

    smaller = fitter.fit(np.array([[*members[:-1], -1, 0]]))
    for before, columns_per_row in ([], 0), ([smaller], 0), ([smaller], 1000), ([models], 1000):
        with as_if_large(0.5), patch.multiple(full_scan, _COLUMNS_PER_ROW=columns_per_row):
            among_all = FullScan(screen, fitter, n_slots=1 + seed % 2)
            for screened in [*before, models]:
                _, survivors = among_all.survivors([to_screen(screen, screened, among_all.error)])
        assert set(others[factors > threshold]) <= set(survivors)


@pytest.mark.parametrize(("n_slots", "left"), [(0, []), (1, []), (2, [3])])
def test_the_shares_of_the_model_before_a_lost_edge(n_slots, left):
    shares, gene = ExplainedShares(5, n_slots), np.array([1])
    for size in 2, 3, 4:
        shares.write(gene, np.array([size]), np.full((1, 5), size / 7, np.float32))
    shares.invalidate([1], np.array([3]))
    assert [size for size in range(6) if shares.has(gene, np.array([size]))] == left
    for size in left:
        assert np.all(np.abs(shares.read(gene, np.array([size])) - size / 7 - 1e-5) <= 1e-5)


@pytest.mark.parametrize("degree", [2, 50])
def test_the_screen_rules_out_most_candidates(degree):
    random = np.random.default_rng(0)
    X = random.standard_normal((200, 10)) @ random.standard_normal((10, 2000)) * (degree > 2)
    spectrum = decompose(literal.standardise(X + 0.3 * chain(200, 2000)), 200)
    fitter = SmallModels(spectrum)
    models, others = fitter.fit(np.arange(degree, -1, -1)[None]), np.arange(degree + 1, 2000)
    passing = augmented_bounds(fitter, models.members[0], others) - models.summaries.lower_bound > 3
    screen = Screen(fitter, PairValues.constant(3), blocks.Threads(1))
    survivors = screen.passing(to_screen(screen, models), others[None])
    assert passing.sum() <= survivors.sum() < passing.sum() + 2 * degree


@given(problems(most_genes=40), seeds, st.sampled_from([1, 1e307, 1e-310]), st.booleans())
def test_best_partners(problem, seed, scale, barely_apart):
    scores, p = np.clip(problem[1], -17, 17) * scale, len(problem[1])
    if barely_apart:
        scores = 1 + problem[1] * 1e-15
    first, count = seed % p, 1 + seed % (p - 1)
    ranking = literal.ranking(scores)
    expected = [[sum(pair) - gene for pair in ranking if gene in pair] for gene in range(first, p)]
    found = best_partners(scores[first:], slice(first, p), count)
    assert found.tolist() == [partners[:count] for partners in expected]


@settings(max_examples=3)
@given(cohorts(35, (60,)), st.floats(-0.5, 2), st.sampled_from([0, 3000, 20_000]))
def test_a_lack_of_memory_for_the_factors_changes_nothing(problem, threshold, n_bytes):
    plain = fast(*problem, threshold)
    with as_if_large(0.3), patch.object(memory_budget, "_MOST_BYTES", n_bytes):
        assert_same_edges(fast(*problem, threshold), plain)


def test_time_is_saved_only_with_memory_to_spare():
    assert memory_budget.memory_budget(12_625, 127).n_slots == 1
    assert memory_budget.memory_budget(4_218, 265) == (2, 130e6 + 4_218**2)
    assert not memory_budget.memory_budget(10_001, 499).n_slots
    assert memory_budget.memory_budget(10_001, 499).factor_bytes < 50e6
    assert (
        memory_budget.memory_budget(10_001, 2000) == memory_budget.memory_budget(100, 50) == (0, 0)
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
