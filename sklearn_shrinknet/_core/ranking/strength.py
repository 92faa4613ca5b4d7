"""The strength of a pair: an order in which to follow pairs up."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ..blocks import split
from ..pairs import round_scores

#: Identical genes must not have an infinite strength.
_LARGEST_CORRELATION = 0.9999


def strengths(scores: np.ndarray, correlations: np.ndarray, partials: np.ndarray) -> np.ndarray:
    """Weigh the scores by the pairs' correlations, and by their partial correlations.

    Among genes that are tightly correlated, such as an operon's, the scores are all small: the
    ridge shares the credit out. The correlation makes up for that. The partial correlation, which
    is 0 outside the graph, then tells the direct links from the others.
    """
    return round_scores(scores * _fisher_z(correlations) * (1 + _fisher_z(partials)))


def strength_rows(
    scores: np.ndarray, unit_profiles: np.ndarray, partials: sparse.csr_array
) -> Iterator[tuple[slice, np.ndarray]]:
    """Yield blocks of genes, each with the strengths of its pairs with all later genes."""
    n_genes = len(scores)
    for genes in split(n_genes, n_genes):
        later = slice(genes.start, n_genes)
        correlations = unit_profiles[genes] @ unit_profiles[later].T
        block = strengths(scores[genes, later], correlations, partials[genes, later].toarray())
        yield genes, np.triu(block, 1)


def strength_matrix(
    scores: np.ndarray, unit_profiles: np.ndarray, partials: sparse.csr_array
) -> np.ndarray:
    matrix = np.zeros(scores.shape)
    for genes, block in strength_rows(scores, unit_profiles, partials):
        matrix[genes, genes.start :] = block
        matrix[genes.start :, genes] += block.T
    return matrix


def strongest_pairs(
    scores: np.ndarray, unit_profiles: np.ndarray, partials: sparse.csr_array, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return the first ``count`` pairs (i < j), without holding the strengths of all."""
    first = second = np.empty(0, dtype=np.intp)
    values = np.empty(0)
    if count == 0:
        return first, second
    for genes, block in strength_rows(scores, unit_profiles, partials):
        least = np.partition(block, -count, axis=None)[-count] if block.size > count else 0
        rows, columns = np.nonzero(np.triu(block >= least, 1))
        first = np.append(first, rows + genes.start)
        second = np.append(second, columns + genes.start)
        values = np.append(values, block[rows, columns])

        best = np.argsort(-values, kind="stable")[:count]
        first = first[best]
        second = second[best]
        values = values[best]
    return first, second


def _fisher_z(correlations: np.ndarray) -> np.ndarray:
    return np.arctanh(np.minimum(np.abs(correlations), _LARGEST_CORRELATION))
