"""The evidence of a regression under the selection prior τ⁻² ~ G(1/2, n/2).

The converged lower bound is a maximum of a smooth curve f(λ). Where many curves are needed at
once, they are tabulated on a grid that is even in log λ, and `peak` finds their maxima.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from ..interpolation import interpolation, powers
from ..ranking.variational import VAGUE

SHAPE = 0.5

#: Spacing of the grid in log λ.
STEP = 1 / 3
#: The error allowed in interpolating g onto the grid.
ERROR = 2e-5
#: λ is first sought above this many times its prior mean 1/n.
_LIKELY_LOWEST = 0.7
#: With so few samples, some model nearly always has it lower.
_FEW_SAMPLES = 12

_STENCIL = np.arange(-4, 5)
#: `peak` needs a grid of so many.
FEWEST_POINTS = len(_STENCIL)
_TO_POLYNOMIAL = np.linalg.inv(np.vander(_STENCIL, increasing=True).astype(float))
_DERIVATIVE = np.diag(np.arange(1.0, len(_STENCIL)), k=1)
#: From values on the stencil to the coefficients of f and three derivatives.
_TO_DERIVATIVES = np.stack(
    [np.linalg.matrix_power(_DERIVATIVE, k) @ _TO_POLYNOMIAL for k in range(4)]
)


def penalty_grid(lowest: float, n_samples: int, size: int) -> np.ndarray:
    """Span λ from ``lowest`` to past the maximiser of any model of ``size`` genes."""
    highest = (min(size + 1, n_samples) + 1) / n_samples
    return lowest * np.exp(STEP * np.arange(np.log(highest / lowest) / STEP + 3))


def lowest_penalty(squares: np.ndarray, n_samples: int, fraction: float) -> float:
    """Take a fraction of the prior mean 1/n; less if genes are on a small scale."""
    return fraction * min(1.0, float(squares.min()) / (n_samples - 1)) / n_samples


def noise_shape(n_samples: int) -> float:
    """The power m of the residual in f."""
    return VAGUE + n_samples / 2


def prior_curve(penalties: np.ndarray, n_samples: int) -> np.ndarray:
    """The part of f that all models share: the prior on λ, and the intercept."""
    return (
        SHAPE * np.log(penalties) - n_samples / 2 * penalties - np.log1p(n_samples / penalties) / 2
    )


def data_term(half_log_dets: np.ndarray, residuals: np.ndarray, n_samples: int) -> np.ndarray:
    """g, the part of f that depends on the data. Rounding may have left a residual Q below 0."""
    return -half_log_dets - noise_shape(n_samples) * np.log(VAGUE + np.maximum(residuals, 0) / 2)


def size_terms(largest: int, n_samples: int) -> np.ndarray:
    """The part of f that depends on the number of genes alone, for 0 to ``largest``.

    Terms that all models share are left out, as they cancel in a Bayes factor.
    """
    half_columns = np.arange(1, largest + 2) / 2
    shapes = np.stack([SHAPE + half_columns, noise_shape(n_samples) + half_columns])
    return (gammaln(shapes) - shapes * np.log(shapes) + shapes).sum(axis=0)


def tabulate(
    fits: Callable[[np.ndarray], np.ndarray],
    n_samples: int,
    penalties: np.ndarray,
    floor: float,
    error: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Return f, size terms aside, by gene, size and λ; and the part of the grid that it needs.

    ``fits`` gives g at some λs, by gene, λ and size. It has no singularity above −``floor``.
    """
    n_likely = int(np.count_nonzero(penalties * n_samples > _LIKELY_LOWEST))
    likely = penalties[-max(n_likely, FEWEST_POINTS) :]
    for grid in [penalties] if n_samples <= _FEW_SAMPLES else [likely, penalties]:
        curves = on_grid(fits, n_samples, grid, floor, error)
        if np.all(curves[..., 0] < curves[..., 1]):  # no maximum lies below the grid
            break
    return curves, grid


def on_grid(
    fits: Callable[[np.ndarray], np.ndarray],
    n_samples: int,
    grid: np.ndarray,
    floor: float,
    error: float,
) -> np.ndarray:
    """Return f as `tabulate` does, on just this ``grid``."""
    nodes, to_grid = interpolation(grid, floor, error)
    curves = fits(nodes).swapaxes(1, 2) @ to_grid
    half_sizes = np.arange(curves.shape[1]) / 2
    curves += prior_curve(grid, n_samples) + np.outer(half_sizes, np.log(grid))
    return curves


def straight_peaks(
    fits: np.ndarray, nodes: np.ndarray, n_samples: int, lowest: float, floor: float
) -> np.ndarray:
    """Maximise f without a grid, given g at two ``nodes``, as in `tabulate`.

    If g is straight in log(λ + floor), then f′ = 0 is a quadratic equation.
    """
    first = fits[:, 0]
    half_sizes = np.arange(fits.shape[-1]) / 2
    fall = (first - fits[:, 1]) / np.log1p((nodes[1] - nodes[0]) / (nodes[0] + floor))
    shape = half_sizes + SHAPE + 0.5
    # The intercept's small slope is taken at the λ that the prior alone would give.
    rate = (n_samples + 1 / (n_samples + 2 * shape / n_samples)) / 2
    linear = rate * floor - shape + fall
    best = 2 * shape * floor / (linear + np.sqrt(linear**2 + 4 * rate * shape * floor))
    best = np.maximum(best, lowest)
    fits = first - fall * np.log1p((best - nodes[0]) / (nodes[0] + floor))
    return fits + prior_curve(best, n_samples) + half_sizes * np.log(best)


def peak(curves: np.ndarray) -> np.ndarray:
    """Maximise curves given on the grid (last axis), to about 1e-7.

    A parabola through the best three values comes close; a cubic step on the
    polynomial through the best nine does the rest.
    """
    n_points = curves.shape[-1]
    best = curves.argmax(axis=-1).ravel()
    starts = np.arange(0, curves.size, n_points)
    centre = np.minimum(np.maximum(best, 4), n_points - 5)
    middle = np.minimum(np.maximum(best, 1), n_points - 2)
    values = curves.take(_STENCIL[:, None] + (starts + centre))
    left, top, right = curves.take(_STENCIL[3:6, None] + (starts + middle))
    offset = (left - right) / np.minimum(2 * (left + right) - 4 * top, -1e-12)
    position = np.minimum(np.maximum(offset, -1), 1) + (middle - centre)
    terms = powers(position, len(_STENCIL))

    values -= top
    height, slope, bend, twist = (
        np.einsum("kc,kc->c", matrix @ values, terms) for matrix in _TO_DERIVATIVES
    )
    step = np.minimum(slope / np.maximum(-bend, 1e-12), 0.5)
    step = np.maximum(step, np.maximum(-4 - position, -0.5))  # λ stays on the grid
    height += step * (slope + step * (bend / 2 + step * twist / 6))
    return (top + height).reshape(curves.shape[:-1])


def log_threshold(null_proportion: float, error_level: float) -> float:
    """Return log γ: a larger factor has a null probability below ``error_level``."""
    odds = null_proportion / (1 - null_proportion)
    return float(np.log(odds) + np.log1p(-error_level) - np.log(error_level))


@dataclass(frozen=True)
class Thresholds:
    """The log Bayes factor that a pair must exceed."""

    ordinary: float
    of_known: float
    known: np.ndarray | None = None  # (n_genes, n_genes): the pairs of a prior network

    @property
    def lowest(self) -> float:
        return self.ordinary if self.known is None else min(self.ordinary, self.of_known)

    @property
    def highest(self) -> float:
        return self.ordinary if self.known is None else max(self.ordinary, self.of_known)

    def of(self, genes: np.ndarray, partners: np.ndarray) -> float | np.ndarray:
        if self.known is None:
            return self.ordinary
        return np.where(self.known[genes, partners], self.of_known, self.ordinary)
