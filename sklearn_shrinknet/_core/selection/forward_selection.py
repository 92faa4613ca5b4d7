"""The paper's forward selection over all pairs, without visiting each of them.

A gene's Bayes factors change only when it gains an edge. So every gene offers its next candidate
that might pass, and only an edge's two genes need to look ahead anew. Offers without a gene in
common are weighed together, in rounds. If an edge then turns up that comes before one that its
gene has already, the later one is taken back. So the rounds change the cost, and never the graph.
"""

from collections.abc import Generator

import numpy as np

from ..blocks import Threads, padded_batches
from ..pairs import Edge
from ..spectrum import Spectrum
from ..triangle import Scores
from .candidates import NO_GENE, Candidates
from .evidence import Thresholds
from .small_models import Models, SmallModels
from .tentative_graph import TentativeGraph

#: A round looks at the earliest offers: so many, and those of this share of the genes.
#: With more, too many edges have to be taken back.
REACH = 25
REACH_SHARE = 0.12
#: Array entries that cost about as much as the calls for one more batch, and the most in one.
_MOST_PADDING = 20_000
_LARGEST_BATCH = 200_000


def accepted_edges(
    spectrum: Spectrum, scores: Scores, thresholds: Thresholds, n_jobs: int | None = None
) -> Generator[Edge, None, None]:
    """Yield, in rank order, the edges whose larger log factor passes, with it."""
    p = len(scores)
    fitter = SmallModels(spectrum)
    graph = TentativeGraph(scores)
    reach = REACH + int(REACH_SHARE * p)
    nobody = np.arange(0, dtype=np.intp)
    with Threads(n_jobs) as threads:
        candidates = Candidates(fitter, scores, thresholds, threads)
        rounds = _Rounds(graph, fitter, candidates, thresholds, threads)
        rounds.run(nobody, nobody, np.arange(p), np.full(p, NO_GENE))
        while True:
            genes, partners, likely = graph.earliest_offers(reach)
            if not len(genes):
                break
            yield from graph.settle(scores.item(genes[0], partners[0]))
            free = _first_at_both_ends(genes, np.where(likely, partners, genes), p)
            tried = free & likely
            resuming = free & ~likely
            if not graph.make_room(partners[tried], genes[tried]):  # or the offers have changed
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
        fitter: SmallModels,
        candidates: Candidates,
        thresholds: Thresholds,
        threads: Threads,
    ) -> None:
        self._graph = graph
        self._fitter = fitter
        self._candidates = candidates
        self._thresholds = thresholds
        self._threads = threads
        self._rejected = np.arange(len(graph.degrees))  # each gene's last offer in vain

    def run(
        self, first: np.ndarray, second: np.ndarray, resuming: np.ndarray, reached: np.ndarray
    ) -> None:
        """Weigh the pairs that ``first`` offer; let ``resuming`` genes look past ``reached``."""
        graph = self._graph
        n_ends = 2 * len(first)
        genes = np.concatenate([first, second, resuming])
        latest = np.concatenate([second, first, reached])
        batches = self._fit(genes, latest[:n_ends])
        evidence = np.empty(len(genes))
        for places, models in batches:
            evidence[places] = models.evidence

        factors = (evidence - graph.evidence(genes))[:n_ends].reshape(2, -1).max(axis=0)
        linked = factors > self._thresholds.of(first, second)
        graph.link(first[linked], second[linked], factors[linked])
        if not linked.all():
            graph.reject(first[~linked])
            self._rejected[first[~linked]] = second[~linked]

        looking = np.concatenate([linked, linked, np.ones(len(resuming), dtype=bool)])
        careful = self._rejected[genes] == latest  # all that the screen let through has failed

        def look(batch: tuple[np.ndarray, Models]) -> None:
            rows = looking[batch[0]].nonzero()[0]
            places = batch[0][rows]
            offers = self._candidates.following(batch[1], rows, latest[places], careful[places])
            graph.note(genes[places], evidence[places], *offers)

        list(self._threads.map(look, batches))

    def _fit(self, genes: np.ndarray, added: np.ndarray) -> list[tuple[np.ndarray, Models]]:
        """Fit the genes' models in batches of similar size; the first with an ``added`` gene."""
        sizes = self._graph.degrees[genes]
        neighbours = self._graph.neighbours[genes, : sizes.max() + 1]
        neighbours[np.arange(len(added)), sizes[: len(added)]] = added
        sizes[: len(added)] += 1
        order = np.argsort(-sizes, kind="stable")

        def fit(batch: slice) -> tuple[np.ndarray, Models]:
            places = order[batch]
            members = [neighbours[places, : sizes[places[0]]], genes[places, None]]
            return places, self._fitter.fit(np.concatenate(members, axis=1))

        batches = padded_batches((sizes[order] + 10) ** 2, _MOST_PADDING, _LARGEST_BATCH)
        return list(self._threads.map(fit, batches))
