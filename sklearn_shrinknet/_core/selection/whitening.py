"""Inverse Cholesky factors of many small Gram matrices, each bordered by a response."""

from contextlib import suppress

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri

#: Added to a diagonal, relatively, when rounding has made the matrix indefinite.
_JITTER = 1e-14
#: From so many entries on, a batch is worth the many calls that invert it as a whole. These take
#: as long as LAPACK's, but SciPy would keep the other threads waiting meanwhile.
_LARGE_BATCH = 30_000
_BLOCK = 8


def whiteners(gram: np.ndarray, penalty: np.ndarray) -> np.ndarray:
    """Return, for each matrix, the rows (L⁻¹, 0) and last (−β, 1) / √Q.

    L is the Cholesky factor of XᵀX + λI, β the ridge coefficients, and Q = yᵀy − yᵀXβ.
    """
    factors = gram.copy()
    diagonals(factors)[:, :-1] += penalty[:, None]
    if gram.size >= _LARGE_BATCH:
        with suppress(np.linalg.LinAlgError):
            return _inverses(np.linalg.cholesky(factors))
    # LAPACK works in place, and by columns.
    for model, matrix in enumerate(factors.swapaxes(1, 2)):
        jitter = _JITTER
        # The flags (upper, cleaned, overwritten) go by position: keywords double the call's cost.
        while dpotrf(matrix, False, True, True)[1]:  # ends, as the diagonal comes to dominate
            shift = np.append(np.full(len(matrix) - 1, penalty[model]), 0)
            matrix[:] = gram[model] + np.diag(shift + jitter * gram[model].diagonal())
            jitter *= 10
        dtrtri(matrix, False, False, True)  # upper, no unit diagonal, overwritten
    return factors


def diagonals(matrices: np.ndarray) -> np.ndarray:
    """Return a view that can be written to."""
    return matrices.reshape(len(matrices), -1)[:, :: matrices.shape[1] + 1]


def _inverses(factors: np.ndarray) -> np.ndarray:
    """Invert lower triangular matrices, a block of rows at a time. The last two may overlap."""
    width = factors.shape[1]
    size = min(_BLOCK, width)
    starts = [*range(0, width - size, size), width - size]
    blocks = [slice(start, start + size) for start in starts]
    corners = _small_inverses(np.stack([factors[:, rows, rows] for rows in blocks]))

    inverses = np.zeros(factors.shape)
    for rows, corner in zip(blocks, corners, strict=True):
        before = slice(rows.start)
        inverses[:, rows, rows] = corner
        if rows.start:
            weights = -corner @ factors[:, rows, before]
            np.matmul(weights, inverses[:, before, before], out=inverses[:, rows, before])
    return inverses


def _small_inverses(factors: np.ndarray) -> np.ndarray:
    """Substitute forwards, in all the matrices at once."""
    factors = factors.transpose(2, 3, 0, 1).copy()
    inverses = np.zeros(factors.shape)
    for row, entries in enumerate(factors):
        inverses[row, row] = 1 / entries[row]
        sums = np.einsum("jab,jiab->iab", entries[:row], inverses[:row, :row])
        np.multiply(sums, -inverses[row, row], out=inverses[row, :row])
    return inverses.transpose(2, 3, 0, 1).copy()
