"""Put results for some genes in their ``places`` among all genes. The places must be rising."""

from typing import Any

import numpy as np
from scipy import sparse

from .triangle import Scores, Triangle


def padded(values: np.ndarray, places: np.ndarray, n_genes: int, fill: float) -> np.ndarray:
    """The genes are on the last axis."""
    result = np.full((*values.shape[:-1], n_genes), fill)
    result[..., places] = values
    return result


def padded_square(
    matrix: np.ndarray, places: np.ndarray, n_genes: int, diagonal: Any = 0
) -> np.ndarray:
    """The other genes get zeros, and this ``diagonal``."""
    result = np.zeros((n_genes, n_genes), dtype=matrix.dtype)
    np.fill_diagonal(result, diagonal)
    result[np.ix_(places, places)] = matrix
    return result


def padded_sparse(matrix: sparse.csr_array, places: np.ndarray, n_genes: int) -> sparse.csr_array:
    entries = matrix.tocoo()
    ends = (places[entries.row], places[entries.col])
    return sparse.csr_array((entries.data, ends), shape=(n_genes, n_genes))


def padded_scores(scores: Scores, places: np.ndarray, n_genes: int) -> Scores:
    if isinstance(scores, Triangle):
        return scores.among(places, n_genes)
    return padded_square(scores, places, n_genes)
