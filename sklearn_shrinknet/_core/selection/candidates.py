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
from .grid_factors import GridModels, grid_error
from .screening import Probes, Screen
from .small_models import Models, SmallModels

NO_GENE = -1
#: So many survivors of the screen are kept for a model.
OFFERS = 4

#: A head holds between these shares of the genes: the more, the more neighbours they may get,
#: as each new one means screening the tail again. Among a few genes it is not worth having.
HEAD_SHARES = (1 / 8, 2 / 5)
FEW_GENES = 400
SHORTEST_WINDOW = 25
#: With so few samples, many candidates fit almost perfectly by chance, and the screen is loose.
FEW_SAMPLES = 8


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
        self._fitter = fitter
        self._scores = scores
        self._thresholds = thresholds
        self._screen = Screen(fitter, thresholds, threads)
        self._slack = grid_error(fitter)
        self._is_loose = fitter.n_samples <= FEW_SAMPLES
        # How much of its head a model of each size uses. Few have more than n / 6 neighbours.
        sizes = np.minimum(np.arange(p), fitter.n_samples // 6)
        self._depths = (np.clip(sizes / 120, *HEAD_SHARES) * p).astype(int)
        if p <= FEW_GENES or self._is_loose:
            self._depths[:] = 0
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
        careful = careful | self._is_loose
        offers = np.empty((len(rows), OFFERS + 1), dtype=int)
        n_likely = np.empty(len(rows), dtype=int)
        searches = [(self._in_windows, in_head, starts), (self._in_tails, ~in_head, latest)]
        for search, where, origins in searches:
            some = where.nonzero()[0]
            if not len(some):
                continue
            owners, partners, reached = search(probes.take(rows[some]), origins[some])
            bounds = owners.searchsorted(np.arange(len(some) + 1))
            firsts = bounds[:-1].copy()
            stops = bounds[1:]
            doubted = (careful[some] & (firsts < stops)).nonzero()[0]
            if len(doubted):
                firsts[doubted] = self._first_passing(
                    models, rows[some[doubted]], partners, firsts[doubted], stops[doubted]
                )

            # A longer list is cut short, and its last offer is also its mark.
            places = firsts[:, None] + np.minimum(np.arange(OFFERS + 1), OFFERS - 1)
            offers[some] = np.append(partners, NO_GENE).take(places, mode="clip")
            counts = stops - firsts
            n_likely[some] = np.minimum(counts, OFFERS)
            whole = counts <= OFFERS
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
        genes = probes.members[owners, -1]
        after = latest[owners]
        later = (after == NO_GENE) | comes_before(self._scores, genes, after, partners)
        keep = (later & (genes != partners)).nonzero()[0]
        keep = keep[np.lexsort((-self._scores[genes[keep], partners[keep]], owners[keep]))]
        return _Survivors(owners[keep], partners[keep], np.full(len(latest), NO_GENE))

    def _first_passing(
        self,
        models: Models,
        rows: np.ndarray,
        partners: np.ndarray,
        firsts: np.ndarray,
        stops: np.ndarray,
    ) -> np.ndarray:
        """Weigh each model's stretch of ``partners`` exactly, in growing numbers, until one passes.

        Return where that one is, or the stop.
        """
        members = models.members[rows]
        on_grid = GridModels(self._fitter, members)
        firsts = firsts.copy()
        waiting = np.arange(len(rows))
        most = 32
        while len(waiting):
            count = min(most, int(np.mean(stops[waiting] - firsts[waiting])) + 1)
            places = firsts[waiting, None] + np.arange(count)
            candidates = partners[np.minimum(places, stops[waiting, None] - 1)]
            thresholds = self._thresholds.of(members[waiting, -1:], candidates)
            bars = models.evidence[rows[waiting], None] + thresholds - self._slack
            passing = on_grid.exceed(waiting, candidates, bars)

            found = passing.any(axis=1)
            skipped = np.where(found, passing.argmax(axis=1), count)
            firsts[waiting] = np.minimum(firsts[waiting] + skipped, stops[waiting])
            waiting = waiting[~found & (firsts[waiting] < stops[waiting])]
            most = min(4 * most, 1000)
        return firsts
