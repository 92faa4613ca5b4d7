"""Pairs of genes, and their rank order: by decreasing score, ties by first and second index."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .blocks import split
from .triangle import Scores, Triangle

_DROPPED_BITS = 18


class Edge(NamedTuple):
    first: int
    second: int  # the larger index
    statistic: float  # by which it was selected: a log Bayes factor or a p-value


class PairValues(NamedTuple):
    """A value for every pair, such as p₀. The pairs of a prior network may have their own."""

    ordinary: float
    of_known: float
    known: np.ndarray | None  # (n_genes, n_genes): the pairs of the prior network

    @classmethod
    def constant(cls, value: float) -> "PairValues":
        return cls(value, value, None)

    @property
    def lowest(self) -> float:
        return min(self.ordinary, self.of_known)

    @property
    def highest(self) -> float:
        return max(self.ordinary, self.of_known)

    def of(self, first: np.ndarray, second: np.ndarray) -> float | np.ndarray:
        if self.known is None:
            return self.ordinary
        return np.where(self.known[first, second], self.of_known, self.ordinary)

    def map(self, function: Callable[[float], float]) -> "PairValues":
        return PairValues(function(self.ordinary), function(self.of_known), self.known)


class Ends(NamedTuple):
    """The ends of some pairs, grouped by gene. Pair r has the ends 2r and 2r + 1."""

    ends: np.ndarray  # gene g has those at bounds[g]:bounds[g + 1], in the order of the pairs
    partners: np.ndarray  # the gene at the other end of each
    bounds: np.ndarray

    def of(self, gene: int) -> slice:
        return slice(self.bounds[gene], self.bounds[gene + 1])


def group_ends(first: np.ndarray, second: np.ndarray, n_genes: int) -> Ends:
    genes = np.column_stack([first, second]).ravel()
    ends = np.argsort(genes, kind="stable")
    return Ends(ends, genes[ends ^ 1], np.searchsorted(genes[ends], np.arange(n_genes + 1)))


def count_pairs(n_genes: int) -> int:
    return n_genes * (n_genes - 1) // 2


def round_scores(scores: np.ndarray) -> np.ndarray:
    """Round to ten significant digits, in place.

    Scores that are equal in theory (those of identical genes) then tie, instead of
    being ordered by rounding noise that changes with the order of the samples.
    """
    bits = scores.view(np.int64)
    bits += 1 << (_DROPPED_BITS - 1)
    bits &= -1 << _DROPPED_BITS
    return scores


def comes_before(
    scores: Scores, genes: np.ndarray, first: np.ndarray, second: np.ndarray
) -> np.ndarray:
    """Tell whether each gene's pair with ``first`` is ranked before that with ``second``."""
    one = scores[genes, first]
    other = scores[genes, second]
    return np.where(one == other, first < second, one > other)


def order_partners(scores: Scores, genes: np.ndarray) -> np.ndarray:
    """List, for each of ``genes``, all the other genes in rank order."""
    keys = -scores[genes]
    keys[np.arange(len(genes)), genes] = np.inf
    return np.argsort(keys, axis=1, kind="stable")[:, :-1]


def top_pairs(scores: Scores, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the first ``count`` pairs (i < j), without sorting all of them."""
    p = len(scores)
    kept = np.empty(0, np.intp)
    values = np.empty(0)
    floor = -np.inf
    for genes in split(p, p) if count else []:
        block = scores[genes, genes.start :]
        if floor == -np.inf and block.size > 4 * count + 2 * p:
            # This many entries hold ``count`` pairs, even with each twice, and the diagonal.
            enough = 2 * count + p
            floor = np.nextafter(np.partition(block, -enough, axis=None)[-enough], -np.inf)
        rows, columns = np.divmod(np.flatnonzero(block > floor), block.shape[1])
        above = rows < columns
        found = (rows[above] + genes.start) * p + columns[above] + genes.start
        kept = np.concatenate([kept, found])
        values = np.concatenate([values, block[rows[above], columns[above]]])
        if len(values) > 2 * count:
            floor = np.partition(values, -count)[-count]
            keep = values > floor
            keep[np.flatnonzero(values == floor)[: count - keep.sum()]] = True
            kept = kept[keep]
            values = values[keep]
    return np.divmod(kept[np.argsort(-values, kind="stable")[:count]], p)


def row_totals(scores: Scores) -> np.ndarray:
    totals = np.zeros(len(scores))
    for genes in split(len(scores), len(scores)):
        block = scores[genes, genes.start :]
        totals[genes] += block.sum(axis=1)
        totals[genes.stop :] += block[:, len(block) :].sum(axis=0)
    return totals


def root_mean_square(scores: Scores) -> float:
    """Return the root mean square of the scores of all pairs."""
    if isinstance(scores, Triangle):
        return float(np.sqrt(scores.values @ scores.values / count_pairs(len(scores))))
    return float(np.sqrt(np.vdot(scores, scores) / 2 / count_pairs(len(scores))))


def pair_correlations(rows: np.ndarray, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Correlate some pairs of genes, whose ``rows`` are centred and of length 1."""
    correlations = np.empty(len(first))
    for block in split(len(first), 8 * rows.shape[1]):  # small enough for the cache
        correlations[block] = np.einsum("en,en->e", rows[first[block]], rows[second[block]])
    return correlations


def adjacency(first: np.ndarray, second: np.ndarray, n_genes: int) -> np.ndarray:
    """Turn a list of pairs into a symmetric boolean matrix."""
    support = np.zeros((n_genes, n_genes), dtype=bool)
    support[first, second] = support[second, first] = True
    return support


def symmetric(
    values: np.ndarray, first: np.ndarray, second: np.ndarray, n_genes: int
) -> sparse.csr_array:
    """Put a value for each of some distinct pairs on both sides of a sparse matrix's diagonal."""
    rows = np.append(first, second)
    columns = np.append(second, first)
    return by_rows(np.append(values, values), rows, columns, n_genes)


def by_rows(
    values: np.ndarray, rows: np.ndarray, columns: np.ndarray, n_genes: int
) -> sparse.csr_array:
    """Make a sparse matrix of distinct entries. SciPy's own way would slow a small fit."""
    order = np.argsort(rows.astype(np.int64) * n_genes + columns)
    bounds = rows[order].searchsorted(np.arange(n_genes + 1))
    matrix = sparse.csr_array((values[order], columns[order], bounds), shape=(n_genes, n_genes))
    matrix.has_canonical_format = True  # sorted, so that entries are found by bisection
    return matrix


def entries_of(matrix: sparse.csr_array, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    if not len(first):  # SciPy would return a sparse matrix
        return np.empty(0, matrix.dtype)
    return np.asarray(matrix[first, second]).ravel()
