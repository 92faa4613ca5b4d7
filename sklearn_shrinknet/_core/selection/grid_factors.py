"""The Bayes factors of many candidates for a few models, from a grid in λ."""

import numpy as np

from ..ranking.variational import VAGUE
from .evidence import peak, penalty_grid, prior_curve
from .small_models import SmallModels

#: Entries of the arrays for one block of candidates: they should stay in the cache.
_CACHED = 60_000


class GridModels:
    """Models in the eigenbasis of their neighbours, where a Schur complement enlarges them."""

    def __init__(self, fitter: SmallModels, members: np.ndarray) -> None:
        """Each row of ``members`` has neighbours, or −1 as padding, and last the response."""
        n_samples = fitter.n_samples
        self._fitter = fitter
        self._members = members
        self._penalties = penalty_grid(fitter.lowest, n_samples, members.shape[1])
        gram = fitter.products.between(members, members)
        eigenvalues, self._rotations = np.linalg.eigh(gram[:, :-1, :-1])
        self._inverses = 1 / (np.maximum(eigenvalues, 0)[:, :, None] + self._penalties)
        self._signals = gram[:, -1:, :-1] @ self._rotations
        self._residuals = gram[:, -1:, -1] - (self._signals**2 @ self._inverses)[:, 0]

        # Padding has the eigenvalue 0, and so adds nothing here.
        logs = np.log(self._inverses * self._penalties).sum(axis=1) + np.log(self._penalties)
        sizes = np.count_nonzero(members >= 0, axis=1)
        self._shared = prior_curve(self._penalties, n_samples) + logs / 2
        self._shared += fitter.size_terms[sizes, None]

    def curves(self, models: np.ndarray, candidates: np.ndarray) -> np.ndarray:
        """Return f of some ``models``, with each candidate in the model's row, at each λ."""
        fitter = self._fitter
        products = fitter.products.between(candidates, self._members[models])
        inverses = self._inverses[models]
        overlaps = products[:, :, :-1] @ self._rotations[models]
        pivots = fitter.squares[candidates, None] - overlaps**2 @ inverses
        pivots = np.maximum(pivots, 0) + self._penalties
        links = (overlaps * self._signals[models]) @ inverses - products[:, :, -1:]
        left = np.maximum(self._residuals[models, None] - links**2 / pivots, 0) + 2 * VAGUE
        return self._shared[models, None] - np.log(pivots) / 2 - fitter.power * np.log(left)

    def exceed(self, models: np.ndarray, candidates: np.ndarray, bars: np.ndarray) -> np.ndarray:
        """Mark the candidates with which a model's evidence exceeds their ``bars``."""
        above = np.empty(candidates.shape, dtype=bool)
        step = max(1, _CACHED // (candidates.shape[1] * len(self._penalties)))
        for start in range(0, len(models), step):
            some = slice(start, start + step)
            above[some] = self._exceed(models[some], candidates[some], bars[some])
        return above

    def _exceed(self, models: np.ndarray, candidates: np.ndarray, bars: np.ndarray) -> np.ndarray:
        """Where only one of two maxima is high enough, a fit tells which of them counts."""
        curves = self.curves(models, candidates)
        above = peak(curves) > bars
        bars = np.broadcast_to(bars, above.shape)
        unsure = above.copy()
        unsure[above] = _have_a_low_maximum(curves[above], bars[above])
        if unsure.any():
            owners = models[unsure.nonzero()[0]]
            members = np.column_stack([candidates[unsure], self._members[owners]])
            evidence = self._fitter.fit(members).curves.evidence
            above[unsure] = evidence > bars[unsure]
        return above


def _have_a_low_maximum(curves: np.ndarray, bars: np.ndarray) -> np.ndarray:
    """Mark the curves with several maxima, of which one lies below the bar."""
    rises = np.diff(curves, prepend=-np.inf) > 0
    are_tops = rises[:, :-1] & ~rises[:, 1:]
    are_low = are_tops & (curves[:, :-1] < bars[:, None])
    return (are_tops.sum(axis=1) > 1) & are_low.any(axis=1)


def grid_error(fitter: SmallModels) -> float:
    """Bound the error of the evidence from the grid: its own, and rounding where Q is nearly 0."""
    rounding = 100 * np.finfo(float).eps * fitter.squares.max()
    return 1e-3 + float(fitter.power * rounding / (2 * VAGUE))
