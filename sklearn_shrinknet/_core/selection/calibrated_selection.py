"""Selection that keeps the share of false edges near a given level.

Pairs are tested along the ranking by t-tests of their partial correlation, against
a Benjamini–Hochberg line. The calibration is measured, not proved: see
docs/samples-and-rules.md.
"""

from collections.abc import Iterator
from itertools import permutations

import numpy as np
from scipy.special import cython_special, ndtr, stdtr

from ..blocks import Advance, one_blas_thread, silent
from ..pairs import Edge, count_pairs, group_ends, top_pairs
from ..spectrum import Spectrum
from .inner_products import padded
from .pair_tests import PairTests

_PAIRS_PER_GENE = 20
_PASSES = 4

#: Pairs that cost about as much as the calls for one more batch, and the most in one.
_MOST_PADDING, _MOST_PAIRS = 1000, 10_000


def calibrated_edges(
    spectrum: Spectrum, scores: np.ndarray, level: float, advance: Advance = silent
) -> list[Edge]:
    """Return the edges in rank order, each with its p-value."""
    n_pairs, tests = count_pairs(spectrum.n_genes), PairTests(spectrum)
    depth = _PAIRS_PER_GENE * spectrum.n_genes
    while True:
        with one_blas_thread():
            graph = _Graph(tests, *top_pairs(scores, depth), spectrum.n_genes)
            for _ in range(_PASSES):
                if not graph.add_passing(level / n_pairs):
                    break
                graph.drop_failing(level / n_pairs)
                advance(1)
            while graph.drop_failing(level / n_pairs):
                pass
        # A graph that fills much of its stretch of the ranking may reach past it.
        if depth >= n_pairs or 2 * graph.n_edges <= depth:
            return graph.edges()
        depth *= 2


class _Graph:
    """A graph among some pairs, and each pair's test at both of its ends.

    A new edge makes the tests of its genes stale. When the walk meets one, all the stale genes
    are tested again in one batch; each would have been before it could change once more.
    """

    def __init__(
        self, tests: PairTests, first: np.ndarray, second: np.ndarray, n_genes: int
    ) -> None:
        self._tests = tests
        self._pairs = list(zip(first.tolist(), second.tolist(), strict=True))
        self._ends = group_ends(first, second, n_genes)
        self._linked = np.zeros(len(first), dtype=bool)
        self._neighbours: list[list[int]] = [[] for _ in range(n_genes)]
        # For each end: t, its degrees of freedom, and the p-value that a normal t would have.
        self._t, self._freedom, self._least = np.ones((3, 2 * len(first)))
        self._stale = set(np.flatnonzero(np.diff(self._ends.bounds)).tolist())
        self.n_edges = 0

    def add_passing(self, step: float) -> bool:
        """Walk down the ranking; tell whether an edge was added."""
        before = self.n_edges
        for pair in np.flatnonzero(~self._linked).tolist():
            if self._passes(pair, step * (self.n_edges + 1)):
                self._link(pair, True)
        return self.n_edges > before

    def drop_failing(self, step: float) -> bool:
        """Walk back up; tell whether an edge was dropped."""
        before = self.n_edges
        for pair in np.flatnonzero(self._linked)[::-1].tolist():
            if not self._passes(pair, step * self.n_edges):
                self._link(pair, False)
        return self.n_edges < before

    def edges(self) -> list[Edge]:
        chosen = np.flatnonzero(self._linked)
        ends = np.add.outer(2 * chosen, [0, 1])
        p_values = np.sqrt(2 * stdtr(self._freedom[ends], -self._t[ends])).prod(axis=1)
        return [
            Edge(*self._pairs[pair], p)
            for pair, p in zip(chosen.tolist(), p_values.tolist(), strict=True)
        ]

    def _link(self, pair: int, linked: bool) -> None:
        self._linked[pair] = linked
        self.n_edges += 1 if linked else -1
        for gene, partner in permutations(self._pairs[pair]):
            (self._neighbours[gene].append if linked else self._neighbours[gene].remove)(partner)
            self._stale.add(gene)

    def _passes(self, pair: int, line: float) -> bool:
        """Tell whether the geometric mean of the two ends' p-values is at most ``line``."""
        if not self._stale.isdisjoint(self._pairs[pair]):
            self._refresh()
        one, other = 2 * pair, 2 * pair + 1
        if self._least.item(one) * self._least.item(other) > line * line:
            return False
        t, freedom, tail = self._t.item, self._freedom.item, cython_special.stdtr
        return 4 * tail(freedom(one), -t(one)) * tail(freedom(other), -t(other)) <= line * line

    def _refresh(self) -> None:
        bounds, stale = self._ends.bounds, np.array(list(self._stale))
        self._stale.clear()
        counts = bounds[stale + 1] - bounds[stale]
        order = np.argsort(-counts)
        stale, counts = stale[order], counts[order]
        for batch in _batches(counts.tolist()):
            genes, real = stale[batch], np.arange(counts[batch.start]) < counts[batch, None]
            places = (bounds[genes, None] + np.arange(real.shape[1])) * real
            members = padded([self._neighbours[gene] for gene in genes.tolist()], genes.tolist())
            ends = self._ends.ends[places]
            t, freedom = self._tests.t_values(
                members, self._ends.partners[places], self._linked[ends >> 1] & real
            )
            ends, t = ends[real], t[real]
            self._t[ends], self._freedom[ends], self._least[ends] = t, freedom[real], 2 * ndtr(-t)


def _batches(counts: list[int]) -> Iterator[slice]:
    """Cut genes, with falling numbers of pairs, into batches with little padding."""
    start = padding = 0
    for place, count in enumerate(counts):
        padding += counts[start] - count
        if place > start and (
            padding > _MOST_PADDING or (place - start) * counts[start] > _MOST_PAIRS
        ):
            yield slice(start, place)
            start, padding = place, 0
    yield slice(start, len(counts))
