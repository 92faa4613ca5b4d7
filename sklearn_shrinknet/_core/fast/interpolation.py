"""Interpolate functions of the penalty λ from their values at a few Chebyshev nodes.

Step: wherever a ridge regression is needed at many λs: Algorithm 2, (2.11) and (2.16).
Identity: its summaries are singular only at negative λ, so they are analytic in log λ within π of
the real axis, where Chebyshev interpolation converges geometrically.
Gain: one factorisation for each node, instead of one for each λ.
"""

from functools import lru_cache

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander


def interpolation(
    penalties: np.ndarray, floor: float, error: float, span: tuple[float, float] | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Return nodes in λ, and the matrix that takes values there to the ``penalties``.

    The function must have no singularity above −``floor``. That fixes the number of nodes: over a
    dozen if one is near, and two if all are far. The nodes cover the ``span``, by default from the
    first penalty to the last.
    """
    low, high = span or (penalties[0], penalties[-1])
    half = np.log1p((high - low) / (low + floor)) / 2
    count = max(1 if span else 2, int(np.ceil(-np.log(error) / np.arcsinh(np.pi / half))))
    # Only a straight line is extrapolated beyond the span: a higher degree would diverge.
    reach = 1 if count > 2 else np.inf
    positions = np.clip(np.log1p((penalties - low) / (low + floor)) / half - 1, -reach, reach)
    points, to_coefficients = chebyshev(count)
    to_grid = chebvander(positions, count - 1) @ to_coefficients
    return low + (low + floor) * np.expm1(half * (points + 1)), to_grid.T


@lru_cache
def chebyshev(count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the nodes in (−1, 1), and the matrix that takes values there to a series."""
    points = chebpts1(count)
    return points, np.linalg.inv(chebvander(points, count - 1))


def powers(values: np.ndarray, count: int) -> np.ndarray:
    """Return ``count`` powers as rows, from the 0th. np.vander is several times slower."""
    rows = np.ones((count, len(values)))
    done = 1
    while done < count:
        np.multiply(rows[: min(done, count - done)], values, out=rows[done : 2 * done])
        values = values * values
        done *= 2
    return rows
