"""Statistics for each gene of a dense or a sparse matrix. Sparse values are never copied whole."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .blocks import split

#: Above this number of stored values, single precision is kept, to save memory.
_MANY_VALUES = 20_000_000


class Columns(NamedTuple):
    """Statistics of each column, ignoring missing values."""

    variance: np.ndarray
    detected: np.ndarray  # the number of samples that are not 0
    constant: np.ndarray


def entries(matrix: Any) -> Iterator[tuple[slice, np.ndarray, np.ndarray]]:
    """Yield slices of a CSR or CSC matrix's ``data``, with their rows and columns."""
    starts = matrix.indptr
    n_lines = len(starts) - 1  # a line is a row of a CSR matrix, and a column of a CSC one
    for lines in split(n_lines, matrix.nnz / max(n_lines, 1)):
        part = slice(starts[lines.start], starts[lines.stop])
        lengths = np.diff(starts[lines.start : lines.stop + 1])
        line_of_entry = np.repeat(np.arange(lines.start, lines.stop), lengths)
        place_in_line = matrix.indices[part]
        if matrix.format == "csr":
            yield part, line_of_entry, place_in_line
        else:
            yield part, place_in_line, line_of_entry


def map_values(matrix: Any, function: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> Any:
    """Apply ``function(values, their_rows)``, which must keep 0 at 0, to a copy of a matrix."""
    if not sparse.issparse(matrix):
        rows = np.arange(len(matrix))[:, None]
        return function(np.asarray(matrix, dtype=float), rows)

    save_memory = matrix.nnz > _MANY_VALUES and matrix.dtype.itemsize <= 4
    data = np.empty(len(matrix.data), np.float32 if save_memory else float)
    for part, rows, _ in entries(matrix):
        data[part] = function(matrix.data[part].astype(float), rows)
    indices = matrix.indices
    starts = matrix.indptr
    if not save_memory:
        indices = indices.copy()
        starts = starts.copy()
    return type(matrix)((data, indices, starts), shape=matrix.shape)


def column_sums(matrix: Any, function: Callable[[np.ndarray, np.ndarray], Any]) -> np.ndarray:
    """Sum ``function(values, their_columns)`` by gene, over the values that are stored."""
    n_samples, n_genes = matrix.shape
    sums = np.zeros(n_genes)
    if sparse.issparse(matrix):
        for part, _, columns in entries(matrix):
            terms = function(matrix.data[part].astype(float), columns)
            sums += np.bincount(columns, weights=terms, minlength=n_genes)
    else:
        for genes in split(n_genes, n_samples):
            columns = np.arange(n_genes)[genes]
            terms = function(matrix[:, genes].astype(float), columns)
            sums[genes] = terms.sum(axis=0)
    return sums


def row_sums(matrix: Any) -> np.ndarray:
    """Sum each sample's values that are not missing."""
    if not sparse.issparse(matrix):
        return np.nansum(matrix, axis=1, dtype=float)
    sums = np.zeros(matrix.shape[0])
    for part, rows, _ in entries(matrix):
        values = np.nan_to_num(matrix.data[part])
        sums += np.bincount(rows, weights=values, minlength=len(sums))
    return sums


def describe_columns(matrix: Any) -> Columns:
    """Return each gene's variance, how often it is detected, and whether it is constant."""
    n_missing = column_sums(matrix, lambda values, _: np.isnan(values))
    n_present = matrix.shape[0] - n_missing
    n_detected = column_sums(matrix, lambda values, _: _zero_if_missing(values) != 0)
    totals = column_sums(matrix, lambda values, _: _zero_if_missing(values))
    means = totals / np.maximum(n_present, 1)

    n_zeros = n_present - n_detected
    offsets = _deviation_sums(matrix, means, n_zeros, power=1)
    squares = _deviation_sums(matrix, means, n_zeros, power=2)
    squares -= offsets**2 / np.maximum(n_present, 1)  # the mean's rounding error
    variance = np.maximum(squares, 0) / np.maximum(n_present - 1, 1)

    constant = np.sqrt(variance) <= 4 * np.finfo(float).eps * np.abs(means)
    return Columns(variance, n_detected, constant)


def _deviation_sums(matrix: Any, means: np.ndarray, n_zeros: np.ndarray, power: int) -> np.ndarray:
    """Sum a power of each gene's deviations from its mean."""

    def powers_of_detected(values: np.ndarray, genes: np.ndarray) -> np.ndarray:
        deviations = _zero_if_missing(values - means[genes])
        return np.where(values != 0, deviations, 0) ** power

    # The zeros are added in one term, as a sparse matrix does not list them.
    return column_sums(matrix, powers_of_detected) + n_zeros * (-means) ** power


def _zero_if_missing(values: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(values), 0, values)
