"""Figures for each gene of a dense or a sparse matrix. Sparse values are never copied whole."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .blocks import split

#: Past so many stored values, those derived from single precision stay in it, to save memory.
_MANY_VALUES = 20_000_000


class Columns(NamedTuple):
    """Over the values that are not missing."""

    variance: np.ndarray
    detected: np.ndarray  # the number of samples that are not 0
    constant: np.ndarray


def entries(matrix: Any) -> Iterator[tuple[slice, np.ndarray, np.ndarray]]:
    """Yield stretches of a CSR or CSC matrix's ``data``, with their rows and columns."""
    n_lines, starts = len(matrix.indptr) - 1, matrix.indptr
    for lines in split(n_lines, matrix.nnz / max(n_lines, 1)):
        stretch = slice(starts[lines.start], starts[lines.stop])
        major = np.repeat(
            np.arange(lines.start, lines.stop), np.diff(starts[lines.start : lines.stop + 1])
        )
        minor = matrix.indices[stretch]
        yield (stretch, major, minor) if matrix.format == "csr" else (stretch, minor, major)


def map_values(matrix: Any, function: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> Any:
    """Apply ``function(values, their_rows)``, which must keep 0 at 0, to a copy of a matrix."""
    if not sparse.issparse(matrix):
        return function(np.asarray(matrix, dtype=float), np.arange(len(matrix))[:, None])
    small = matrix.nnz > _MANY_VALUES and matrix.dtype.itemsize <= 4
    data = np.empty(len(matrix.data), np.float32 if small else float)
    for stretch, rows, _ in entries(matrix):
        data[stretch] = function(matrix.data[stretch].astype(float), rows)
    pattern = (
        (matrix.indices, matrix.indptr) if small else (matrix.indices.copy(), matrix.indptr.copy())
    )
    return type(matrix)((data, *pattern), shape=matrix.shape)


def column_sums(matrix: Any, function: Callable[[np.ndarray, np.ndarray], Any]) -> np.ndarray:
    """Sum ``function(values, their_columns)`` by gene, over the values that are stored."""
    p = matrix.shape[1]
    sums = np.zeros(p)
    if sparse.issparse(matrix):
        for stretch, _, columns in entries(matrix):
            sums += np.bincount(columns, function(matrix.data[stretch].astype(float), columns), p)
    else:
        for genes in split(p, len(matrix)):
            sums[genes] = function(matrix[:, genes].astype(float), np.arange(p)[genes]).sum(axis=0)
    return sums


def row_sums(matrix: Any) -> np.ndarray:
    """Sum each sample's values that are not missing."""
    if not sparse.issparse(matrix):
        return np.nansum(matrix, axis=1, dtype=float)
    sums = np.zeros(matrix.shape[0])
    for stretch, rows, _ in entries(matrix):
        sums += np.bincount(rows, np.nan_to_num(matrix.data[stretch]), len(sums))
    return sums


def describe_columns(matrix: Any) -> Columns:
    def present(values: np.ndarray) -> np.ndarray:
        return np.where(np.isnan(values), 0, values)

    counts = matrix.shape[0] - column_sums(matrix, lambda x, _: np.isnan(x))
    detected = column_sums(matrix, lambda x, _: present(x) != 0)
    means = column_sums(matrix, lambda x, _: present(x)) / np.maximum(counts, 1)
    # The zeros are added in one term, as a sparse matrix does not list them.
    offsets, squares = (
        column_sums(matrix, lambda x, genes, k=power: (present(x - means[genes]) * (x != 0)) ** k)  # type: ignore[misc]
        + (counts - detected) * (-means) ** power
        for power in (1, 2)
    )
    squares = np.maximum(
        squares - offsets**2 / np.maximum(counts, 1), 0
    )  # the mean's rounding error
    variance = squares / np.maximum(counts - 1, 1)
    return Columns(variance, detected, np.sqrt(variance) <= 4 * np.finfo(float).eps * np.abs(means))
