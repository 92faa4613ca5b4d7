"""The paper's forward selection over all pairs, without visiting each of them.

A gene's Bayes factors change only when it gains an edge. So every gene proposes
its next passing candidate, the earliest proposal is the next edge, and only that
edge's two genes need a new outlook. Outlooks are computed ahead, in batches, for
the proposals at the front; one that turns out not to be needed is dropped, so the
guessing changes the cost and never the graph.
"""

import heapq
import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from ..blocks import Threads
from ..pairs import Edge
from ..spectrum import Spectrum
from .candidates import Candidates, Stretch, stretches
from .screening import Screen
from .small_models import Models, SmallModels

_NO_GENE = -1
_FIRST_WINDOW = 3
_WIDEST_WINDOW = 256
_LARGEST_BATCH = 128
#: Array entries that cost about as much as the calls for one more batch.
_MOST_PADDING = 40_000


@dataclass(frozen=True)
class Thresholds:
    """The log Bayes factor that a pair must exceed."""

    ordinary: float
    of_known: float
    known: np.ndarray | None = None  # (n_genes, n_genes): the pairs of a prior network

    def of(self, genes: np.ndarray, partners: np.ndarray) -> float | np.ndarray:
        if self.known is None:
            return self.ordinary
        return np.where(self.known[genes, partners], self.of_known, self.ordinary)


#: A gene's log evidence with some neighbours, and its next passing candidate.
_Outlook = tuple[float, int]
#: Names an outlook: the gene, its degree before, and the partner that it gains.
_Step = tuple[int, int, int]
#: Sorts in rank order: −score, the pair, then the proposer and its degree.
_Proposal = tuple[float, int, int, int, int]


def accepted_edges(
    spectrum: Spectrum, scores: np.ndarray, thresholds: Thresholds, n_jobs: int | None = None
) -> Generator[Edge, None, None]:
    """Yield, in rank order, the edges whose larger log factor passes, with it."""
    models = SmallModels(spectrum)
    screen = Screen(spectrum, models.products, thresholds.ordinary)
    with Threads(n_jobs) as threads:
        walk = _Walk(models, screen, scores, thresholds, threads)
        for stretch in stretches(scores):
            yield from walk.along(stretch)


class _Walk:
    """The graph so far, and each gene's proposal for it."""

    def __init__(
        self,
        models: SmallModels,
        screen: Screen,
        scores: np.ndarray,
        thresholds: Thresholds,
        threads: Threads,
    ) -> None:
        self._models, self._scores, self._thresholds = models, scores, thresholds
        self._screen, self._threads = screen, threads
        self._neighbours: list[list[int]] = [[] for _ in scores]
        self._evidence = [0.0] * len(scores)
        self._heap: list[_Proposal] = []
        # Among p genes, about √p edges go by before one depends on another.
        self._reach = 4 + 3 * math.isqrt(len(scores)) // 2

    def along(self, stretch: Stretch) -> Iterator[Edge]:
        """Accept the edges of one stretch of the ranking."""
        genes = list(range(len(self._scores)))
        for gene, outlook in enumerate(self._outlooks(stretch, genes, self._neighbours, False)):
            self._adopt(gene, outlook)

        prepared: dict[_Step, _Outlook] = {}
        while (proposal := self._pop()) is not None:
            steps = self._steps(proposal)
            if not (steps[0] in prepared and steps[1] in prepared):
                prepared = self._prepare(stretch, proposal, prepared)
            log_factor = max(prepared[step][0] - self._evidence[step[0]] for step in steps)
            for step in steps:
                self._neighbours[step[0]].append(step[2])
                self._adopt(step[0], prepared.pop(step))
            yield Edge(proposal[1], proposal[2], log_factor)

    def _adopt(self, gene: int, outlook: _Outlook) -> None:
        self._evidence[gene], partner = outlook
        if partner != _NO_GENE:
            i, j = (gene, partner) if gene < partner else (partner, gene)
            degree = len(self._neighbours[gene])
            heapq.heappush(self._heap, (-self._scores.item(i, j), i, j, gene, degree))

    def _pop(self) -> _Proposal | None:
        """Take the earliest proposal whose gene has gained no edge since making it."""
        while self._heap:
            proposal = heapq.heappop(self._heap)
            if proposal[4] == len(self._neighbours[proposal[3]]):
                return proposal
        return None

    def _steps(self, proposal: _Proposal) -> tuple[_Step, _Step]:
        _, i, j, _, _ = proposal
        return (i, len(self._neighbours[i]), j), (j, len(self._neighbours[j]), i)

    def _prepare(
        self, stretch: Stretch, due: _Proposal, known: dict[_Step, _Outlook]
    ) -> dict[_Step, _Outlook]:
        """Return the outlooks for ``due``, and for the proposals likely to follow."""
        front = [due]
        while len(front) < self._reach and (proposal := self._pop()) is not None:
            front.append(proposal)
        for proposal in front[1:]:
            heapq.heappush(self._heap, proposal)

        earliest: dict[int, _Step] = {}
        for proposal in front:
            if proposal[3] not in earliest:
                for step in self._steps(proposal):
                    earliest.setdefault(step[0], step)
        missing = [step for step in earliest.values() if step not in known]
        genes = [gene for gene, _, _ in missing]
        neighbours = [[*self._neighbours[gene], partner] for gene, _, partner in missing]
        outlooks = self._outlooks(stretch, genes, neighbours, True)
        known.update(zip(missing, outlooks, strict=True))
        return {step: known[step] for step in earliest.values()}

    def _outlooks(
        self, stretch: Stretch, genes: list[int], neighbours: list[list[int]], resuming: bool
    ) -> list[_Outlook]:
        def look(places: list[int]) -> Iterator[tuple[int, _Outlook]]:
            models = self._models.fit([genes[i] for i in places], [neighbours[i] for i in places])
            candidates = stretch.candidates(
                models, self._screen, self._thresholds.known, resuming=resuming
            )
            outlooks = zip(
                models.evidence.tolist(),
                self._first_passing(models, candidates).tolist(),
                strict=True,
            )
            return zip(places, outlooks, strict=True)

        found = dict(chain(*self._threads.map(look, _batches(list(map(len, neighbours))))))
        return [found[place] for place in range(len(genes))]

    def _first_passing(self, models: Models, candidates: Candidates) -> np.ndarray:
        """Weigh each model's candidates exactly, in growing windows, until one passes."""
        found = np.full(len(models.genes), _NO_GENE)
        starts, window = candidates.starts, _FIRST_WINDOW
        while len(rows := np.flatnonzero((found == _NO_GENE) & (starts < candidates.stops))):
            places = starts[rows, None] + np.arange(window)
            partners = candidates.partners[np.minimum(places, candidates.stops[rows, None] - 1)]
            factors = self._models.log_factors(models, rows, partners)
            passing = factors > self._thresholds.of(models.genes[rows, None], partners)
            hit = passing.any(axis=1)
            found[rows[hit]] = partners[hit, passing[hit].argmax(axis=1)]
            starts, window = starts + window, min(3 * window, _WIDEST_WINDOW)
        return found


def _batches(sizes: list[int]) -> list[list[int]]:
    """Group models by size, so that little of a batch is padding. The largest come first."""
    batches: list[list[int]] = []
    padding = width = 0
    for place in sorted(range(len(sizes)), key=sizes.__getitem__, reverse=True):
        padding += (width + 20) ** 2 - (sizes[place] + 20) ** 2
        if not batches or padding > _MOST_PADDING or len(batches[-1]) == _LARGEST_BATCH:
            batches.append([])
            padding, width = 0, sizes[place]
        batches[-1].append(place)
    return batches
