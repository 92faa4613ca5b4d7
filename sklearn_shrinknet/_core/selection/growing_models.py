"""Fit a gene's next model from its present one, in time k² instead of k³.

A new neighbour adds a row to two whiteners: at the lowest λ, and at a centre near the best λ.
A series then leads to the best λ. As that drifts away, the centre is moved now and then.
"""

from typing import NamedTuple

import numpy as np

from ..ranking.variational import VAGUE
from .kept_whiteners import KeptWhiteners
from .penalty_series import ORDER, gain_in_sums, moments, power_sums, series_peak
from .small_models import TOLERANCE, Curves, SmallModels
from .whitening import diagonals, whiteners

#: Beyond this condition number, adding rows would lose more digits than a new factor does.
_WORST_CONDITION = 1e7
#: Up to this βᵀβ/D, f has only one maximum. docs/method.md has the proof.
_ONE_MAXIMUM = 20
#: The screen takes its bounds at the centre. They may give away about so much evidence.
_MOST_SLACK = 0.15
#: The best λ rises with the model's size. So a new centre lies ahead, by this share of the way
#: from the last one.
_LEAD = 0.7
_TINY = 1e-300


class Growth(NamedTuple):
    """What `GrowingModels.weigh` needs of some enlarged models. The last axis is for the model."""

    pivots: np.ndarray  # of the new row, at the lowest λ and at the centre
    residuals: np.ndarray  # D, likewise
    low_norms: np.ndarray  # squared lengths at the lowest λ: of the new row, and of the response's
    moments: np.ndarray  # of the same two rows at the centre, by order

    @classmethod
    def empty(cls, n_models: int) -> "Growth":
        pivots, residuals, low_norms = np.empty((3, 2, n_models))
        return cls(pivots, residuals, low_norms, np.empty((ORDER, 2, n_models)))


class _State(NamedTuple):
    """What is known of some models, besides their whiteners. The last axis is for the model."""

    log_dets: np.ndarray  # at the lowest λ and at the centre
    low_traces: np.ndarray
    sums: np.ndarray  # the `power_sums` at the centre
    best: np.ndarray  # λ
    is_centred: np.ndarray  # well enough for the next model too


class GrowingModels:
    """The present model of each gene. A round calls `admit`, `grow`, `weigh` and `keep`."""

    def __init__(self, fitter: SmallModels, n_bytes: int) -> None:
        p = len(fitter.squares)
        first = np.full(p, 3 / fitter.n_samples)  # the best λ for one neighbour, as a rule
        self._fitter = fitter
        self._whiteners = KeptWhiteners(p, n_bytes)
        self._largest_trace = _WORST_CONDITION / fitter.squares.max()
        self._penalties = np.array([np.full(p, fitter.lowest), first])
        nothing = np.zeros((2, p)), np.zeros(p), np.zeros((ORDER, p))
        self._present = self._tried = _State(*nothing, first, np.ones(p, dtype=bool))
        self._has_shrunk = np.zeros(p, dtype=bool)  # so that the state is that of a larger model
        self._n_rows = np.zeros(p, dtype=np.intp)  # the first neighbours, which have their rows

    def admit(self, genes: np.ndarray, degrees: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Mark the genes whose models can grow, and reserve their room. Also mark the stale ones.

        A gene that gains an edge without growing cannot grow again, unless it loses that edge.
        """
        can_grow = degrees <= self._n_rows[genes]
        can_grow &= self._present.low_traces[genes] < self._largest_trace
        can_grow &= self._whiteners.reserve(genes, (degrees + 1) * can_grow)
        n_written = np.minimum(self._n_rows[genes], degrees)
        self._n_rows[genes] = n_written + can_grow
        return can_grow, self._are_stale(genes)

    def grow(self, members: np.ndarray, degrees: np.ndarray) -> tuple[np.ndarray, Growth]:
        """Border the whiteners of the first ``degrees`` members with the next one, if any.

        Return the matrices of `Models` too. Threads may do so at once, for different genes.
        """
        genes = members[:, -1]
        models = np.arange(len(genes))
        added = members[models, degrees]
        is_larger = (added >= 0) & (added != genes)
        both = self._whiteners.read(genes, degrees, members.shape[1])
        if self._are_stale(genes).any():
            self._renew(both, members, degrees)

        # Regress the new neighbour and the response, at both λ: these are the first two axes.
        products = self._fitter.products.between(np.column_stack([added, genes]), members)
        images = products.swapaxes(0, 1)[:, None, :, None] @ both.swapaxes(2, 3)
        rows = (images @ both)[..., 0, :]
        explained = np.einsum("albxw,clbxw->aclb", images, images)
        squares = self._fitter.squares
        pivots = np.maximum(squares[added] - explained[0, 0], 0) + self._penalties[:, genes]
        scales = is_larger / np.sqrt(pivots)
        links = (products[:, 0, -1] - explained[0, 1]) * scales
        residuals = np.maximum(squares[genes] - explained[1, 1] - links**2, 0) + 2 * VAGUE

        rows[0, :, models, degrees] = -1
        rows[0] *= -scales[..., None]
        rows[1] += links[..., None] * rows[0]
        rows[1] *= -(residuals[..., None] ** -0.5)
        both[:, models, degrees] = rows[0]
        self._whiteners.write(genes, degrees, rows[0])  # it counts once the degree has risen
        low_norms = np.einsum("abw,abw->ab", rows[:, 0], rows[:, 0])
        growth = Growth(
            np.where(is_larger, pivots, 1), residuals, low_norms, moments(both[1], rows[:, 1])
        )

        rows[1, :, :, -1] = residuals**-0.5
        parts = [both[0, :, :-1], rows[1].swapaxes(0, 1)]
        return np.concatenate(parts, axis=1, dtype=np.float32), growth

    def weigh(
        self, genes: np.ndarray, sizes: np.ndarray, growth: Growth
    ) -> tuple[Curves, np.ndarray]:
        """Find the evidence of the models that grew. Also mark those for which it is exact."""
        fitter = self._fitter
        residuals = growth.residuals
        low_gain, low_norm = growth.low_norms
        new_row, last_row = growth.moments.swapaxes(0, 1)
        log_dets = self._present.log_dets[:, genes] + np.log(growth.pivots)
        low_traces = self._present.low_traces[genes] + low_gain
        # The moments are those in the enlarged M, from which the new row is taken off.
        sums = self._present.sums[:, genes] - gain_in_sums(-new_row)

        penalties = self._penalties[:, genes]
        centre = penalties[1]
        fits = -(log_dets + np.log(fitter.n_samples + penalties)) / 2
        fits -= fitter.power * np.log(residuals)
        gains = gain_in_sums(last_row)
        slopes = sums / 2 + fitter.power * gains
        radius = np.maximum(sums[-1] + gains[-1], _TINY) ** (-1 / ORDER)  # see docs/method.md
        best, height, error = series_peak(slopes, centre, radius, sizes, fitter.n_samples)
        evidence = height + fits[1] + fitter.size_terms[sizes]

        slack = slopes[0] * (best - centre) ** 2 / best
        is_centred = (error < TOLERANCE / 4) & (slack < _MOST_SLACK)
        self._tried = _State(log_dets, low_traces, sums, best, is_centred)
        is_exact = (error < TOLERANCE) & (low_norm < _ONE_MAXIMUM)
        is_exact &= low_traces < self._largest_trace
        is_exact &= residuals[0] * _WORST_CONDITION > fitter.squares[genes]
        low = fits[0], low_traces, low_norm + 1 / residuals[0]
        return Curves(evidence, *low, centre, fits[1], sums[0], last_row[0]), is_exact

    def keep(self, genes: np.ndarray, is_kept: np.ndarray) -> None:
        """Make some of the models that were last weighed their genes' present ones."""
        for present, tried in zip(self._present, self._tried, strict=True):
            present[..., genes[is_kept]] = tried[..., is_kept]

    def replace(self, genes: np.ndarray, curves: Curves) -> None:
        """Note that these genes have new models, which were fitted afresh."""
        self._present.is_centred[genes] = False
        self._present.best[genes] = curves.penalty
        self._present.low_traces[genes] = curves.low_trace

    def forget(self, genes: list[int]) -> None:
        """Note that these genes have lost an edge."""
        self._has_shrunk[genes] = True
        self._present.low_traces[genes] = 0

    def _are_stale(self, genes: np.ndarray) -> np.ndarray:
        return self._has_shrunk[genes] | ~self._present.is_centred[genes]

    def _renew(self, both: np.ndarray, members: np.ndarray, degrees: np.ndarray) -> None:
        """Move the centres that need it, in ``both`` whiteners too, and find the state anew."""
        present = self._present
        genes = members[:, -1]
        is_too_high = self._penalties[1, genes] > self._highest(degrees)  # after a loss of edges
        moving = is_too_high | ~present.is_centred[genes]
        if moving.any():
            both[1, moving] = self._move_centres(members[moving], degrees[moving])
        pivots = np.einsum("lbii->lbi", both)
        present.log_dets[:, genes] = -2 * np.log(np.where(pivots > 0, pivots, 1)).sum(axis=2)
        present.low_traces[genes] = np.einsum("bij,bij->b", both[0], both[0])
        present.sums[:, genes] = power_sums(both[1])
        present.is_centred[genes] = True
        self._has_shrunk[genes] = False

    def _move_centres(self, members: np.ndarray, degrees: np.ndarray) -> np.ndarray:
        """Store and return the present models' whiteners at a new centre."""
        genes = members[:, -1]
        best = self._present.best[genes]
        ahead = best + _LEAD * np.clip(best - self._penalties[1, genes], 0, best / 2)
        self._penalties[1, genes] = np.minimum(ahead, self._highest(degrees))

        real = np.arange(members.shape[1]) < degrees[:, None]
        neighbours = np.where(real, members, -1)
        gram = self._fitter.products.between(neighbours, neighbours)
        diagonals(gram)[~real] = 1
        moved = whiteners(gram, self._penalties[1, genes])
        moved[~real] = 0
        owners, rows = real.nonzero()
        self._whiteners.write(genes[owners], rows, moved[None, real])
        return moved

    def _highest(self, degrees: np.ndarray) -> np.ndarray:
        """Return the most that the next model's best λ can be."""
        return (degrees + 3) / self._fitter.n_samples
