"""Maximise f(λ) for many models at once, on a grid that is even in log λ.

Step: the lower bounds in a Bayes factor, equation (2.12), where the models share their work at
each λ.
Identity: the bound at which Algorithm 1 converges is a maximum of the smooth curve f.
Gain: a few factorisations serve all the models, instead of an iteration for each.
"""

from collections.abc import Callable

import numpy as np

from ..paper.bayes_factors import default_prior, prior_term
from .interpolation import interpolation, powers

#: Spacing of the grid in log λ.
STEP = 1 / 3
#: The error allowed in interpolating g onto the grid.
ERROR = 2e-5
#: λ is first sought above this many times its prior mean 1/n.
_LIKELY_LOWEST = 0.7
#: Up to this many samples, some model nearly always has its maximum below that.
_FEW_SAMPLES = 12

_STENCIL = np.arange(-4, 5)
#: `maximum` needs a grid of at least this many points.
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


def tabulate(
    data_terms: Callable[[np.ndarray], np.ndarray],
    n_samples: int,
    penalties: np.ndarray,
    floor: float,
    error: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Return f without its size term, by gene, size and λ; and the part of the grid it needs.

    ``data_terms`` gives g by gene, λ and size. g has no singularity above −``floor``.
    """
    n_likely = int(np.count_nonzero(penalties * n_samples > _LIKELY_LOWEST))
    likely = penalties[-max(n_likely, FEWEST_POINTS) :]
    for grid in [penalties] if n_samples <= _FEW_SAMPLES else [likely, penalties]:
        curves = on_grid(data_terms, n_samples, grid, floor, error)
        if np.all(curves[..., 0] < curves[..., 1]):  # no maximum lies below the grid
            break
    return curves, grid


def on_grid(
    data_terms: Callable[[np.ndarray], np.ndarray],
    n_samples: int,
    grid: np.ndarray,
    floor: float,
    error: float,
) -> np.ndarray:
    """Return f as `tabulate` does, on just this ``grid``."""
    nodes, to_grid = interpolation(grid, floor, error)
    curves = data_terms(nodes).swapaxes(1, 2) @ to_grid
    half_sizes = np.arange(curves.shape[1]) / 2
    curves += prior_term(grid, n_samples) + np.outer(half_sizes, np.log(grid))
    return curves


def maxima_from_two_nodes(
    data_terms: np.ndarray, nodes: np.ndarray, n_samples: int, lowest: float, floor: float
) -> np.ndarray:
    """Maximise f without a grid, given g at two ``nodes``, as in `tabulate`.

    If g is straight in log(λ + floor), then f′ = 0 is a quadratic equation.
    """
    first = data_terms[:, 0]
    half_sizes = np.arange(data_terms.shape[-1]) / 2
    fall = (first - data_terms[:, 1]) / np.log1p((nodes[1] - nodes[0]) / (nodes[0] + floor))
    shape = half_sizes + default_prior(n_samples).shape + 0.5
    # The intercept's small slope is taken at the λ that the prior alone would give.
    rate = (n_samples + 1 / (n_samples + 2 * shape / n_samples)) / 2
    linear = rate * floor - shape + fall
    best = 2 * shape * floor / (linear + np.sqrt(linear**2 + 4 * rate * shape * floor))
    best = np.maximum(best, lowest)
    data_terms = first - fall * np.log1p((best - nodes[0]) / (nodes[0] + floor))
    return data_terms + prior_term(best, n_samples) + half_sizes * np.log(best)


def maximum(curves: np.ndarray) -> np.ndarray:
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
    height, slope, second, third = (
        np.einsum("kc,kc->c", matrix @ values, terms) for matrix in _TO_DERIVATIVES
    )
    step = np.minimum(slope / np.maximum(-second, 1e-12), 0.5)
    step = np.maximum(step, np.maximum(-4 - position, -0.5))  # λ stays on the grid
    height += step * (slope + step * (second / 2 + step * third / 6))
    return (top + height).reshape(curves.shape[:-1])
