"""Node-wise regressions that move a covariance matrix towards its fit under a graph.

Genes that are not adjacent do not enter each other's regressions. So a
group of them is updated at once, by one sparse matrix product, with exactly the result of
taking them in turn.
"""

from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import sparse
from scipy.linalg.lapack import dpbsv
from scipy.sparse.csgraph import connected_components

from ..blocks import Threads, padded_batches, split

#: Entries of the rows that one thread updates: they should stay in its cache to be transposed.
_PIECE = 400_000
#: A group is cut into parts of this many pieces, whose new rows stay in the cache to be mirrored.
_MOST_PIECES = 6
#: Entries of Gram matrices that cost about as much as the calls for one more piece.
_MOST_PADDING = 20_000
#: Up to this many genes, a dense product costs less than the call for a sparse one.
_FEW_GENES = 128

_Update: TypeAlias = np.ndarray | sparse.csr_array


def independent_groups(graph: sparse.csr_array) -> tuple[np.ndarray, list[slice]]:
    """Order the genes into few independent sets, by greedy colouring in order of degree.

    Genes without any edge come last, in no group.
    """
    degrees = np.diff(graph.indptr)
    starts = graph.indptr.tolist()
    colours = [-1] * len(degrees)
    neighbours = graph.indices.tolist()
    for gene in np.argsort(-degrees, kind="stable")[: np.count_nonzero(degrees)].tolist():
        taken = {colours[other] for other in neighbours[starts[gene] : starts[gene + 1]]}
        colours[gene] = next(colour for colour in range(len(taken) + 1) if colour not in taken)
    order = np.lexsort((-degrees, colours, degrees == 0))
    sizes = np.bincount(np.array(colours)[degrees > 0])
    return order, [slice(*ends) for ends in pairwise([0, *sizes.cumsum().tolist()])]


class _Piece:
    """Some genes of one group, with similar degrees.

    Their Gram matrices lie along the diagonal of one band matrix, which one call solves.
    """

    def __init__(self, genes: slice, graph: sparse.csr_array, covariance: np.ndarray) -> None:
        rows = np.arange(genes.start, genes.stop)
        starts = graph.indptr[genes.start : genes.stop + 1]
        bounds = starts - starts[0]
        degrees = np.diff(starts)
        self.genes = genes
        self._entries = slice(starts[0], starts[-1])
        members = graph.indices[self._entries].astype(np.intp)
        owners = rows.repeat(degrees)
        self._targets = covariance[owners, members].astype(float)

        # A column of the band pairs a neighbour with itself and its gene's next ones.
        # What lies past those, or past the end, is masked.
        places = np.arange(len(members))
        offsets = np.arange(degrees.max())
        self._row_starts = members[:, None] * len(covariance)
        self._next = sliding_window_view(np.append(members, offsets[1:]), len(offsets))
        self._same_gene = offsets < (bounds[1:].repeat(degrees) - places)[:, None]

        # A row of the update holds the weights of a gene's neighbours and of the gene itself.
        shape = (len(rows), len(covariance))
        if len(covariance) <= _FEW_GENES:
            self.update: _Update = np.zeros(shape, covariance.dtype)
            self._weights = self.update.ravel()
            self._slots = (owners - genes.start) * shape[1] + members
            self._own = (rows - genes.start) * shape[1] + rows
        else:
            bounds = bounds + np.arange(len(bounds))
            self._slots = places + owners - genes.start
            self._own = bounds[1:] - 1
            columns = rows.repeat(degrees + 1)
            columns[self._slots] = members
            ones = np.ones(len(columns), covariance.dtype)
            self.update = sparse.csr_array((ones, columns, bounds), shape)
            self._weights = self.update.data

    def regress(
        self, covariance: np.ndarray, coefficients: np.ndarray, relaxation: float
    ) -> np.ndarray:
        """Move the genes' rows towards their regressions, and enter their ``coefficients``.

        Return the new rows as columns.
        """
        places = self._row_starts + self._next
        places *= self._same_gene  # masked entries read entry 0, which stays in the cache
        band = covariance.take(places, mode="wrap")  # the quickest mode
        band = np.multiply(band, self._same_gene, dtype=float)
        _, solved, failure = dpbsv(band.T, self._targets, lower=True, overwrite_ab=True)
        if failure:
            raise np.linalg.LinAlgError("Rounding has made the covariance matrix indefinite.")
        coefficients[self._entries] = solved
        self._weights[self._own] = 1 - relaxation
        self._weights[self._slots] = relaxation * solved
        rows = self.update @ covariance
        covariance[self.genes] = rows
        return rows.T.copy()

    def mirror(self, covariance: np.ndarray, columns: np.ndarray, group: "_Group") -> None:
        """Enter the new ``columns``. Inside the group, its update applies on both sides."""
        start = group.genes.start
        stop = group.genes.stop
        covariance[:start, self.genes] = columns[:start]
        covariance[stop:, self.genes] = columns[stop:]
        # Each pair is written once, to both of its places: any asymmetry would grow.
        inner = (group.update @ columns)[self.genes.start - start :]
        square = inner[: columns.shape[1]]
        square[:] = (square + square.T) / 2
        square.flat[:: len(square) + 1] = 1
        covariance[self.genes.start : stop, self.genes] = inner
        covariance[self.genes, self.genes.start : stop] = inner.T


class _Group(NamedTuple):
    genes: slice
    pieces: list[_Piece]
    update: _Update  # those of the pieces, stacked


class Sweeps:
    """The current covariance estimate, on the scale of the correlations."""

    def __init__(
        self,
        profiles: np.ndarray,
        graph: sparse.csr_array,
        groups: list[slice],
        dtype: type,
        threads: Threads,
    ) -> None:
        p = len(profiles)
        self.covariance: np.ndarray = np.empty((p, p), dtype)
        # Genes of different components are independent: start them so, and they stay so.
        components = connected_components(graph, connection="strong")[1]  # avoids a transpose
        profiles = profiles.astype(dtype, copy=False)

        def start(genes: slice) -> None:
            np.matmul(profiles[genes], profiles.T, out=self.covariance[genes])
            if components.any():
                self.covariance[genes] *= components[genes, None] == components

        threads.run(start, split(p, p / 4))
        np.fill_diagonal(self.covariance, 1)
        self.n_edges = graph.nnz // 2
        self._threads = threads if p * p > _PIECE else Threads(1)
        self._groups = [part for genes in groups for part in _cut(genes, graph, self.covariance)]

        # An entry for each end of an edge, in the order of the graph's own, which is sorted.
        self._owners = np.arange(p).repeat(np.diff(graph.indptr))
        self._members = graph.indices.astype(np.intp)
        self._targets = self.covariance[self._owners, self._members].astype(float)
        self._coefficients = np.zeros(len(self._members))
        self._other_ends = np.argsort(self._members * p + self._owners)

    def sweep(self, relaxation: float) -> np.ndarray:
        """Update every gene, and return the edges' partial correlations so far, each twice.

        Any ``relaxation`` below 2 raises the determinant, so the matrix stays definite.
        """
        for group in self._groups:
            self._update(group, relaxation)
        roots = np.sqrt(self._diagonal())
        halves = self._coefficients * roots[self._owners] / (2 * roots[self._members])
        return halves + halves[self._other_ends]

    def precision_entries(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return values, rows and columns."""
        genes = np.arange(len(self.covariance))
        diagonal = self._diagonal()
        halves = -self._coefficients * diagonal[self._owners] / 2
        values = np.append(halves + halves[self._other_ends], diagonal)
        return values, np.append(self._owners, genes), np.append(self._members, genes)

    def _update(self, group: _Group, relaxation: float) -> None:
        def regress(piece: _Piece) -> np.ndarray:
            return piece.regress(self.covariance, self._coefficients, relaxation)

        def mirror(place: int) -> None:
            group.pieces[place].mirror(self.covariance, columns[place], group)

        columns = self._threads.run(regress, group.pieces)
        if len(group.pieces) > 1 and not isinstance(group.update, np.ndarray):
            group.update.data[:] = np.concatenate([piece.update.data for piece in group.pieces])
        self._threads.run(mirror, range(len(columns)))

    def _diagonal(self) -> np.ndarray:
        """Return the diagonal of the precision matrix."""
        terms = self._coefficients * self._targets
        unexplained = 1 - np.bincount(self._owners, terms, minlength=len(self.covariance))
        if unexplained.min() <= 0:
            raise np.linalg.LinAlgError("Rounding has made the covariance matrix indefinite.")
        return 1 / unexplained


def _cut(group: slice, graph: sparse.csr_array, covariance: np.ndarray) -> list[_Group]:
    if len(covariance) <= _FEW_GENES:
        return [_joined([_Piece(group, graph, covariance)])]
    degrees = np.diff(graph.indptr[group.start : group.stop + 1]).astype(int)
    pieces = []
    for batch in padded_batches(degrees**2, _MOST_PADDING, longest=_PIECE // len(covariance)):
        genes = slice(group.start + batch.start, group.start + batch.stop)
        pieces.append(_Piece(genes, graph, covariance))
    starts = range(0, len(pieces), _MOST_PIECES)
    return [_joined(pieces[start : start + _MOST_PIECES]) for start in starts]


def _joined(pieces: list[_Piece]) -> _Group:
    genes = slice(pieces[0].genes.start, pieces[-1].genes.stop)
    if len(pieces) == 1:
        return _Group(genes, pieces, pieces[0].update)
    return _Group(genes, pieces, sparse.vstack([piece.update for piece in pieces], "csr"))
