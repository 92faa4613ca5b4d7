"""Selection that keeps the share of false edges near a given level.

Pairs are tested along the ranking by t-tests of their partial correlation, against
a Benjamini–Hochberg line. The calibration is measured, not proved: see
docs/samples-and-rules.md.
"""

import numpy as np

from ..blocks import Advance, Threads, silent
from ..pairs import Edge, count_pairs, group_ends, top_pairs
from ..spectrum import Spectrum
from ..triangle import Scores
from .pair_tests import Lists, PairTests, Questions

_PAIRS_PER_GENE = 20
_PASSES = 4

#: A stretch of the walk is cut to hold about so many changes for each gene.
CHANGES_PER_GENE = 0.75


def calibrated_edges(
    spectrum: Spectrum,
    scores: Scores,
    level: float,
    n_jobs: int | None = None,
    advance: Advance = silent,
) -> list[Edge]:
    """Return the edges in rank order, each with its p-value."""
    n_pairs = count_pairs(spectrum.n_genes)
    tests = PairTests(spectrum)
    depth = _PAIRS_PER_GENE * spectrum.n_genes
    step = level / n_pairs
    while True:
        with Threads(n_jobs) as threads:
            graph = _Graph(tests, *top_pairs(scores, depth), spectrum.n_genes, threads)
            for _ in range(_PASSES):
                if not graph.walk(step, adding=True):
                    break
                graph.walk(step, adding=False)
                advance(1)
            while graph.walk(step, adding=False):
                pass
            # A graph that fills much of its stretch of the ranking may reach past it.
            if depth >= n_pairs or 2 * graph.n_edges <= depth:
                return graph.edges()
        depth *= 2


class _Graph:
    """A graph among some pairs, and each pair's test at both of its ends.

    A stretch of a walk is decided all at once. Its pairs are tested under a guess of which of them
    change, and the verdicts are the next guess. The first wrong guess is always put right, so
    this ends with the changes of a walk that takes one pair at a time.
    """

    def __init__(
        self,
        tests: PairTests,
        first: np.ndarray,
        second: np.ndarray,
        n_genes: int,
        threads: Threads,
    ) -> None:
        self._tests = tests
        self._threads = threads
        self._pairs = np.column_stack([first, second])
        self._grouped = group_ends(first, second, n_genes)
        self._genes = self._pairs.ravel()  # of each end
        self._linked, self._changing = np.zeros((2, len(first)), dtype=bool)
        self._bounds = np.ones((2, len(self._genes)))  # on each end's p-value, lower and upper
        self._fresh = np.zeros(len(self._genes), dtype=bool)
        self._rate = 1.0  # of changes among the pairs of the last stretch
        self.n_edges = 0

    def walk(self, step: float, *, adding: bool) -> bool:
        """Add edges down the ranking, or drop them on the way up; tell whether there were any."""
        before = self.n_edges
        n_genes = len(self._grouped.bounds) - 1
        ahead = np.flatnonzero(self._linked != adding)[:: 1 if adding else -1]
        while len(ahead):
            stretch, ahead = np.split(ahead, [1 + int(CHANGES_PER_GENE * n_genes / self._rate)])
            changed = self._decide(stretch, step, adding)
            self._linked[changed] = adding
            self._changing[changed] = False
            self._fresh[self._ends_of(np.unique(self._pairs[changed]))] = False
            self.n_edges += len(changed) if adding else -len(changed)
            self._rate = (len(changed) + 1) / (len(stretch) + 1)
        return self.n_edges != before

    def edges(self) -> list[Edge]:
        ends = np.flatnonzero(self._linked.repeat(2))
        self._test(ends, adding=False, exact=True)
        p_values = np.sqrt(self._bounds[0, ends]).reshape(-1, 2).prod(axis=1)
        return list(map(Edge, *self._pairs[self._linked].T.tolist(), p_values.tolist()))

    def _decide(self, stretch: np.ndarray, step: float, adding: bool) -> np.ndarray:
        """Return the pairs of a stretch that change."""
        ends = (2 * stretch[:, None] + np.arange(2)).ravel()
        genes = self._genes[ends]
        turns = np.arange(len(ends)) // 2
        guess = np.zeros(len(stretch), dtype=bool)
        while True:
            self._test(ends[~self._fresh[ends]], adding, exact=False)
            earlier = guess.cumsum() - guess
            lines = step * (self.n_edges + earlier + 1 if adding else self.n_edges - earlier)
            verdicts = self._passing(ends, lines, adding) == adding
            wrong = np.flatnonzero((verdicts != guess).repeat(2))
            if not len(wrong):
                return stretch[guess]
            self._changing[stretch] = guess = verdicts
            first_wrong = np.full(len(self._grouped.bounds), len(stretch))
            np.minimum.at(first_wrong, genes[wrong], turns[wrong])
            self._fresh[ends] = turns <= first_wrong[genes]

    def _passing(self, ends: np.ndarray, lines: np.ndarray, adding: bool) -> np.ndarray:
        """Tell whether the geometric mean of each pair's two p-values is at most its line."""

        def below() -> np.ndarray:
            return self._bounds[:, ends[::2]] * self._bounds[:, ends[1::2]] <= lines * lines

        perhaps, surely = below()
        self._test(ends[(perhaps != surely).repeat(2)], adding, exact=True)
        return below()[0]

    def _test(self, ends: np.ndarray, adding: bool, exact: bool) -> None:
        """Test ends, each given the neighbours that its gene has when the walk gets there.

        With those that change listed last, in rank order, these are the first so many.
        """
        if not len(ends):
            return
        ends = ends[np.argsort(self._genes[ends] * len(self._genes) + ends)]
        genes, owners = np.unique(self._genes[ends], return_inverse=True)
        members = self._ends_of(genes)
        members = members[(self._linked | self._changing)[members >> 1]]

        def keys(ends: np.ndarray, changing: np.ndarray | bool) -> np.ndarray:
            return (2 * self._genes[ends] + changing) * len(self._genes) + ends

        listed = keys(members, self._changing[members >> 1])
        order = np.argsort(listed)
        members = members[order]
        listed = listed[order]
        bounds = np.append(self._genes[members].searchsorted(genes), len(members))
        stops = listed.searchsorted(keys(ends, True), "left" if adding else "right")
        questions = Questions(
            genes,
            Lists(self._genes[members ^ 1], bounds),
            Lists(self._genes[ends ^ 1], owners.searchsorted(np.arange(len(genes) + 1))),
            stops - bounds[owners],
            linked=not adding,
        )
        answer = self._tests.p_values if exact else self._tests.bounds
        self._bounds[:, ends] = answer(questions, self._threads)
        self._fresh[ends] = True

    def _ends_of(self, genes: np.ndarray) -> np.ndarray:
        starts = self._grouped.bounds[genes]
        counts = self._grouped.bounds[genes + 1] - starts
        places = np.arange(counts.sum()) + (starts - counts.cumsum() + counts).repeat(counts)
        return self._grouped.ends[places]
