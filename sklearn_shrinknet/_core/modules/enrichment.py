"""Test which gene sets are over-represented in which modules."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.stats import hypergeom

from ..testing import q_values


class Overlaps(NamedTuple):
    """For each module and set that share a gene."""

    module: np.ndarray
    gene_set: np.ndarray
    overlap: np.ndarray
    p_value: np.ndarray
    q_value: np.ndarray


def find_overlaps(labels: np.ndarray, gene_sets: list[list[int]]) -> Overlaps:
    """Take hypergeometric tests against all the genes. Every module × set counts as a test."""
    sizes, n_modules = np.array(list(map(len, gene_sets))), labels.max() + 1
    rows, columns = labels[np.concatenate(gene_sets)], np.arange(len(sizes)).repeat(sizes)
    counts = (
        np.ones(np.count_nonzero(rows >= 0), dtype=int),
        (rows[rows >= 0], columns[rows >= 0]),
    )
    shared = sparse.coo_array(sparse.csr_array(counts, shape=(n_modules, len(sizes))))
    module_sizes = np.bincount(labels[labels >= 0], minlength=n_modules)
    p_values = _upper_tails(shared.data, len(labels), sizes[shared.col], module_sizes[shared.row])
    return Overlaps(
        shared.row, shared.col, shared.data, p_values, q_values(p_values, n_modules * len(sizes))
    )


def _upper_tails(
    overlap: np.ndarray, total: int, marked: np.ndarray, drawn: np.ndarray
) -> np.ndarray:
    cases, places = np.unique(
        np.column_stack([overlap - 1, marked, drawn]), axis=0, return_inverse=True
    )
    return hypergeom.sf(cases[:, 0], total, cases[:, 1], cases[:, 2])[places.ravel()]
