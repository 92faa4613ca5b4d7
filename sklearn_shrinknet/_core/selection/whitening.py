"""Inverse Cholesky factors of many small Gram matrices, each bordered by a response."""

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri

#: Added to a diagonal, relatively, when rounding has made the matrix indefinite.
_JITTER = 1e-14


def whiteners(gram: np.ndarray, penalty: np.ndarray) -> np.ndarray:
    """Return, for each matrix, the rows (L⁻¹, 0) and last (−β, 1) / √Q.

    L is the Cholesky factor of XᵀX + λI, β the ridge coefficients, and Q = yᵀy − yᵀXβ.
    """
    factors = gram.copy()
    diagonals(factors)[:, :-1] += penalty[:, None]
    # NumPy has no triangular inverse. LAPACK works in place, and by columns.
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
