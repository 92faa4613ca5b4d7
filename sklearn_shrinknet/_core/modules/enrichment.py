"""Test which gene sets are over-represented in which modules."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.stats import hypergeom

from ..testing import q_values
from .labels import module_sizes


class Overlaps(NamedTuple):
    """For each module and set that share a gene."""

    module: np.ndarray
    gene_set: np.ndarray
    overlap: np.ndarray
    p_value: np.ndarray
    q_value: np.ndarray


def find_overlaps(labels: np.ndarray, gene_sets: list[list[int]]) -> Overlaps:
    """Run hypergeometric tests against all the genes. Every module × set counts as a test."""
    n_modules = labels.max() + 1
    set_sizes = np.array([len(genes) for genes in gene_sets])
    modules = labels[np.concatenate(gene_sets)]
    sets = np.arange(len(gene_sets)).repeat(set_sizes)
    inside = modules >= 0
    ones = np.ones(np.count_nonzero(inside), dtype=int)
    shape = (n_modules, len(gene_sets))
    shared = sparse.csr_array((ones, (modules[inside], sets[inside])), shape=shape).tocoo()

    drawn = module_sizes(labels)[shared.row]
    p_values = _upper_tails(shared.data, len(labels), set_sizes[shared.col], drawn)
    adjusted = q_values(p_values, n_modules * len(gene_sets))
    return Overlaps(shared.row, shared.col, shared.data, p_values, adjusted)


def _upper_tails(
    overlap: np.ndarray, total: int, marked: np.ndarray, drawn: np.ndarray
) -> np.ndarray:
    cases, places = np.unique(
        np.column_stack([overlap - 1, marked, drawn]), axis=0, return_inverse=True
    )
    return hypergeom.sf(cases[:, 0], total, cases[:, 1], cases[:, 2])[places.ravel()]
