"""Node-wise regressions that move a covariance matrix towards its fit under a graph.

Genes that are no neighbours of each other do not enter each other's regressions. So a
group of them is updated at once, by one sparse matrix product, with exactly the result of
taking them in turn.
"""

from functools import partial
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..blocks import Threads, padded_batches, split

#: Entries of the rows that one thread updates: they should stay in its cache to be transposed.
_PIECE = 2**19
#: Entries of Gram matrices that cost about as much as the calls for one more piece.
_MOST_PADDING = 8000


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
    """Some genes of one group, with similar degrees. Their neighbours are padded to one width."""

    def __init__(self, genes: slice, graph: sparse.csr_array, covariance: np.ndarray) -> None:
        rows = np.arange(genes.start, genes.stop)[:, None]
        starts = graph.indptr[genes.start : genes.stop + 1]
        self.genes = genes
        self.real = np.arange(np.diff(starts).max()) < np.diff(starts)[:, None]
        self.members = np.zeros(self.real.shape, dtype=np.intp)
        self.members[self.real] = graph.indices[starts[0] : starts[-1]]
        self.targets = np.where(self.real, covariance[rows, self.members], 0).astype(float)
        self.coefficients = np.zeros(self.real.shape)
        self._both_real = self.real[:, :, None] & self.real[:, None]

        # Each row of the update has a gene's neighbours, and then the gene itself.
        self._stored = np.hstack([self.real, rows >= 0])
        self._weights = np.zeros(self._stored.shape)
        columns = np.hstack([self.members, rows])[self._stored]
        bounds = starts - starts[0] + np.arange(len(starts))
        self.update = sparse.csr_array(
            (np.ones(len(columns), covariance.dtype), columns, bounds), (len(rows), len(covariance))
        )

    def regress(self, covariance: np.ndarray, relaxation: float) -> float:
        """Move the genes' rows towards their regressions; return a coefficient's largest change."""
        gram = covariance.take(self.members[:, :, None] * len(covariance) + self.members[:, None])
        gram = np.multiply(gram, self._both_real, dtype=float)
        gram.reshape(len(gram), -1)[:, :: gram.shape[1] + 1] = 1
        before = self.coefficients
        self.coefficients = np.linalg.solve(gram, self.targets[:, :, None])[:, :, 0]
        self._weights[:, :-1], self._weights[:, -1] = relaxation * self.coefficients, 1 - relaxation
        self.update.data[:] = self._weights[self._stored]
        covariance[self.genes] = self.update @ covariance
        return float(np.abs(self.coefficients - before).max())

    def mirror(self, covariance: np.ndarray, group: slice, update: sparse.csr_array) -> None:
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

        def start(genes: slice) -> None:
            linked = components[genes, None] == components
            np.multiply(
                profiles[genes] @ profiles.T,
                linked,
                out=self.covariance[genes],
                casting="same_kind",
            )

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
            if len(pieces) > 1:
                update.data[:] = np.concatenate([piece.update.data for piece in pieces])
            mirror = partial(_Piece.mirror, covariance=self.covariance, group=group, update=update)
            list(self._map(mirror, pieces))
        return change

    def use_double_precision(self) -> None:
        self.covariance = self.covariance.astype(float)
        for _, pieces, update in self._groups:
            for matrix in (update, *(piece.update for piece in pieces)):
                matrix.data = matrix.data.astype(float)

    def precision_terms(self) -> sparse.coo_array:
        """Return the matrix that, with its transpose, adds up to the latest precision."""
        p = len(self.covariance)
        diagonal, entries = np.ones(p), []
        for piece in (piece for _, pieces, _ in self._groups for piece in pieces):
            diagonal[piece.genes] = 1 / (1 - (piece.coefficients * piece.targets).sum(axis=1))
            halves = -piece.coefficients * diagonal[piece.genes, None] / 2
            rows = piece.genes.start + piece.real.nonzero()[0]
            entries.append((halves[piece.real], rows, piece.members[piece.real]))
        entries.append((diagonal / 2, np.arange(p), np.arange(p)))
        values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
        return sparse.coo_array((values, (rows, columns)), shape=(p, p))


def _cut(
    group: slice, graph: sparse.csr_array, covariance: np.ndarray
) -> tuple[slice, list[_Piece], sparse.csr_array]:
    """Return a group with its pieces, and their updates stacked."""
    degrees = np.diff(graph.indptr[group.start : group.stop + 1]).astype(int)
    pieces = [
        _Piece(slice(group.start + batch.start, group.start + batch.stop), graph, covariance)
        for batch in padded_batches(degrees**2, _MOST_PADDING, longest=_PIECE // len(covariance))
    ]
    updates = [piece.update for piece in pieces]
    return group, pieces, sparse.vstack(updates, "csr") if len(pieces) > 1 else updates[0]
