"""A symmetric matrix in half the memory."""

from typing import Any, TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .blocks import split


class Triangle:
    """Stores each pair once. It is read as an array is, in these ways:

    ``m[i, j]`` with integers or arrays of them; ``m[rows]`` with a slice or an array; and
    ``m[a:b, a:]``, which is quicker than whole rows.
    """

    def __init__(self, size: int) -> None:
        self.shape = (size, size)
        self.values = np.empty(size * (size + 1) // 2)
        self._origins = self._origins_of(size)

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, key: Any) -> np.ndarray:
        if isinstance(key, slice):
            return np.hstack([self._above(key).T, self._onwards(key)])
        if not isinstance(key, tuple):
            return self[np.asarray(key)[..., None], np.arange(len(self))]
        first, second = key
        if not isinstance(first, slice):
            return self.values[self._origins[np.minimum(first, second)] + np.maximum(first, second)]
        if second.indices(len(self)) != (first.start, len(self), 1):
            raise IndexError("A block must run from the diagonal to the last column.")
        return self._onwards(first)

    def item(self, first: int, second: int) -> float:
        return self.values.item(self._origins.item(min(first, second)) + max(first, second))

    def add_with_transpose(self, rows: slice, block: np.ndarray) -> None:
        """Build A + Aᵀ from blocks of A's rows, which must come in order."""
        square = block[:, rows]
        block[:, rows] = square + square.T
        for row, values in enumerate(block, rows.start):
            origin = self._origins[row]
            self.values[origin + row : origin + len(self)] = values[row:]
        windows = sliding_window_view(self.values, len(block), writeable=True)
        windows[self._origins[: rows.start] + rows.start] += block[:, : rows.start].T

    def among(self, places: np.ndarray, size: int) -> "Triangle":
        """Return a larger matrix with these rows and columns at rising ``places``, and zeros."""
        larger = Triangle(size)
        larger.values[:] = 0
        origins = self._origins_of(size)
        for row, origin in enumerate(self._origins.tolist()):
            own = self.values[origin + row : origin + len(self)]
            larger.values[origins[places[row]] + places[row:]] = own
        return larger

    @staticmethod
    def _origins_of(size: int) -> np.ndarray:
        """The entry (i, j), for i ≤ j, is at origins[i] + j."""
        rows = np.arange(size)
        return rows * size - rows * (rows + 1) // 2

    def toarray(self) -> np.ndarray:
        matrix = np.empty(self.shape)
        for rows in split(len(self), len(self)):
            block = self._onwards(rows)
            matrix[rows, rows.start :] = block
            matrix[rows.stop :, rows] = block[:, len(block) :].T
        return matrix

    def _above(self, columns: slice) -> np.ndarray:
        """Return some columns, down to the row before their first."""
        windows = sliding_window_view(self.values, columns.stop - columns.start)
        return windows[self._origins[: columns.start] + columns.start]

    def _onwards(self, rows: slice) -> np.ndarray:
        """Return some rows, from the column of their first."""
        windows = sliding_window_view(self.values, len(self) - rows.start)
        block = windows[self._origins[rows] + rows.start]
        square = block[:, : len(block)]  # below its diagonal lie the ends of earlier rows
        square[:] = np.triu(square) + np.triu(square, 1).T
        return block


#: The scores of all pairs.
Scores: TypeAlias = np.ndarray | Triangle
