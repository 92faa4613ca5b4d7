"""Functions of the penalty λ, from their values at a few Chebyshev nodes."""

from functools import lru_cache

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander


def interpolation(
    penalties: np.ndarray, floor: float, error: float, span: tuple[float, float] | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Return nodes in λ, and the matrix that takes values there to the ``penalties``.

    No singularity lies above −``floor``. A ``span`` replaces that from first to last penalty.
    In log(λ + floor) the functions are analytic within π of the real axis, which
    fixes the number of nodes: over a dozen near singularity, two far from it.
    """
    low, high = span or (penalties[0], penalties[-1])
    half = np.log1p((high - low) / (low + floor)) / 2
    count = max(1 if span else 2, int(np.ceil(-np.log(error) / np.arcsinh(np.pi / half))))
    # Outside the span a high power would run wild. A straight line does no harm.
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
