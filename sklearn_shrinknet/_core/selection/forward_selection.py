"""The paper's forward selection over all pairs, without visiting each of them.

A gene's Bayes factors change only when it gains an edge. So every gene offers its next candidate
that might pass, and only an edge's two genes need to look ahead anew. Offers without a gene in
common are weighed together, in rounds. If an edge then turns up that comes before one that its
gene has already, the later one is taken back. So the rounds change the cost, and never the graph.
"""

from collections.abc import Generator
from itertools import count

import numpy as np

from ..blocks import Threads
from ..pairs import Edge
from ..spectrum import Spectrum
from ..triangle import Scores
from .batches import BatchFitter, Wanted
from .candidates import Candidates
from .evidence import Thresholds
from .heads import NO_GENE
from .small_models import SmallModels
from .tentative_graph import TentativeGraph

#: A round looks at the earliest offers: so many, and those of this share of the genes.
#: With more, too many edges have to be taken back.
REACH = 25
REACH_SHARE = 0.12
#: Past so many offers, the calls for one more round hardly count, and the share falls to a quarter.
_MANY_OFFERS = 500
_STEPS_PER_YIELD = 10


def accepted_edges(
    spectrum: Spectrum, scores: Scores, thresholds: Thresholds, n_jobs: int | None = None
) -> Generator[Edge, None, None]:
    """Yield, in rank order, the edges whose larger log factor passes, with it."""
    p = len(scores)
    fitter = SmallModels(spectrum)
    graph = TentativeGraph(scores)
    reach = REACH + int(min(REACH_SHARE * p, _MANY_OFFERS + REACH_SHARE * p / 4))
    nobody = np.arange(0, dtype=np.intp)
    with Threads(n_jobs) as threads:
        candidates = Candidates(fitter, scores, thresholds, threads)
        rounds = _Rounds(graph, BatchFitter(fitter, threads), candidates, thresholds)
        rounds.run(nobody, nobody, np.arange(p), np.full(p, NO_GENE))
        for step in count(1):
            genes, partners, likely = graph.earliest_offers(reach)
            if not len(genes):
                break
            if step % _STEPS_PER_YIELD == 0:
                yield from graph.settle(scores.item(genes[0], partners[0]))
            free = _first_at_both_ends(genes, np.where(likely, partners, genes), p)
            tried = free & likely
            resuming = free & ~likely
            late = tried & graph.have_later_edges(partners, genes)
            if late.any():
                tried[late] = rounds.might_pass(genes[late], partners[late])
                late &= tried
            if late.any():  # the offers will change
                rounds.forget(graph.make_room(partners[late], genes[late]))
            elif tried.any() or resuming.any():
                rounds.run(genes[tried], partners[tried], genes[resuming], partners[resuming])
    yield from graph.settle(-np.inf)


def _first_at_both_ends(first: np.ndarray, second: np.ndarray, n_genes: int) -> np.ndarray:
    """Mark the pairs that share no gene with an earlier one."""
    earliest = np.full(n_genes, len(first))
    places = np.arange(len(first))
    np.minimum.at(earliest, first, places)
    np.minimum.at(earliest, second, places)
    return np.minimum(earliest[first], earliest[second]) == places


class _Rounds:
    """Fit the models that a round needs, and enter the outcome in the graph."""

    def __init__(
        self,
        graph: TentativeGraph,
        fitter: BatchFitter,
        candidates: Candidates,
        thresholds: Thresholds,
    ) -> None:
        self._graph = graph
        self._fitter = fitter
        self._candidates = candidates
        self._thresholds = thresholds
        self._rejected = np.arange(len(graph.degrees))  # a gene's last offer in vain, or itself

    def run(
        self, first: np.ndarray, second: np.ndarray, resuming: np.ndarray, reached: np.ndarray
    ) -> None:
        """Weigh the pairs that ``first`` offer; let ``resuming`` genes look past ``reached``."""
        graph = self._graph
        n_ends = 2 * len(first)
        genes = np.concatenate([first, second, resuming])
        latest = np.concatenate([second, first, reached])
        fitted = self._fitter.fit(self._wanted(genes, latest[:n_ends]))
        evidence = fitted.curves.evidence

        factors = (evidence - graph.evidence(genes))[:n_ends].reshape(2, -1).max(axis=0)
        linked = factors > self._thresholds.of(first, second)
        graph.link(first[linked], second[linked], factors[linked])
        if not linked.all():
            self._reject(first[~linked], second[~linked])

        stands = np.concatenate([linked, linked, np.ones(len(resuming), dtype=bool)])
        careful = self._rejected[genes] == latest  # all that the screen let through has failed
        self._fitter.keep(fitted, stands)
        offers = self._candidates.following(fitted, stands, latest, careful)
        graph.note(genes[stands], evidence[stands], *offers)

    def might_pass(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """Mark the offers that are worth taking back the later edges of ``second``; reject others.

        ``second`` went past these pairs, so they can pass only in the models of ``first``. Those
        are fitted for the genes that have made an offer in vain before.
        """
        passing = self._rejected[first] == first
        doubted = (~passing).nonzero()[0]
        if len(doubted):
            genes = first[doubted]
            partners = second[doubted]
            evidence = self._fitter.evidence(self._wanted(genes, partners))
            factors = evidence - self._graph.evidence(genes)
            passing[doubted] = factors > self._thresholds.of(genes, partners)
            self._reject(first[~passing], second[~passing])
        return passing

    def forget(self, genes: list[int]) -> None:
        """Note that these genes have lost an edge."""
        self._fitter.forget(genes)
        self._candidates.forget(genes, self._graph.degrees[genes])

    def _reject(self, first: np.ndarray, second: np.ndarray) -> None:
        self._graph.reject(first)
        self._rejected[first] = second

    def _wanted(self, genes: np.ndarray, added: np.ndarray) -> Wanted:
        """Describe the genes' models; the first ones with an ``added`` gene."""
        degrees = self._graph.degrees[genes]
        neighbours = self._graph.neighbours[genes, : degrees.max() + 1]
        neighbours[np.arange(len(added)), degrees[: len(added)]] = added
        sizes = degrees.copy()
        sizes[: len(added)] += 1
        return Wanted(genes, degrees, sizes, neighbours)
