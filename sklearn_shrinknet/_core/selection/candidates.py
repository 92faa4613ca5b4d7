"""Cut the ranking into stretches, and list a gene's candidates in one of them.

Most edges lie early in the ranking. There a gene has few candidates, so that screening them
again after each new edge is cheap. Only the last stretch looks at all genes.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..blocks import split
from .screening import Screen
from .small_models import Models

#: The shares of the pairs at which stretches end, if that gives a gene so many candidates.
SHARES = (1 / 800, 1 / 200, 1 / 50, 1 / 12)
FEWEST_CANDIDATES = 16


@dataclass(frozen=True)
class Candidates:
    """For model i of a batch, ``partners[starts[i]:stops[i]]`` in rank order."""

    partners: np.ndarray
    starts: np.ndarray
    stops: np.ndarray


@dataclass(frozen=True)
class Stretch:
    """The pairs whose scores are at most ``highest`` and above ``lowest``."""

    scores: np.ndarray
    highest: float
    lowest: float
    partners: list[np.ndarray] | None  # each gene's, in no order; None in the last stretch

    def candidates(
        self, models: Models, screen: Screen, known: np.ndarray | None, *, resuming: bool
    ) -> Candidates:
        """List the pairs that might pass: all, or those past each model's latest neighbour.

        The ``known`` pairs have a threshold of their own, and skip the screen.
        """
        responses = models.genes.tolist()
        lists = None if self.partners is None else [self.partners[gene] for gene in responses]
        found = screen.survivors(models, lists)
        if known is not None:
            found = [
                np.union1d(some, np.flatnonzero(known[gene]))
                for some, gene in zip(found, responses, strict=True)
            ]
        partners, rows = np.concatenate(found), np.arange(len(found)).repeat(list(map(len, found)))
        genes = models.genes[rows]
        scores = self.scores[genes, partners]
        keep = (genes != partners) & (scores <= self.highest) & (scores > self.lowest)
        if resuming:  # among one gene's pairs, equal scores go in the order of the partners
            latest = self.scores[models.genes, models.latest][rows]
            keep &= (scores < latest) | ((scores == latest) & (partners > models.latest[rows]))
        rows, partners = rows[keep], partners[keep]
        bounds = np.searchsorted(rows, np.arange(len(found) + 1))
        return Candidates(partners[np.lexsort((-scores[keep], rows))], bounds[:-1], bounds[1:])


def stretches(scores: np.ndarray) -> Iterator[Stretch]:
    """Yield the stretches in rank order. Where they end changes the cost, and never the graph."""
    p = len(scores)
    shares = [share for share in SHARES if share * p >= FEWEST_CANDIDATES]
    cuts = [np.inf]
    if shares:
        some_rows = scores[:: 1 + p * p // 500_000]
        cuts += np.quantile(some_rows, 1 - np.array(shares), method="lower").tolist()
        lists: list[list[np.ndarray]] = [[] for _ in shares]
        for genes in split(p, p):
            places = np.flatnonzero(scores[genes] > cuts[-1])
            values, starts = scores[genes].take(places), np.arange(genes.stop - genes.start + 1) * p
            for partners, (highest, lowest) in zip(lists, pairwise(cuts), strict=True):
                inside = places[(values <= highest) & (values > lowest)]
                columns, bounds = (inside % p).astype(np.int32), np.searchsorted(inside, starts)
                partners += [columns[start:stop] for start, stop in pairwise(bounds.tolist())]
        for highest, lowest in pairwise(cuts):
            yield Stretch(scores, highest, lowest, lists.pop(0))
    yield Stretch(scores, cuts[-1], -np.inf, None)
