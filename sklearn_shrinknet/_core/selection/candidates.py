"""Find each model's next candidates, in rank order, that might pass.

Most edges lie early in the ranking. So a gene's best partners, its head, are sorted, and screened
a window at a time. The rest, its tail, are screened in one go.
"""

from typing import NamedTuple

import numpy as np

from ..blocks import Threads
from ..triangle import Scores
from . import room
from .batches import Fitted
from .evidence import Thresholds
from .grid_factors import GridModels, grid_error
from .heads import NO_GENE, Heads
from .screening import Allowances, Probes, Screen
from .searches import Piece, Search, plan
from .small_models import SmallModels
from .tails import Tails

#: So many survivors of the screen are kept for a model.
OFFERS = 4

#: A head holds between these shares of the genes: the more, the more neighbours they may get,
#: as each new one means screening the tail again.
HEAD_SHARES = (1 / 16, 1 / 5)
#: A window is so long, and spans some typical gaps between edges besides.
SHORTEST_WINDOW = 16
_WINDOW_GAPS = 5
_MOST_WINDOWS = 2
#: With so few samples, many candidates fit almost perfectly by chance, and the screen is loose.
FEW_SAMPLES = 8


class _Progress(NamedTuple):
    """The models of a round, and how far each has come along its partners."""

    fitted: Fitted
    allowances: Allowances
    latest: np.ndarray  # the last partner that was dealt with
    starts: np.ndarray  # the place after that in the head
    careful: np.ndarray

    def probes(self, piece: Piece) -> Probes:
        batch, rows = piece
        places = piece.places
        sizes = self.fitted.wanted.sizes[places]
        return Probes(
            batch.members[rows], sizes, batch.matrices[rows], self.allowances.take(places)
        )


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
        self._threads = threads
        self._screen = Screen(fitter, thresholds, threads)
        self._are_few = p < room.FEWEST_GENES
        self._tails = Tails(self._screen, fitter, room.room(*fitter.profiles.shape).n_tail_slots)
        self._slack = grid_error(fitter)
        self._is_loose = fitter.n_samples <= FEW_SAMPLES
        # How much of its head a model of each size uses. Few have more than n / 6 neighbours.
        sizes = np.minimum(np.arange(p), fitter.n_samples // 6)
        self._depths = (np.clip(sizes / 200, *HEAD_SHARES) * p).astype(int)
        if self._are_few or self._is_loose:
            self._depths[:] = 0
        self._heads = Heads(scores, self._depths.item(-1), threads)

    def forget(self, genes: list[int], degrees: np.ndarray) -> None:
        """Note that these genes have lost edges, and are left with these ``degrees``."""
        self._tails.forget(genes, degrees)

    def following(
        self, fitted: Fitted, looking: np.ndarray, latest: np.ndarray, careful: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """List the next few partners of the models that are ``looking``, past their ``latest``.

        Also return how many of each list might pass. The entry after those marks how far the
        search has come, or is NO_GENE. For a ``careful`` model the screen has proved too loose.
        """
        genes = fitted.wanted.genes
        sizes = fitted.wanted.sizes
        starts = self._heads.places_after(genes, latest)
        in_head = starts < self._depths[sizes]
        allowances = self._screen.allowances(fitted.curves, sizes, self._tails.error * ~in_head)
        progress = _Progress(fitted, allowances, latest, starts, careful | self._is_loose)
        offers = np.empty((len(sizes), OFFERS + 1), dtype=int)
        n_likely = np.empty(len(sizes), dtype=int)

        def look(search: Search) -> None:
            places = np.concatenate([piece.places for piece in search.pieces])
            offers[places], n_likely[places] = self._offers(progress, search, places)

        is_known = self._tails.are_known(genes, sizes)
        searches = plan(fitted, looking & in_head, looking & ~in_head, is_known, len(self._scores))
        self._threads.run(look, searches)
        return offers[looking], n_likely[looking]

    def _offers(
        self, progress: _Progress, search: Search, places: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Carry out one search, whose models are at these ``places``."""
        wanted, curves, *_ = progress.fitted
        pieces = [progress.probes(piece) for piece in search.pieces]
        if search.in_heads:
            survivors = self._in_windows(pieces[0], progress.starts[places])
        else:
            survivors = self._in_tails(pieces, wanted.genes[places], progress.latest[places])
        bounds = survivors.owners.searchsorted(np.arange(len(places) + 1))
        firsts = bounds[:-1].copy()
        stops = bounds[1:]
        doubted = (progress.careful[places] & (firsts < stops)).nonzero()[0]
        if len(doubted):
            members = wanted.members(places[doubted])
            evidence = curves.evidence[places[doubted]]
            stretches = survivors.partners, firsts[doubted], stops[doubted]
            firsts[doubted] = self._first_passing(members, evidence, *stretches)
        return _listed(survivors, firsts, stops)

    def _in_windows(self, probes: Probes, starts: np.ndarray) -> _Survivors:
        """Screen a short window, and then further ones for the models without a survivor."""
        genes = probes.members[:, -1]
        depths = self._depths[probes.sizes]
        rows = np.arange(len(genes))
        stops = starts.copy()
        owners = []
        partners = []
        for _ in range(_MOST_WINDOWS):
            # Edges thin out along the ranking, and lie further apart where a gene has few.
            gaps = _WINDOW_GAPS * starts.mean() / (probes.members.shape[1] + 2)
            length = min(SHORTEST_WINDOW + int(gaps), self._heads.length - starts.min())
            windows = self._heads.windows(genes[rows], starts, length)
            passing = self._screen.in_windows(probes, windows)
            passing &= np.arange(length) < self._heads.length - starts[:, None]
            owners.append(rows[passing.nonzero()[0]])
            partners.append(windows[passing])
            starts = starts + length
            stops[rows] = starts
            going = (~passing.any(axis=1) & (starts < depths[rows])).nonzero()[0]
            if not len(going):
                break
            rows = rows[going]
            starts = starts[going]
            probes = probes.take(going)
        all_owners = np.concatenate(owners)
        all_partners = np.concatenate(partners)
        order = np.argsort(all_owners, kind="stable")
        reached = self._heads.at(genes, np.minimum(stops, self._heads.length) - 1)
        return _Survivors(all_owners[order], all_partners[order], reached)

    def _in_tails(self, pieces: list[Probes], genes: np.ndarray, latest: np.ndarray) -> _Survivors:
        if self._are_few:  # nothing is remembered, and a first, quicker test would not pay
            (probes,) = pieces
            owners, partners = self._screen.in_windows(probes, None).nonzero()
        else:
            owners, partners = self._tails.survivors(pieces)
        scores = self._scores[genes[owners], partners]
        bars = np.where(latest == NO_GENE, np.inf, self._scores[genes, latest])[owners]
        is_later = np.where(scores == bars, partners > latest[owners], scores < bars)
        keep = (is_later & (genes[owners] != partners)).nonzero()[0]
        keep = keep[np.lexsort((-scores[keep], owners[keep]))]
        return _Survivors(owners[keep], partners[keep], np.full(len(latest), NO_GENE))

    def _first_passing(
        self,
        members: np.ndarray,
        evidence: np.ndarray,
        partners: np.ndarray,
        firsts: np.ndarray,
        stops: np.ndarray,
    ) -> np.ndarray:
        """Weigh each model's stretch of ``partners`` exactly, in growing numbers, until one passes.

        Return where that one is, or the stop.
        """
        on_grid = GridModels(self._fitter, members)
        firsts = firsts.copy()
        waiting = np.arange(len(members))
        most = 32
        while len(waiting):
            count = min(most, int(np.mean(stops[waiting] - firsts[waiting])) + 1)
            places = firsts[waiting, None] + np.arange(count)
            candidates = partners[np.minimum(places, stops[waiting, None] - 1)]
            thresholds = self._thresholds.of(members[waiting, -1:], candidates)
            bars = evidence[waiting, None] + thresholds - self._slack
            passing = on_grid.exceed(waiting, candidates, bars)

            found = passing.any(axis=1)
            skipped = np.where(found, passing.argmax(axis=1), count)
            firsts[waiting] = np.minimum(firsts[waiting] + skipped, stops[waiting])
            waiting = waiting[~found & (firsts[waiting] < stops[waiting])]
            most = min(4 * most, 1000)
        return firsts


def _listed(
    survivors: _Survivors, firsts: np.ndarray, stops: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Make offers of each model's stretch. If that is cut short, the last is also its mark."""
    places = firsts[:, None] + np.minimum(np.arange(OFFERS + 1), OFFERS - 1)
    offers = np.append(survivors.partners, NO_GENE).take(places, mode="clip")
    counts = stops - firsts
    whole = counts <= OFFERS
    offers[whole, counts[whole]] = survivors.reached[whole]
    return offers, np.minimum(counts, OFFERS)
