"""Fit a gene's augmented model by updating the Cholesky factors of its current one.

Step: step 2 of the forward selection, in place of `small_models` wherever it is as accurate.
Identity: a new covariate adds one row to an inverse Cholesky factor, in time k² instead of k³. Each
gene keeps two factors: at the lowest λ, for the screen, and at a *centre* near its best λ. With
M = (XᵀX + λI)⁻¹ at the centre, log det at λ + δ has grown by −Σⱼ tr Mʲ (−δ)ʲ / j, and such *power
sums* tr Mʲ describe log D too. The series leads to the best λ. The centre is moved as that drifts.
Gain: without it, a fit with a mean degree of 54 takes 1.5 times as long.
The gain falls with the degree, and is none at 13.
"""

from typing import NamedTuple

import numpy as np

from ..paper.bayes_factors import default_prior
from ..paper.model import NOISE_PRIOR
from .gram_matrices import diagonals, inverse_factors
from .interpolation import powers
from .small_models import TOLERANCE, SmallModels, Summaries

#: Beyond this condition number, adding rows would lose more digits than a new factor does.
_WORST_CONDITION = 1e7
#: Up to this βᵀβ/D, f has only one maximum. docs/method.md has the proof.
_ONE_MAXIMUM = 20
#: The screen takes its bounds at the centre. That may loosen them by about this much.
_MOST_SLACK = 0.15
#: The best λ rises with the model's size. So a new centre lies ahead, by this share of the way
#: from the last one.
_LEAD = 0.7
_TINY = 1e-300

#: The order of the series. A higher one costs more for each model, and reaches further.
ORDER = 4
_ORDERS = np.arange(1, ORDER + 1)[:, None]
_NEWTON_STEPS = 3

#: A row of a factor is stored in chunks of this many numbers, as far as its diagonal.
_CHUNK = 8
_CHUNK_BYTES = 2 * 8 * _CHUNK


class NewRows(NamedTuple):
    """What `CholeskyUpdates.summarise` needs of new rows. The last axis is for the model."""

    pivots: np.ndarray  # of the new row, at the lowest λ and at the centre
    residuals: np.ndarray  # D, likewise
    low_norms: np.ndarray  # squared lengths at the lowest λ: of the new row, and of the response's
    moments: np.ndarray  # of the same two rows at the centre, by order

    @classmethod
    def empty(cls, n_models: int) -> "NewRows":
        pivots, residuals, low_norms = np.empty((3, 2, n_models))
        return cls(pivots, residuals, low_norms, np.empty((ORDER, 2, n_models)))


class _State(NamedTuple):
    """What is known of some models, besides their factors. The last axis is for the model."""

    log_dets: np.ndarray  # at the lowest λ and at the centre
    low_traces: np.ndarray
    sums: np.ndarray  # the `power_sums` at the centre
    best: np.ndarray  # λ
    is_centred: np.ndarray  # well enough for the next model too


class CholeskyUpdates:
    """Each gene's current model. A round calls `admit`, `add_rows`, `summarise` and `keep`."""

    def __init__(self, fitter: SmallModels, n_bytes: int) -> None:
        p = len(fitter.squares)
        first = np.full(p, 3 / fitter.n_samples)  # the best λ for one neighbour, as a rule
        self._fitter = fitter
        self._store = FactorStore(p, n_bytes)
        self._largest_trace = _WORST_CONDITION / fitter.squares.max()
        self._penalties = np.array([np.full(p, fitter.lowest), first])
        nothing = np.zeros((2, p)), np.zeros(p), np.zeros((ORDER, p))
        self._current = self._tried = _State(*nothing, first, np.ones(p, dtype=bool))
        self._has_shrunk = np.zeros(p, dtype=bool)  # so that the state is that of a larger model
        self._n_rows = np.zeros(p, dtype=np.intp)  # the first neighbours, which have their rows

    def admit(self, genes: np.ndarray, degrees: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Mark the genes whose factors can be updated, and those with a stale state.

        This reserves the memory for their new rows. A gene that gains an edge without an update
        cannot be updated again, unless it loses that edge.
        """
        can_update = degrees <= self._n_rows[genes]
        can_update &= self._current.low_traces[genes] < self._largest_trace
        can_update &= self._store.reserve(genes, (degrees + 1) * can_update)
        n_written = np.minimum(self._n_rows[genes], degrees)
        self._n_rows[genes] = n_written + can_update
        return can_update, self._are_stale(genes)

    def add_rows(self, members: np.ndarray, degrees: np.ndarray) -> tuple[np.ndarray, NewRows]:
        """Extend the factors of the first ``degrees`` members by the next one, if any.

        Return the matrices of `Models` too. Threads may do so at once, for different genes.
        """
        genes = members[:, -1]
        models = np.arange(len(genes))
        added = members[models, degrees]
        is_augmented = (added >= 0) & (added != genes)
        both = self._store.read(genes, degrees, members.shape[1])
        if self._are_stale(genes).any():
            self._renew(both, members, degrees)

        # Regress the new neighbour and the response, at both λ: these are the first two axes.
        products = self._fitter.products.between(np.column_stack([added, genes]), members)
        projections = products.swapaxes(0, 1)[:, None, :, None] @ both.swapaxes(2, 3)
        rows = (projections @ both)[..., 0, :]
        explained = np.einsum("albxw,clbxw->aclb", projections, projections)
        squares = self._fitter.squares
        pivots = np.maximum(squares[added] - explained[0, 0], 0) + self._penalties[:, genes]
        scales = is_augmented / np.sqrt(pivots)
        covariances = (products[:, 0, -1] - explained[0, 1]) * scales
        unexplained = squares[genes] - explained[1, 1] - covariances**2
        residuals = np.maximum(unexplained, 0) + 2 * NOISE_PRIOR.rate

        rows[0, :, models, degrees] = -1
        rows[0] *= -scales[..., None]
        rows[1] += covariances[..., None] * rows[0]
        rows[1] *= -(residuals[..., None] ** -0.5)
        both[:, models, degrees] = rows[0]
        self._store.write(genes, degrees, rows[0])  # it counts once the degree has risen
        low_norms = np.einsum("abw,abw->ab", rows[:, 0], rows[:, 0])
        new_rows = NewRows(
            np.where(is_augmented, pivots, 1), residuals, low_norms, moments(both[1], rows[:, 1])
        )

        rows[1, :, :, -1] = residuals**-0.5
        parts = [both[0, :, :-1], rows[1].swapaxes(0, 1)]
        return np.concatenate(parts, axis=1, dtype=np.float32), new_rows

    def summarise(
        self, genes: np.ndarray, sizes: np.ndarray, new_rows: NewRows
    ) -> tuple[Summaries, np.ndarray]:
        """Return the summaries of the updated models, and mark those that are accurate."""
        fitter = self._fitter
        residuals = new_rows.residuals
        low_increment, low_norm = new_rows.low_norms
        new_row, last_row = new_rows.moments.swapaxes(0, 1)
        log_dets = self._current.log_dets[:, genes] + np.log(new_rows.pivots)
        low_traces = self._current.low_traces[genes] + low_increment
        # The moments are those in the augmented M, from which the new row is taken off.
        sums = self._current.sums[:, genes] - sum_increments(-new_row)

        penalties = self._penalties[:, genes]
        centre = penalties[1]
        data_terms = -(log_dets + np.log(fitter.n_samples + penalties)) / 2
        data_terms -= fitter.power * np.log(residuals)
        increments = sum_increments(last_row)
        slopes = sums / 2 + fitter.power * increments
        radius = np.maximum(sums[-1] + increments[-1], _TINY) ** (-1 / ORDER)  # see docs/method.md
        best, height, error = _series_maximum(slopes, centre, radius, sizes, fitter.n_samples)
        bounds = height + data_terms[1] + fitter.size_terms[sizes]

        slack = slopes[0] * (best - centre) ** 2 / best
        is_centred = (error < TOLERANCE / 4) & (slack < _MOST_SLACK)
        self._tried = _State(log_dets, low_traces, sums, best, is_centred)
        is_accurate = (error < TOLERANCE) & (low_norm < _ONE_MAXIMUM)
        is_accurate &= low_traces < self._largest_trace
        is_accurate &= residuals[0] * _WORST_CONDITION > fitter.squares[genes]
        low = data_terms[0], low_traces, low_norm + 1 / residuals[0]
        summaries = Summaries(bounds, *low, centre, data_terms[1], sums[0], last_row[0])
        return summaries, is_accurate

    def keep(self, genes: np.ndarray, is_kept: np.ndarray) -> None:
        """Make some of the models that were last summarised their genes' current ones."""
        for current, tried in zip(self._current, self._tried, strict=True):
            current[..., genes[is_kept]] = tried[..., is_kept]

    def replace(self, genes: np.ndarray, summaries: Summaries) -> None:
        """Note that these genes have new models, which were fitted from scratch."""
        self._current.is_centred[genes] = False
        self._current.best[genes] = summaries.penalty
        self._current.low_traces[genes] = summaries.low_trace

    def invalidate(self, genes: list[int]) -> None:
        """Note that these genes have lost an edge."""
        self._has_shrunk[genes] = True
        self._current.low_traces[genes] = 0

    def _are_stale(self, genes: np.ndarray) -> np.ndarray:
        return self._has_shrunk[genes] | ~self._current.is_centred[genes]

    def _renew(self, both: np.ndarray, members: np.ndarray, degrees: np.ndarray) -> None:
        """Move the centres that need it, in ``both`` factors too, and recompute the state."""
        current = self._current
        genes = members[:, -1]
        is_too_high = self._penalties[1, genes] > self._highest(degrees)  # after a loss of edges
        moving = is_too_high | ~current.is_centred[genes]
        if moving.any():
            both[1, moving] = self._move_centres(members[moving], degrees[moving])
        pivots = np.einsum("lbii->lbi", both)
        current.log_dets[:, genes] = -2 * np.log(np.where(pivots > 0, pivots, 1)).sum(axis=2)
        current.low_traces[genes] = np.einsum("bij,bij->b", both[0], both[0])
        current.sums[:, genes] = power_sums(both[1])
        current.is_centred[genes] = True
        self._has_shrunk[genes] = False

    def _move_centres(self, members: np.ndarray, degrees: np.ndarray) -> np.ndarray:
        """Store and return the current models' inverse factors at a new centre."""
        genes = members[:, -1]
        best = self._current.best[genes]
        ahead = best + _LEAD * np.clip(best - self._penalties[1, genes], 0, best / 2)
        self._penalties[1, genes] = np.minimum(ahead, self._highest(degrees))

        real = np.arange(members.shape[1]) < degrees[:, None]
        neighbours = np.where(real, members, -1)
        gram = self._fitter.products.between(neighbours, neighbours)
        diagonals(gram)[~real] = 1
        moved = inverse_factors(gram, self._penalties[1, genes])
        moved[~real] = 0
        owners, rows = real.nonzero()
        self._store.write(genes[owners], rows, moved[None, real])
        return moved

    def _highest(self, degrees: np.ndarray) -> np.ndarray:
        """Return an upper bound on the next model's best λ."""
        return (degrees + 3) / self._fitter.n_samples


def power_sums(factors: np.ndarray) -> np.ndarray:
    """Return tr Mʲ by order j and model, for M = WᵀW, where W is an inverse factor."""
    products = [factors.swapaxes(1, 2) @ factors]  # M, M², …
    while 2 * len(products) < ORDER:
        products.append(products[-1] @ products[0])
    sums = [np.einsum("bii->b", products[0])]
    for order in range(2, ORDER + 1):
        halves = products[order // 2 - 1], products[(order - 1) // 2]
        sums.append(np.einsum("bij,bij->b", *halves))
    return np.array(sums)


def moments(factors: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """Return vᵀMʲv from j = 0 on, for the ``vectors`` of the shape (any, models, width)."""
    projections = np.empty((ORDER, *vectors.shape))
    projections[0] = vectors
    for order in range(1, ORDER):
        factors = factors.swapaxes(1, 2)
        np.matmul(
            projections[order - 1, ..., None, :], factors, out=projections[order, ..., None, :]
        )
    return np.einsum("...w,...w->...", projections, projections)


def sum_increments(moments: np.ndarray) -> np.ndarray:
    """Return tr (M + vvᵀ)ʲ − tr Mʲ from the `moments` of v, by Newton's identities."""
    increments = _ORDERS * moments
    for order in range(1, ORDER):
        increments[order] += np.einsum("jb,jb->b", increments[:order], moments[order - 1 :: -1])
    return increments


def _series_maximum(
    slopes: np.ndarray, centre: np.ndarray, radius: np.ndarray, sizes: np.ndarray, n_samples: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Maximise f, less its size term and g at the ``centre``; the ``slopes`` are −g's power sums.

    g has no singularity within ``radius`` of the centre, and none at a positive λ.
    Return the best λ, the maximum, and a bound on its error.
    """
    prior_shape, rate = default_prior(n_samples)
    shape = prior_shape + (sizes + 1) / 2  # a*
    curvatures = slopes[1:] * _ORDERS[:-1]
    penalty = shape / (rate + slopes[0])
    for _ in range(_NEWTON_STEPS):
        terms = powers(centre - penalty, ORDER)
        slope = rate + 0.5 / (n_samples + penalty) + np.einsum("jb,jb->b", slopes, terms)
        second = np.einsum("jb,jb->b", curvatures, terms[:-1])
        curvature = np.maximum(penalty * (slope - penalty * second), shape / 10)
        step = np.clip((shape - penalty * slope) / curvature, -1, 1)  # in log λ
        penalty = penalty * np.exp(step)

    terms = slopes * powers(centre - penalty, ORDER + 1)[1:] / _ORDERS
    height = shape * np.log(penalty) - rate * penalty + terms.sum(axis=0)
    height -= np.log((n_samples + penalty) / (n_samples + centre)) / 2
    moved = penalty - centre
    left_out = terms[-1] * moved / (np.maximum(radius, centre) + moved)  # at most
    error = np.abs(left_out) + shape * step**2
    return penalty, height, error


class FactorStore:
    """Two lower triangular matrices for each gene, which grow by rows, within ``n_bytes``.

    Degrees differ too much to give each gene a square. A gene's rows with the same number of chunks
    are allocated together, as they are then read twice as fast. The first chunk stays zero, and
    stands for every entry that is not stored.
    """

    def __init__(self, n_genes: int, n_bytes: int) -> None:
        self._chunks = np.zeros((2, 1 + n_bytes // _CHUNK_BYTES, _CHUNK))
        self._n_used = 1
        self._starts = np.zeros((n_genes, _CHUNK), dtype=np.intp)  # the first chunk of each row
        self._n_rows = np.zeros(n_genes, dtype=np.intp)  # that are allocated

    def reserve(self, genes: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        """Mark the genes for which ``sizes`` rows are allocated.

        Those that lack one row get more first, if the memory suffices for all of them.
        """
        while self._starts.shape[1] < sizes.max(initial=0) + _CHUNK:
            self._starts = np.hstack([self._starts, np.zeros_like(self._starts)])
        short = genes[self._n_rows[genes] + 1 == sizes]
        lengths = (self._n_rows[short] // _CHUNK + 1).repeat(_CHUNK)
        stops = self._n_used + lengths.cumsum()
        if len(short) and stops[-1] <= self._chunks.shape[1]:
            rows = self._n_rows[short, None] + np.arange(_CHUNK)
            self._starts[short[:, None], rows] = (stops - lengths).reshape(rows.shape)
            self._n_rows[short] += _CHUNK
            self._n_used = stops.item(-1)
        return sizes <= self._n_rows[genes]

    def write(self, genes: np.ndarray, rows: np.ndarray, values: np.ndarray) -> None:
        """Store a row for each of ``genes``. ``values`` has the shape (2, genes, width).

        If its first axis has length 1, only the second matrix changes.
        """
        n_chunks = -(-values.shape[2] // _CHUNK)
        padded = np.zeros((len(values), len(genes), n_chunks * _CHUNK))
        padded[:, :, : values.shape[2]] = values
        chunks = np.arange(n_chunks)
        places = (self._starts[genes, rows, None] + chunks) * (chunks * _CHUNK <= rows[:, None])
        self._chunks[-len(values) :, places] = padded.reshape(len(values), *places.shape, _CHUNK)

    def read(self, genes: np.ndarray, sizes: np.ndarray, width: int) -> np.ndarray:
        """Return the shape (2, genes, width, width), with zeros past each gene's size."""
        n_chunks = -(-width // _CHUNK)
        rows, chunks = np.divmod(np.arange(width * n_chunks), n_chunks)
        places = self._starts[genes].take(rows, axis=1)
        places += chunks
        places *= np.where(chunks * _CHUNK <= rows, rows, width) < sizes[:, None]
        values = self._chunks.take(places, axis=1, mode="wrap")  # the quickest mode
        return values.reshape(2, len(genes), width, -1)[..., :width]
