"""Gram matrices of many small sets of genes, and their inverse Cholesky factors.

Step: the regressions of a gene on its neighbours, in step 2 of the forward selection.
Identity: if XᵀX + λI is bordered by the response, the inverse of its Cholesky factor holds the
ridge coefficients, the residual and the determinant. Every entry of XᵀX is one of S = YᵀY.
Gain: a batch of models takes a few array operations, whose cost does not depend on n.
"""

from contextlib import suppress

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri

#: Up to this many genes all the products are kept in a table, of 8 bytes an entry.
LARGEST_TABLE = 4500
#: Without it, this many entries of the profiles are gathered at once, to stay in the cache.
_CACHED = 50_000
#: Added to a diagonal, relatively, when rounding has made the matrix indefinite.
_JITTER = 1e-14
#: From this many entries on, a batch is worth the many calls that invert it as a whole. These take
#: as long as LAPACK's, but SciPy would keep the other threads waiting meanwhile.
_LARGE_BATCH = 30_000
_BLOCK = 8


class InnerProducts:
    """The entries of PPᵀ, for P with a row per gene. Gene −1 is all zeros, to pad sets with."""

    def __init__(self, profiles: np.ndarray, *, tabulate: bool = True) -> None:
        self._profiles = np.vstack([profiles, np.zeros(profiles.shape[1])])
        tabulate &= len(profiles) <= LARGEST_TABLE
        self._table = self._profiles @ self._profiles.T if tabulate else None

    def between(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """Return (batch, i, j) products, for sets of shape (batch, i) and (batch, j)."""
        if self._table is not None:
            # Counted from the end, −1 is the last row, and the last column of the row before.
            return self._table.take(
                (first * len(self._table))[:, :, None] + second[:, None], mode="wrap"
            )
        products = np.empty((len(first), first.shape[1], second.shape[1]))
        step = max(1, _CACHED // (first.shape[1] * self._profiles.shape[1]))
        for start in range(0, len(first), step):
            some = slice(start, start + step)
            rows = self._profiles.take(first[some], axis=0)
            columns = rows if second is first else self._profiles.take(second[some], axis=0)
            np.matmul(rows, columns.swapaxes(1, 2), out=products[some])
        return products

    def block(self, rows: slice, columns: slice) -> np.ndarray:
        """Return a part of the whole matrix."""
        if self._table is not None:
            return self._table[rows, columns]
        return self._profiles[rows] @ self._profiles[columns].T


def inverse_factors(gram: np.ndarray, penalty: np.ndarray) -> np.ndarray:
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
    """Return a writeable view of the diagonals."""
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
    """Invert lower triangular matrices by forward substitution, all at once."""
    factors = factors.transpose(2, 3, 0, 1).copy()
    inverses = np.zeros(factors.shape)
    for row, entries in enumerate(factors):
        inverses[row, row] = 1 / entries[row]
        sums = np.einsum("jab,jiab->iab", entries[:row], inverses[:row, :row])
        np.multiply(sums, -inverses[row, row], out=inverses[row, :row])
    return inverses.transpose(2, 3, 0, 1).copy()
