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
from .batches import BatchFitter
from .candidates import Candidates
from .evidence import Thresholds
from .rounds import Offers, Rounds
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
    with Threads(n_jobs) as threads:
        candidates = Candidates(fitter, scores, thresholds, threads)
        rounds = Rounds(graph, BatchFitter(fitter, threads), candidates, thresholds)
        rounds.start()
        for step in count(1):
            genes, partners, likely = graph.earliest_offers(reach)
            if not len(genes):
                break
            if step % _STEPS_PER_YIELD == 0:
                yield from graph.settle(scores.item(genes[0], partners[0]))
            offers = Offers(genes, partners)
            free = _first_at_both_ends(genes, np.where(likely, partners, genes), p)
            tried = free & likely
            late = tried & graph.have_later_edges(partners, genes)
            trusted = late & rounds.are_trusted(offers)
            if trusted.any():  # the offers will change
                rounds.make_room(offers.take(trusted))
            else:
                resuming = offers.take(free & ~likely)
                rounds.run(offers.take(tried & ~late), offers.take(late), resuming)
    yield from graph.settle(-np.inf)


def _first_at_both_ends(first: np.ndarray, second: np.ndarray, n_genes: int) -> np.ndarray:
    """Mark the pairs that share no gene with an earlier one."""
    earliest = np.full(n_genes, len(first))
    places = np.arange(len(first))
    np.minimum.at(earliest, first, places)
    np.minimum.at(earliest, second, places)
    return np.minimum(earliest[first], earliest[second]) == places
