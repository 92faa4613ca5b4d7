"""One gene's nested models with more covariates than samples.

They are found from M = XXᵀ + λI, whose size stays put as X grows.
"""

import numpy as np
from scipy.linalg.lapack import dpotrs, spotrs

from ..interpolation import interpolation
from ..ranking.variational import VAGUE
from ..unlocked import whiten
from .evidence import ERROR, noise_shape, peak, prior_curve
from .running_factors import JITTER, ROUGH_ERROR, WELL_CONDITIONED, running_sum, shifted_factor

_OUTER_JITTER = 1e-9
#: The fewest covariates that are added in one update; twice as many in single precision.
_RUN = 96


class WideModels:
    """Go on from a gene's first models. Given the profiles as ``singles`` too, do so roughly."""

    def __init__(
        self, profiles: np.ndarray, singles: np.ndarray | None, n_samples: int, grid: np.ndarray
    ) -> None:
        self._profiles = profiles
        self._singles = singles
        self._n_samples = n_samples
        self._grid = grid

    def gains(self, gene: int, order: np.ndarray, start: int, best: float) -> np.ndarray:
        """Return the gains from ``order[start:]``. The model before those has this ``best`` λ."""
        gains = []
        profiles, outer, factor = self._begin(order[:start])
        while True:
            # M moves away from singularity, so that each stage needs fewer nodes.
            nodes, to_grid = self._nodes(factor, best)
            stop = len(order) if len(nodes) == 1 else start + max(start, 4 * _RUN)
            is_last = stop >= len(order)
            logs = _add(outer, profiles, order[start:stop], gene, nodes, is_last)
            curves = self._curves(*(logs.swapaxes(1, 2) @ to_grid))
            gains.append(np.diff(peak(curves)))
            if is_last:
                return np.concatenate(gains)
            best = self._grid.item(curves[-1].argmax())
            start = stop
            profiles, outer, factor = self._go_on(outer)

    def _begin(self, covariates: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the profiles and XXᵀ, in the precision that they need, and a factor of M."""
        if self._singles is not None:
            columns = self._singles[covariates]
            profiles, outer, factor = self._go_on(columns.T @ columns)
            if profiles is self._singles:
                return profiles, outer, factor
        columns = self._profiles[covariates]
        return self._go_on(columns.T @ columns)

    def _go_on(self, outer: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return what `_begin` does. A rough result goes on in single precision once it can."""
        factor = shifted_factor(outer, _jitter(outer) + self._grid[0])
        is_well_conditioned = np.all(factor.diagonal() ** 2 > WELL_CONDITIONED * outer.diagonal())
        profiles = self._profiles
        if self._singles is not None and is_well_conditioned:
            profiles = self._singles
        return profiles, outer.astype(profiles.dtype, copy=False), factor

    def _nodes(self, factor: np.ndarray, best: float) -> tuple[np.ndarray, np.ndarray]:
        """Rough curves are right only near the ``best`` λ, which moves slowly."""
        floor = max(_least_eigenvalue(factor) / 2 - self._grid[0], 0)
        if self._singles is None:
            return interpolation(self._grid, floor, ERROR)
        return interpolation(self._grid, floor, ROUGH_ERROR, (best / 2, 3 * best))

    def _curves(self, half_log_dets: np.ndarray, log_totals: np.ndarray) -> np.ndarray:
        """Return f on the grid, size terms aside."""
        rank = self._profiles.shape[1]
        residuals = self._grid * np.exp(log_totals)
        shared = prior_curve(self._grid, self._n_samples) + rank / 2 * np.log(self._grid)
        return shared - half_log_dets - noise_shape(self._n_samples) * np.log(VAGUE + residuals / 2)


def _add(
    outer: np.ndarray,
    profiles: np.ndarray,
    added: np.ndarray,
    gene: int,
    nodes: np.ndarray,
    is_last: bool,
) -> np.ndarray:
    """Return ½ log det M and log(Q / λ) by node and size. Update ``outer``, unless it ``is_last``.

    With M = UᵀU and Z = U⁻ᵀ(x₁ … xₘ), the factor of I + ZᵀZ gives the next m models.
    """
    jitter = _jitter(outer)
    firsts = np.empty((2, len(nodes), 1))
    steps = np.empty((2, len(nodes), len(added)))
    fewest = 2 * _RUN if outer.dtype == np.float32 else _RUN
    length = max(fewest, len(outer) // 2)
    for start in range(0, len(added), length):
        run = slice(start, start + length)
        rows = profiles[np.append(added[run], gene)]
        for node, penalty in enumerate(nodes):
            factor = shifted_factor(outer, jitter + penalty)
            whitened = rows.T.copy()
            whiten(factor, whitened)
            inner = whitened.T @ whitened
            total = inner.item(-1)
            if not start:
                firsts[0, node] = np.log(factor.diagonal(), dtype=float).sum()
                firsts[1, node] = np.log(total)
            inner[-1, -1] *= 2  # not used, and must not stop the factorisation
            factor = shifted_factor(inner, 1)
            totals = np.maximum(total - running_sum(factor[:-1, -1] ** 2), JITTER * total)
            steps[0, node, run] = np.log(factor.diagonal()[:-1], dtype=float)
            steps[1, node, run] = np.log(totals[1:] / totals[:-1])
        if run.stop < len(added) or not is_last:
            outer += rows[:-1].T @ rows[:-1]
    return firsts + running_sum(steps)


def _jitter(outer: np.ndarray) -> np.ndarray:
    return _OUTER_JITTER * outer.diagonal() + JITTER * outer.diagonal().max()


def _least_eigenvalue(factor: np.ndarray) -> float:
    """Estimate that of UᵀU, from above, by inverse iteration."""
    solve = spotrs if factor.dtype == np.float32 else dpotrs
    vector = np.cos(np.arange(len(factor)) ** 2).astype(factor.dtype) / factor.diagonal()
    for _ in range(6):
        vector = solve(factor.T, vector / np.sqrt(vector @ vector), lower=True)[0]
    return 1 / float(np.linalg.norm(vector))
