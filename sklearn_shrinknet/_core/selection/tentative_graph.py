"""A graph that grows along the ranking, and whose latest edges can be taken back."""

import numpy as np

from ..pairs import Edge, comes_before
from ..triangle import Scores
from .candidates import OFFERS
from .heads import NO_GENE

#: Sorts in rank order: −score, and the pair.
_Key = tuple[float, int, int]


class TentativeGraph:
    """Each gene's neighbours in rank order, and its evidence and offers at each degree so far."""

    def __init__(self, scores: Scores) -> None:
        shape = (len(scores), 16)
        self.degrees = np.zeros(len(scores), dtype=np.intp)
        self.neighbours = np.full(shape, NO_GENE, dtype=np.intp)
        self._scores = scores
        self._evidence = np.zeros(shape)
        self._offers = np.full((*shape, OFFERS + 1), NO_GENE, dtype=np.int32)
        self._n_likely = np.zeros(shape, dtype=np.int8)
        # Each gene's first offer, as last seen, its −score, and whether it may have changed since.
        self._first_offers = np.full(len(scores), NO_GENE)
        self._first_keys = np.full(len(scores), np.inf)
        self._has_changed = np.zeros(len(scores), dtype=bool)
        self._factors = np.zeros(shape)  # of the edges to those neighbours
        self._n_settled = np.zeros(len(scores), dtype=np.intp)

    def evidence(self, genes: np.ndarray) -> np.ndarray:
        return self._evidence[genes, self.degrees[genes]]

    def note(
        self, genes: np.ndarray, evidence: np.ndarray, offers: np.ndarray, n_likely: np.ndarray
    ) -> None:
        """Keep what was found for the genes' present models; see `Candidates.following`."""
        now = genes, self.degrees[genes]
        self._evidence[now] = evidence
        self._offers[now] = offers
        self._n_likely[now] = n_likely
        self._has_changed[genes] = True

    def earliest_offers(self, count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return genes in the order of their first offers, those, and whether each might pass."""
        changed = self._has_changed.nonzero()[0]
        partners = self._offers[changed, self.degrees[changed], 0].astype(np.intp)
        keys = self._first_keys
        keys[changed] = np.where(partners == NO_GENE, np.inf, -self._scores[changed, partners])
        self._first_offers[changed] = partners
        self._has_changed[changed] = False

        last = np.partition(keys, count - 1)[count - 1] if count < len(keys) else np.inf
        genes = ((keys <= last) & (self._first_offers != NO_GENE)).nonzero()[0]
        partners = self._first_offers[genes]
        ends = np.maximum(genes, partners), np.minimum(genes, partners)
        order = np.lexsort((*ends, keys[genes]))[:count]
        genes = genes[order]
        return genes, partners[order], self._n_likely[genes, self.degrees[genes]] > 0

    def reject(self, genes: np.ndarray) -> None:
        """Strike out the genes' first offers."""
        now = genes, self.degrees[genes]
        self._offers[*now, :-1] = self._offers[*now, 1:]
        self._n_likely[now] -= 1
        self._has_changed[genes] = True

    def link(self, first: np.ndarray, second: np.ndarray, factors: np.ndarray) -> None:
        """Add edges that share no gene, and come after all that their genes have."""
        if self.degrees.max() + 2 > self.neighbours.shape[1]:
            self.neighbours = _doubled(self.neighbours)
            self._factors = _doubled(self._factors)
            self._evidence = _doubled(self._evidence)
            self._offers = _doubled(self._offers)
            self._n_likely = _doubled(self._n_likely)
        genes = np.concatenate([first, second])
        now = genes, self.degrees[genes]
        self.neighbours[now] = np.concatenate([second, first])
        self._factors[now] = np.concatenate([factors, factors])
        self.degrees[genes] += 1

    def have_later_edges(self, genes: np.ndarray, partners: np.ndarray) -> np.ndarray:
        """Mark the genes with an edge that comes after their pair with ``partners``."""
        latest = self.neighbours[genes, self.degrees[genes] - 1]
        return (latest != NO_GENE) & comes_before(self._scores, genes, partners, latest)

    def make_room(self, genes: np.ndarray, partners: np.ndarray) -> list[int]:
        """Take back the genes' edges that come after their pairs with ``partners``.

        What rested on such an edge goes too: the later edges of its other gene, and so on.
        Return the genes that lost an edge.
        """
        pairs = list(zip(genes.tolist(), partners.tolist(), strict=True))
        losers = []
        while pairs:
            gene, partner = pairs.pop()
            while degree := self.degrees.item(gene):
                other = self.neighbours.item(gene, degree - 1)
                if self._key(gene, other) < self._key(gene, partner):
                    break
                self.degrees[gene] = degree - 1
                self.neighbours[gene, degree - 1] = NO_GENE
                self._has_changed[gene] = True
                losers.append(gene)
                pairs.append((other, gene))
        return losers

    def settle(self, score: float) -> list[Edge]:
        """Hand over, in rank order, the edges above a score that no offer exceeds."""
        counts = self.degrees - self._n_settled
        genes = np.arange(len(counts)).repeat(counts)
        places = np.arange(len(genes)) + (self.degrees - counts.cumsum())[genes]
        partners = self.neighbours[genes, places]
        scores = self._scores[genes, partners]
        are_final = scores > score
        self._n_settled += np.bincount(genes[are_final], minlength=len(counts))

        ends = (are_final & (genes < partners)).nonzero()[0]
        ends = ends[np.lexsort((partners[ends], genes[ends], -scores[ends]))]
        factors = self._factors[genes[ends], places[ends]]
        return list(map(Edge, genes[ends].tolist(), partners[ends].tolist(), factors.tolist()))

    def _key(self, gene: int, partner: int) -> _Key:
        return -self._scores.item(gene, partner), min(gene, partner), max(gene, partner)


def _doubled(values: np.ndarray) -> np.ndarray:
    """Make room for twice the degree."""
    return np.hstack([values, np.full_like(values, NO_GENE)])
