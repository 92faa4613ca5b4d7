"""Find each model's next candidates, in rank order, that might pass.

Most edges lie early in the ranking. So a gene's best partners, its head, are sorted, and screened
a window at a time. The rest, its tail, are screened in one go.
"""

from typing import NamedTuple

import numpy as np

from ..blocks import Threads, split
from ..pairs import best_partners, comes_before
from ..triangle import Scores
from .evidence import Thresholds
from .grid_factors import enlarged_evidence, grid_error
from .screening import Probes, Screen
from .small_models import Models, SmallModels

NO_GENE = -1
#: So many survivors of the screen are kept for a model.
OFFERS = 4

#: A head holds between these shares of the genes: the more, the more neighbours they may get,
#: as each new one means screening the tail again. Among a few genes it is not worth having.
HEAD_SHARES, FEW_GENES = (1 / 8, 2 / 5), 400
SHORTEST_WINDOW = 25


class _Survivors(NamedTuple):
    owners: np.ndarray  # the model of each, rising
    partners: np.ndarray  # in rank order within a model
    reached: np.ndarray  # for each model: the last partner screened, or NO_GENE if none is left


class Candidates:
    """Each gene's head, and the screen that its models apply to their candidates."""

    def __init__(
        self, fitter: SmallModels, scores: Scores, thresholds: Thresholds, threads: Threads
    ) -> None:
        p = len(scores)
        self._fitter, self._scores, self._thresholds = fitter, scores, thresholds
        self._screen = Screen(fitter, thresholds, threads)
        self._slack = grid_error(fitter)
        # How much of its head a model of each size uses. Few have more than n / 6 neighbours.
        sizes = np.minimum(np.arange(p), fitter.n_samples // 6)
        self._depths = (np.clip(sizes / 120, *HEAD_SHARES) * p * (p > FEW_GENES)).astype(int)
        length = self._depths.item(-1)
        self._heads = np.empty((p, length), np.min_scalar_type(p))

        def sort(genes: slice) -> None:
            for gene, row in enumerate(scores[genes], genes.start):
                self._heads[gene] = best_partners(row, gene, length)

        list(threads.map(sort, split(p, p) if length else []))

    def following(
        self, models: Models, rows: np.ndarray, latest: np.ndarray, careful: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """List the next few partners of the models in ``rows``, past their ``latest`` ones.

        Also return how many of each list might pass. The entry after those marks how far the
        search has come, or is NO_GENE. For a ``careful`` model the screen has proved too loose.
        """
        probes = self._screen.probes(models)
        starts = self._places_after(models.members[rows, -1], latest)
        in_head = starts < self._depths[models.sizes[rows]]
        offers, n_likely = np.empty((len(rows), OFFERS + 1), int), np.empty(len(rows), int)
        for search, where, origin in (
            (self._in_windows, in_head, starts),
            (self._in_tails, ~in_head, latest),
        ):
            if not len(some := where.nonzero()[0]):
                continue
            owners, partners, reached = search(probes.take(rows[some]), origin[some])
            bounds = owners.searchsorted(np.arange(len(some) + 1))
            firsts, stops = bounds[:-1].copy(), bounds[1:]
            for owner in careful[some].nonzero()[0]:
                own = partners[firsts[owner] : stops[owner]]
                firsts[owner] += self._count_failing(models, rows[some[owner]], own)
            # A longer list is cut short, and its last offer is also its mark.
            places = firsts[:, None] + np.minimum(np.arange(OFFERS + 1), OFFERS - 1)
            offers[some] = np.append(partners, NO_GENE).take(places, mode="clip")
            counts = stops - firsts
            n_likely[some], whole = np.minimum(counts, OFFERS), counts <= OFFERS
            offers[some[whole], counts[whole]] = reached[whole]
        return offers, n_likely

    def _places_after(self, genes: np.ndarray, latest: np.ndarray) -> np.ndarray:
        """Return where the genes' heads go on: at their end, after a partner in the tail."""
        if not self._heads.size:
            return np.zeros(len(genes), dtype=int)
        places = (self._heads[genes] == latest[:, None].astype(self._heads.dtype)).argmax(axis=1)
        places = np.where(self._heads[genes, places] == latest, places + 1, self._heads.shape[1])
        return places * (latest != NO_GENE)

    def _in_windows(self, probes: Probes, starts: np.ndarray) -> _Survivors:
        # Edges thin out along the ranking, and lie further apart where a gene has few.
        length = SHORTEST_WINDOW + int(12 * starts.mean()) // (probes.members.shape[1] + 2)
        last = self._heads.shape[1] - 1
        places = starts[:, None] + np.arange(min(length, last + 1 - starts.min()))
        windows = self._heads[probes.members[:, -1:], np.minimum(places, last)].astype(np.intp)
        passing = self._screen.passing(probes, windows) & (places <= last)
        return _Survivors(passing.nonzero()[0], windows[passing], windows[:, -1])

    def _in_tails(self, probes: Probes, latest: np.ndarray) -> _Survivors:
        passing = self._screen.passing(probes, None)
        owners, partners = np.divmod(np.flatnonzero(passing), len(self._scores))
        genes, after = probes.members[owners, -1], latest[owners]
        later = (after == NO_GENE) | comes_before(self._scores, genes, after, partners)
        keep = (later & (genes != partners)).nonzero()[0]
        keep = keep[np.lexsort((-self._scores[genes[keep], partners[keep]], owners[keep]))]
        return _Survivors(owners[keep], partners[keep], np.full(len(latest), NO_GENE))

    def _count_failing(self, models: Models, row: int, partners: np.ndarray) -> int:
        """Weigh one model's survivors exactly, in growing numbers, until one passes."""
        members, start = models.members[row], 0
        while len(some := partners[start : start + min(32 + 4 * start, 1000)]):
            factors = enlarged_evidence(self._fitter, members, some) - models.evidence[row]
            passing = factors > self._thresholds.of(members[-1], some) - self._slack
            if passing.any():
                return start + int(passing.argmax())
            start += len(some)
        return start
