"""Inner products of small sets of genes, for many sets at once."""

import numpy as np

#: Up to so many genes all the products are kept in a table, of 8 bytes an entry.
LARGEST_TABLE = 4500
#: Without it, so many entries of the profiles are gathered at once, to stay in the cache.
_CACHED = 50_000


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
