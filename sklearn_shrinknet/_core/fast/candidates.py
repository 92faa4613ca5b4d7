"""Find the next candidate edges of each gene: its partners, in rank order, that pass the screen.

Step: step 5 of the forward selection, which here moves past all the pairs that must fail.
Identity: a pair is selected only if one of its two Bayes factors exceeds γ, so each gene can search
with its own model alone. Most edges lie early in the ranking. So a gene's best partners are sorted
and screened a window at a time, and the others are screened all at once (`full_scan`).
Gain: after a new edge, most genes screen some tens of partners instead of p.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..blocks import Threads, split
from ..pairs import PairValues
from ..triangle import Scores
from . import memory_budget
from .batches import Batch, FittedModels
from .full_scan import FullScan
from .screening import Allowances, GridModels, Screen, ScreenedModels, grid_error
from .small_models import SmallModels

NO_GENE = -1
#: The most candidates that are kept for one model.
QUEUE_LENGTH = 4

#: The sorted partners are between these shares of the genes. The share grows with the model, as
#: each neighbour beyond them means another full scan.
SORTED_SHARES = (1 / 16, 1 / 5)
#: A window holds this many partners, plus several times the typical distance between edges.
SHORTEST_WINDOW = 16
_WINDOW_GAPS = 5
_MOST_WINDOWS = 2
#: Up to this many samples, many candidates fit almost perfectly by chance, and the screen is loose.
FEW_SAMPLES = 8

#: Products in one task of full scans: few enough for the threads to share the work evenly.
_MOST_PRODUCTS = 8_000_000
#: Cached scans share one matrix product, which is efficient from about this many models on.
_CACHED_PER_TASK = 60


class _Piece(NamedTuple):
    """Some models of one batch."""

    batch: Batch
    rows: np.ndarray

    @property
    def places(self) -> np.ndarray:
        return self.batch.places[self.rows]


class _Task(NamedTuple):
    """Some models that one thread tasks for. A search in windows has a single piece."""

    pieces: list[_Piece]
    in_windows: bool


class _Progress(NamedTuple):
    """The models of a round, and how far each has come along its partners."""

    fitted: FittedModels
    allowances: Allowances
    latest: np.ndarray  # the last partner that was dealt with
    starts: np.ndarray  # the place after that among the sorted partners
    verify: np.ndarray  # whether the screen's survivors get their exact factors

    def screened(self, piece: _Piece) -> ScreenedModels:
        batch, rows = piece
        places = piece.places
        sizes = self.fitted.models.sizes[places]
        return ScreenedModels(
            batch.members[rows], sizes, batch.matrices[rows], self.allowances.take(places)
        )


class _Survivors(NamedTuple):
    owners: np.ndarray  # the model of each, in increasing order
    partners: np.ndarray  # in rank order within a model
    reached: np.ndarray  # for each model: the last partner screened, or NO_GENE if none is left


class CandidateSearch:
    """Each gene's sorted partners, and the screen that its models apply to them."""

    def __init__(
        self, fitter: SmallModels, scores: Scores, log_gamma: PairValues, threads: Threads
    ) -> None:
        p = len(scores)
        self._fitter = fitter
        self._scores = scores
        self._log_gamma = log_gamma
        self._threads = threads
        self._screen = Screen(fitter, log_gamma, threads)
        self._are_few = p < memory_budget.FEWEST_GENES
        budget = memory_budget.memory_budget(*fitter.profiles.shape)
        self._scan = FullScan(self._screen, fitter, budget.n_slots)
        self._slack = grid_error(fitter)
        self._is_loose = fitter.n_samples <= FEW_SAMPLES
        # How many sorted partners a model of each size uses. Few have over n / 6 neighbours.
        sizes = np.minimum(np.arange(p), fitter.n_samples // 6)
        self._depths = (np.clip(sizes / 200, *SORTED_SHARES) * p).astype(int)
        if self._are_few or self._is_loose:
            self._depths[:] = 0
        self._sorted = _SortedPartners(scores, self._depths.item(-1), threads)

    def invalidate(self, genes: list[int], degrees: np.ndarray) -> None:
        """Note that these genes have lost edges, and are left with these ``degrees``."""
        self._scan.invalidate(genes, degrees)

    def fill_queues(
        self, fitted: FittedModels, is_current: np.ndarray, latest: np.ndarray, verify: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return a queue for each model that ``is_current``: its candidates after its ``latest``.

        Also return the number of candidates in each queue. The entry after those marks how far the
        search has come, or is NO_GENE at the end. For the models to ``verify``, the screen has
        proved too loose.
        """
        genes = fitted.models.genes
        sizes = fitted.models.sizes
        starts = self._sorted.places_after(genes, latest)
        in_sorted = starts < self._depths[sizes]
        allowances = self._screen.allowances(fitted.summaries, sizes, self._scan.error * ~in_sorted)
        progress = _Progress(fitted, allowances, latest, starts, verify | self._is_loose)
        queues = np.empty((len(sizes), QUEUE_LENGTH + 1), dtype=int)
        n_queued = np.empty(len(sizes), dtype=int)

        def carry_out(task: _Task) -> None:
            places = np.concatenate([piece.places for piece in task.pieces])
            queues[places], n_queued[places] = self._search(progress, task, places)

        is_cached = self._scan.are_cached(genes, sizes)
        in_scan = is_current & ~in_sorted
        tasks = _plan(fitted, is_current & in_sorted, in_scan, is_cached, len(self._scores))
        self._threads.run(carry_out, tasks)
        return queues[is_current], n_queued[is_current]

    def _search(
        self, progress: _Progress, task: _Task, places: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Carry out one task, whose models are at these ``places``."""
        models, summaries, *_ = progress.fitted
        pieces = [progress.screened(piece) for piece in task.pieces]
        if task.in_windows:
            survivors = self._in_windows(pieces[0], progress.starts[places])
        else:
            survivors = self._in_full_scan(pieces, models.genes[places], progress.latest[places])
        bounds = survivors.owners.searchsorted(np.arange(len(places) + 1))
        firsts = bounds[:-1].copy()
        stops = bounds[1:]
        verified = (progress.verify[places] & (firsts < stops)).nonzero()[0]
        if len(verified):
            members = models.members(places[verified])
            lower_bounds = summaries.lower_bound[places[verified]]
            ranges = survivors.partners, firsts[verified], stops[verified]
            firsts[verified] = self._first_passing(members, lower_bounds, *ranges)
        return _as_queues(survivors, firsts, stops)

    def _in_windows(self, screened: ScreenedModels, starts: np.ndarray) -> _Survivors:
        """Screen a short window, and then further ones for the models without a survivor."""
        genes = screened.members[:, -1]
        depths = self._depths[screened.sizes]
        rows = np.arange(len(genes))
        stops = starts.copy()
        owners = []
        partners = []
        for _ in range(_MOST_WINDOWS):
            # Edges thin out along the ranking, and lie further apart where a gene has few.
            gaps = _WINDOW_GAPS * starts.mean() / (screened.members.shape[1] + 2)
            length = min(SHORTEST_WINDOW + int(gaps), self._sorted.length - starts.min())
            windows = self._sorted.windows(genes[rows], starts, length)
            passing = self._screen.passing(screened, windows)
            passing &= np.arange(length) < self._sorted.length - starts[:, None]
            owners.append(rows[passing.nonzero()[0]])
            partners.append(windows[passing])
            starts = starts + length
            stops[rows] = starts
            going = (~passing.any(axis=1) & (starts < depths[rows])).nonzero()[0]
            if not len(going):
                break
            rows = rows[going]
            starts = starts[going]
            screened = screened.take(going)
        all_owners = np.concatenate(owners)
        all_partners = np.concatenate(partners)
        order = np.argsort(all_owners, kind="stable")
        reached = self._sorted.at(genes, np.minimum(stops, self._sorted.length) - 1)
        return _Survivors(all_owners[order], all_partners[order], reached)

    def _in_full_scan(
        self, pieces: list[ScreenedModels], genes: np.ndarray, latest: np.ndarray
    ) -> _Survivors:
        if self._are_few:  # nothing is cached, and a first, quicker test would not pay
            (screened,) = pieces
            owners, partners = self._screen.passing(screened, None).nonzero()
        else:
            owners, partners = self._scan.survivors(pieces)
        scores = self._scores[genes[owners], partners]
        cutoffs = np.where(latest == NO_GENE, np.inf, self._scores[genes, latest])[owners]
        is_later = np.where(scores == cutoffs, partners > latest[owners], scores < cutoffs)
        keep = (is_later & (genes[owners] != partners)).nonzero()[0]
        keep = keep[np.lexsort((-scores[keep], owners[keep]))]
        return _Survivors(owners[keep], partners[keep], np.full(len(latest), NO_GENE))

    def _first_passing(
        self,
        members: np.ndarray,
        lower_bounds: np.ndarray,
        partners: np.ndarray,
        firsts: np.ndarray,
        stops: np.ndarray,
    ) -> np.ndarray:
        """Compute the exact factors of each model's ``partners``, in order, until one passes.

        A model's partners lie from its entry of ``firsts`` to that of ``stops``. Return the place
        of the one that passes, or the stop.
        """
        on_grid = GridModels(self._fitter, members)
        firsts = firsts.copy()
        waiting = np.arange(len(members))
        most = 32
        while len(waiting):
            count = min(most, int(np.mean(stops[waiting] - firsts[waiting])) + 1)
            places = firsts[waiting, None] + np.arange(count)
            candidates = partners[np.minimum(places, stops[waiting, None] - 1)]
            log_gamma = self._log_gamma.of(members[waiting, -1:], candidates)
            cutoffs = lower_bounds[waiting, None] + log_gamma - self._slack
            passing = on_grid.exceed(waiting, candidates, cutoffs)

            found = passing.any(axis=1)
            skipped = np.where(found, passing.argmax(axis=1), count)
            firsts[waiting] = np.minimum(firsts[waiting] + skipped, stops[waiting])
            waiting = waiting[~found & (firsts[waiting] < stops[waiting])]
            most = min(4 * most, 1000)
        return firsts


def _as_queues(
    survivors: _Survivors, firsts: np.ndarray, stops: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Queue each model's survivors. If some are left out, the search resumes at the last entry."""
    places = firsts[:, None] + np.minimum(np.arange(QUEUE_LENGTH + 1), QUEUE_LENGTH - 1)
    queues = np.append(survivors.partners, NO_GENE).take(places, mode="clip")
    counts = stops - firsts
    whole = counts <= QUEUE_LENGTH
    queues[whole, counts[whole]] = survivors.reached[whole]
    return queues, np.minimum(counts, QUEUE_LENGTH)


def _plan(
    fitted: FittedModels,
    in_sorted: np.ndarray,
    in_scan: np.ndarray,
    is_cached: np.ndarray,
    n_genes: int,
) -> list[_Task]:
    """Divide the search into tasks. Cached scans share a task even across batches."""
    tasks = _plan_cached_scans(fitted, in_scan & is_cached) if is_cached.any() else []
    in_new_scan = in_scan & ~is_cached
    for batch in fitted.batches:
        most = max(1, _MOST_PRODUCTS // (n_genes * batch.members.shape[1]))
        for piece in _cut(batch, fitted.rows(batch, in_new_scan), most):
            tasks.append(_Task([piece], in_windows=False))
        for piece in _cut(batch, fitted.rows(batch, in_sorted), len(batch.places)):
            tasks.append(_Task([piece], in_windows=True))
    return tasks


def _plan_cached_scans(fitted: FittedModels, chosen: np.ndarray) -> list[_Task]:
    tasks = []
    n_cached = _CACHED_PER_TASK
    for batch in fitted.batches:
        for piece in _cut(batch, fitted.rows(batch, chosen), _CACHED_PER_TASK):
            if n_cached >= _CACHED_PER_TASK:
                tasks.append(_Task([], in_windows=False))
                n_cached = 0
            tasks[-1].pieces.append(piece)
            n_cached += len(piece.rows)
    return tasks


def _cut(batch: Batch, rows: np.ndarray, most: int) -> list[_Piece]:
    return [_Piece(batch, rows[start : start + most]) for start in range(0, len(rows), most)]


class _SortedPartners:
    """The first ``length`` partners of every gene, in rank order."""

    def __init__(self, scores: Scores, length: int, threads: Threads) -> None:
        p = len(scores)
        self.length = length
        # A window may run past the end of a gene's list, and so past that of the last gene.
        self._all = np.zeros((p + 1) * length, np.min_scalar_type(p))
        self._partners = self._all[: p * length].reshape(p, length)
        self._onwards = sliding_window_view(self._all, length)

        def sort(genes: slice) -> None:
            self._partners[genes] = best_partners(scores[genes], genes, length)

        threads.run(sort, split(p, 4 * p) if length else [])  # small enough for the cache

    def places_after(self, genes: np.ndarray, latest: np.ndarray) -> np.ndarray:
        """Return the place after each gene's ``latest`` partner; the end if that is not listed."""
        if not self.length:
            return np.zeros(len(genes), dtype=int)
        places = (self._partners[genes] == latest[:, None].astype(self._all.dtype)).argmax(axis=1)
        places = np.where(self._partners[genes, places] == latest, places + 1, self.length)
        return places * (latest != NO_GENE)

    def at(self, genes: np.ndarray, places: np.ndarray) -> np.ndarray:
        return self._partners[genes, places].astype(np.intp)

    def windows(self, genes: np.ndarray, starts: np.ndarray, length: int) -> np.ndarray:
        """Return some partners of each gene. Entries past the end of its list are meaningless."""
        return self._onwards[genes * self.length + starts, :length].astype(np.intp)


def best_partners(rows: np.ndarray, genes: slice, count: int) -> np.ndarray:
    """List the first ``count`` partners of some genes, from their ``rows`` of scores."""
    n_genes = rows.shape[1]
    own = np.arange(len(rows)), np.arange(genes.start, genes.stop)
    # Sorting is several times quicker than argsort. So the last bits of a key name its partner.
    last_bits = (1 << n_genes.bit_length()) - 1
    keys = -rows
    bits = keys.view(np.int64)
    bits &= ~last_bits
    bits |= np.arange(n_genes)
    keys[own] = np.inf
    keys.partition(count, axis=1)
    bits = np.sort(keys[:, : count + 1], axis=1).view(np.int64)
    partners = bits[:, :count] & last_bits

    rounded = (bits & ~last_bits).view(float)
    for row in np.any(rounded[:, 1:] == rounded[:, :-1], axis=1).nonzero()[0]:  # near ties
        near = np.flatnonzero(rows[row] >= np.partition(rows[row], -count - 1)[-count - 1])
        near = near[near != genes.start + row]
        partners[row] = near[np.argsort(-rows[row, near], kind="stable")[:count]]
    return partners
