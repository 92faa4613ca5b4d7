"""Weigh some offers that share no gene, and enter the outcome in the graph."""

from typing import NamedTuple

import numpy as np

from .batches import BatchFitter, Wanted
from .candidates import Candidates
from .evidence import Thresholds
from .heads import NO_GENE
from .tentative_graph import TentativeGraph


class Offers(NamedTuple):
    genes: np.ndarray
    partners: np.ndarray

    def take(self, chosen: np.ndarray) -> "Offers":
        return Offers(self.genes[chosen], self.partners[chosen])


class Rounds:
    """An offer is *late* if its partner has an edge that comes after it.

    That partner has ruled the pair out at its own end. So unless the offer is trusted, its gene's
    end is weighed alone first, and no edge is taken back in vain.
    """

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
        # Each gene's last offer in vain, and its last late one that passed; at first, itself.
        self._rejected = np.arange(len(graph.degrees))
        self._passed = np.arange(len(graph.degrees))

    def start(self) -> None:
        """Let every gene look for its first offers."""
        genes = np.arange(len(self._graph.degrees))
        none = Offers(genes[:0], genes[:0])
        self.run(none, none, Offers(genes, np.full(len(genes), NO_GENE)))

    def are_trusted(self, offers: Offers) -> np.ndarray:
        """Mark the offers that have passed alone, and those of genes whose offers never failed."""
        genes, partners = offers
        return (self._rejected[genes] == genes) | (self._passed[genes] == partners)

    def make_room(self, late: Offers) -> None:
        """Take back the edges that come after these offers."""
        losers = self._graph.make_room(late.partners, late.genes)
        self._fitter.forget(losers)
        self._candidates.forget(losers, self._graph.degrees[losers])

    def run(self, tried: Offers, late: Offers, resuming: Offers) -> None:
        """Weigh ``tried`` at both ends and ``late`` at one; let ``resuming`` genes look further."""
        graph = self._graph
        n_ends = 2 * len(tried.genes)
        n_larger = n_ends + len(late.genes)
        genes = np.concatenate([tried.genes, tried.partners, late.genes, resuming.genes])
        latest = np.concatenate([tried.partners, tried.genes, late.partners, resuming.partners])
        fitted = self._fitter.fit(self._wanted(genes, latest[:n_larger]))
        evidence = fitted.curves.evidence
        factors = evidence - graph.evidence(genes)

        stands = np.arange(len(genes)) >= n_larger
        at_both_ends = factors[:n_ends].reshape(2, -1)
        linked = self._link(tried, at_both_ends.max(axis=0))
        stands[:n_ends] = np.concatenate([linked, linked])
        if len(late.genes):
            passing = self._judge(late, factors[n_ends:n_larger])
            passed = late.take(passing)
            self._passed[passed.genes] = passed.partners

        careful = self._rejected[genes] == latest  # all that the screen let through has failed
        self._fitter.keep(fitted, stands)
        offers = self._candidates.following(fitted, stands, latest, careful)
        graph.note(genes[stands], evidence[stands], *offers)

    def _link(self, offers: Offers, factors: np.ndarray) -> np.ndarray:
        """Make edges of the offers that pass, and mark them."""
        passing = self._judge(offers, factors)
        self._graph.link(*offers.take(passing), factors[passing])
        return passing

    def _judge(self, offers: Offers, factors: np.ndarray) -> np.ndarray:
        """Mark the offers that pass, and strike out the others."""
        passing = factors > self._thresholds.of(*offers)
        if not passing.all():
            failed = offers.take(~passing)
            self._graph.reject(failed.genes)
            self._rejected[failed.genes] = failed.partners
        return passing

    def _wanted(self, genes: np.ndarray, added: np.ndarray) -> Wanted:
        """Describe the genes' models; the first ones with an ``added`` gene."""
        degrees = self._graph.degrees[genes]
        neighbours = self._graph.neighbours[genes, : degrees.max() + 1]
        neighbours[np.arange(len(added)), degrees[: len(added)]] = added
        sizes = degrees.copy()
        sizes[: len(added)] += 1
        return Wanted(genes, degrees, sizes, neighbours)
