"""Cholesky factors, whose running sums describe a whole run of nested models."""

import numpy as np

from ..unlocked import cholesky

#: Added to a Gram matrix's diagonal, relatively, so that rounding leaves it definite.
JITTER = 1e-13
#: The error allowed in a rough interpolation.
ROUGH_ERROR = 1e-2
#: Single precision serves a rough result while every pivot keeps this share of its diagonal entry.
WELL_CONDITIONED = 1e-3


def shifted_factor(matrix: np.ndarray, shift: float | np.ndarray) -> np.ndarray:
    """Factor a matrix with a ``shift`` of its diagonal. Only the upper triangle is meant."""
    lift = 0.0
    while True:
        factor = matrix.copy()
        diagonal = factor.ravel()[:: len(matrix) + 1]
        diagonal += shift + lift * diagonal if lift else shift
        if cholesky(factor):
            return factor
        lift = 10 * (lift or float(np.finfo(matrix.dtype).eps))  # rounding made it indefinite


def running_sum(terms: np.ndarray) -> np.ndarray:
    """Sum the first 0, 1, 2, … terms along the last axis."""
    sums = np.zeros((*terms.shape[:-1], terms.shape[-1] + 1))
    np.cumsum(terms, axis=-1, dtype=float, out=sums[..., 1:])
    return sums
