"""Node-wise regressions that move a covariance matrix towards its fit under a graph.

Genes that are no neighbours of each other do not enter each other's regressions. So a
group of them is updated at once, by one sparse matrix product, with exactly the result of
taking them in turn.
"""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import sparse
from scipy.linalg.lapack import dpbsv
from scipy.sparse.csgraph import connected_components

from ..blocks import Threads, padded_batches, split

#: Entries of the rows that one thread updates: they should stay in its cache to be transposed.
_PIECE = 2**19
#: Entries of Gram matrices that cost about as much as the calls for one more piece.
_MOST_PADDING = 8000
#: Among so few genes, a dense product costs less than the call for a sparse one.
_FEW_GENES = 128

_Update: TypeAlias = np.ndarray | sparse.csr_array


def independent_groups(graph: sparse.csr_array) -> tuple[np.ndarray, list[slice]]:
    """Order the genes so that they form few groups without an edge inside, by falling degree.

    Genes without any edge come last, in no group.
    """
    degrees, starts = np.diff(graph.indptr), graph.indptr.tolist()
    colours, neighbours = [-1] * len(degrees), graph.indices.tolist()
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
        bounds, degrees = starts - starts[0], np.diff(starts)
        self.genes, self.owners = genes, rows.repeat(degrees)
        self.members = graph.indices[starts[0] : starts[-1]].astype(np.intp)
        self.targets = covariance[self.owners, self.members].astype(float)
        self.coefficients = np.zeros(len(self.members))

        # A column of the band pairs a neighbour with itself and its gene's next ones.
        # What lies past those, or past the end, is masked.
        places, offsets = np.arange(len(self.members)), np.arange(degrees.max())
        self._row_starts = self.members[:, None] * len(covariance)
        self._next = sliding_window_view(np.append(self.members, offsets[1:]), len(offsets))
        self._same_gene = offsets < (bounds[1:].repeat(degrees) - places)[:, None]

        # A row of the update weighs a gene's neighbours, in their slots, and the gene itself.
        shape, owners = (len(rows), len(covariance)), self.owners - genes.start
        if len(covariance) <= _FEW_GENES:
            self.update: _Update = np.zeros(shape, covariance.dtype)
            self._weights, self._slots = self.update.ravel(), owners * shape[1] + self.members
            self._own = (rows - genes.start) * shape[1] + rows
        else:
            columns, bounds = rows.repeat(degrees + 1), bounds + np.arange(len(bounds))
            self._slots, self._own = places + owners, bounds[1:] - 1
            columns[self._slots] = self.members
            self.update = sparse.csr_array(
                (np.ones(len(columns), covariance.dtype), columns, bounds), shape
            )
            self._weights = self.update.data

    def regress(self, covariance: np.ndarray, relaxation: float) -> float:
        """Move the genes' rows towards their regressions; return a coefficient's largest change."""
        band = covariance.take(self._row_starts + self._next)
        band, before = np.multiply(band, self._same_gene, dtype=float), self.coefficients
        _, self.coefficients, failure = dpbsv(band.T, self.targets, lower=True, overwrite_ab=True)
        if failure:
            raise np.linalg.LinAlgError("Rounding has made the covariance matrix indefinite.")
        self._weights[self._own] = 1 - relaxation
        self._weights[self._slots] = relaxation * self.coefficients
        covariance[self.genes] = self.update @ covariance
        return float(np.abs(self.coefficients - before).max())

    def mirror(self, covariance: np.ndarray, group: slice, update: _Update) -> None:
        """Copy the new rows to the columns. Inside the group, ``update`` applies on both sides."""
        columns = covariance[self.genes].T.copy()
        covariance[: group.start, self.genes] = columns[: group.start]
        covariance[group.stop :, self.genes] = columns[group.stop :]
        # Each pair is written once, to both of its places: any asymmetry would grow.
        onwards, size = slice(self.genes.start, group.stop), columns.shape[1]
        inner = (update @ columns)[self.genes.start - group.start :]
        inner[:size] = (inner[:size] + inner[:size].T) / 2
        inner[:size].flat[:: size + 1] = 1
        covariance[onwards, self.genes], covariance[self.genes, onwards] = inner, inner.T


class Sweeps:
    """The covariance so far, on the scale of the correlations."""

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
        components = connected_components(graph, directed=False)[1]
        profiles = profiles.astype(dtype, copy=False)

        def start(genes: slice) -> None:
            linked = components[genes, None] == components
            np.multiply(profiles[genes] @ profiles.T, linked, out=self.covariance[genes])

        list(threads.map(start, split(p, p)))
        np.fill_diagonal(self.covariance, 1)
        self._map = threads.map if p * p > _PIECE else map
        self._groups = [_cut(group, graph, self.covariance) for group in groups]

    def sweep(self, relaxation: float) -> float:
        """Update every gene, and return the largest change of a coefficient.

        Any ``relaxation`` below 2 raises the determinant, so the matrix stays definite.
        """
        change = 0.0
        regress = partial(_Piece.regress, covariance=self.covariance, relaxation=relaxation)
        for group, pieces, update in self._groups:
            change = max(change, *self._map(regress, pieces))
            if len(pieces) > 1 and not isinstance(update, np.ndarray):
                update.data[:] = np.concatenate([piece.update.data for piece in pieces])
            mirror = partial(_Piece.mirror, covariance=self.covariance, group=group, update=update)
            list(self._map(mirror, pieces))
        return change

    def coefficients(self) -> np.ndarray:
        """Return those of all the latest regressions, always in the same order."""
        return np.concatenate([piece.coefficients for piece in self._pieces()])

    def precision_terms(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return values, rows and columns. With their transpose they add up to the precision."""
        genes = np.arange(len(self.covariance))
        diagonal = np.ones(len(genes))
        entries = []
        for piece in self._pieces():
            owners = piece.owners - piece.genes.start
            explained = np.bincount(owners, piece.coefficients * piece.targets)
            diagonal[piece.genes] = 1 / (1 - explained)
            values = -piece.coefficients * diagonal[piece.owners]
            entries.append((values, piece.owners, piece.members))
        entries.append((diagonal, genes, genes))
        values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
        return values / 2, rows, columns

    def _pieces(self) -> Iterator[_Piece]:
        for _, pieces, _ in self._groups:
            yield from pieces


def _cut(
    group: slice, graph: sparse.csr_array, covariance: np.ndarray
) -> tuple[slice, list[_Piece], _Update]:
    """Return a group with its pieces, and their updates stacked."""
    if len(covariance) <= _FEW_GENES:
        piece = _Piece(group, graph, covariance)
        return group, [piece], piece.update
    degrees = np.diff(graph.indptr[group.start : group.stop + 1]).astype(int)
    pieces = [
        _Piece(slice(group.start + batch.start, group.start + batch.stop), graph, covariance)
        for batch in padded_batches(degrees**2, _MOST_PADDING, longest=_PIECE // len(covariance))
    ]
    updates = [piece.update for piece in pieces]
    return group, pieces, sparse.vstack(updates, "csr") if len(pieces) > 1 else updates[0]
