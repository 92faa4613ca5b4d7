"""Selection that keeps the share of false edges near a given level.

Pairs are tested along the ranking by t-tests of their partial correlation, against
a Benjamini–Hochberg line. The calibration is measured, not proved: see
docs/samples-and-rules.md.
"""

from collections.abc import Iterator

import numpy as np
from scipy.special import cython_special, ndtr

from ..blocks import Advance, one_blas_thread, padded_batches, silent
from ..pairs import Edge, count_pairs, group_ends, top_pairs
from ..spectrum import Spectrum
from .pair_tests import PairTests

_PAIRS_PER_GENE = 20
_PASSES = 4
_UNKNOWN = -1.0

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
        self._stale = set(np.flatnonzero(np.diff(self._ends.bounds)).tolist())
        # For each end: t, its degrees of freedom, the p-value that a normal t would have, which
        # is smaller than its own, and its own once that is known.
        self._t, self._freedom, self._least, self._p_values = np.ones((4, 2 * len(first)))
        self.n_edges = 0

    def add_passing(self, step: float) -> bool:
        """Walk down the ranking; tell whether an edge was added."""
        before, least = self.n_edges, self._least.data
        for pair in self._walk(np.flatnonzero(~self._linked)):
            line = (step * (self.n_edges + 1)) ** 2
            if least[2 * pair] * least[2 * pair + 1] <= line and self._product(pair) <= line:
                self._link(pair, True)
        return self.n_edges > before

    def drop_failing(self, step: float) -> bool:
        """Walk back up; tell whether an edge was dropped."""
        before = self.n_edges
        for pair in self._walk(np.flatnonzero(self._linked)[::-1]):
            if self._product(pair) > (step * self.n_edges) ** 2:
                self._link(pair, False)
        return self.n_edges < before

    def edges(self) -> list[Edge]:
        chosen = np.flatnonzero(self._linked)
        ends = np.add.outer(2 * chosen, [0, 1])
        p_values = np.sqrt(self._p_values[ends]).prod(axis=1)
        return [
            Edge(*self._pairs[pair], p)
            for pair, p in zip(chosen.tolist(), p_values.tolist(), strict=True)
        ]

    def _walk(self, pairs: np.ndarray) -> Iterator[int]:
        """Yield each pair once its tests are fresh."""
        is_fresh, genes = self._stale.isdisjoint, self._pairs
        for pair in pairs.tolist():
            if not is_fresh(genes[pair]):
                self._refresh()
            yield pair

    def _link(self, pair: int, linked: bool) -> None:
        self._linked[pair] = linked
        self.n_edges += 1 if linked else -1
        self._stale.update(self._pairs[pair])

    def _product(self, pair: int) -> float:
        """Multiply the p-values of a pair's two ends."""
        known, product = self._p_values, 1.0
        for end in 2 * pair, 2 * pair + 1:
            if (p_value := known.item(end)) == _UNKNOWN:
                p_value = 2 * cython_special.stdtr(self._freedom.item(end), -self._t.item(end))
                known[end] = p_value
            product *= p_value
        return product

    def _refresh(self) -> None:
        bounds, stale = self._ends.bounds, np.array(list(self._stale))
        self._stale.clear()
        counts = bounds[stale + 1] - bounds[stale]
        order = np.argsort(-counts)
        stale, counts = stale[order], counts[order]
        for batch in padded_batches(counts, _MOST_PADDING, _MOST_PAIRS):
            genes, real = stale[batch], np.arange(counts[batch.start]) < counts[batch, None]
            places = (bounds[genes, None] + np.arange(real.shape[1])) * real
            ends, partners = self._ends.ends[places], self._ends.partners[places]
            t, freedom = self._tests.t_values(genes, partners, self._linked[ends >> 1] & real)
            ends, t = ends[real], t[real]
            self._t[ends], self._freedom[ends], self._least[ends] = t, freedom[real], 2 * ndtr(-t)
            self._p_values[ends] = _UNKNOWN
