"""Each gene's best partners, in rank order."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..blocks import Threads, split
from ..triangle import Scores

NO_GENE = -1


class Heads:
    """The first ``length`` partners of every gene."""

    def __init__(self, scores: Scores, length: int, threads: Threads) -> None:
        p = len(scores)
        self.length = length
        # A window may run past the end of a head, and so of the last one.
        self._all = np.zeros((p + 1) * length, np.min_scalar_type(p))
        self._partners = self._all[: p * length].reshape(p, length)
        self._onwards = sliding_window_view(self._all, length)

        def sort(genes: slice) -> None:
            self._partners[genes] = best_partners(scores[genes], genes, length)

        threads.run(sort, split(p, 4 * p) if length else [])  # small enough for the cache

    def places_after(self, genes: np.ndarray, latest: np.ndarray) -> np.ndarray:
        """Return where the genes' heads go on: at their end, after a partner in the tail."""
        if not self.length:
            return np.zeros(len(genes), dtype=int)
        places = (self._partners[genes] == latest[:, None].astype(self._all.dtype)).argmax(axis=1)
        places = np.where(self._partners[genes, places] == latest, places + 1, self.length)
        return places * (latest != NO_GENE)

    def at(self, genes: np.ndarray, places: np.ndarray) -> np.ndarray:
        return self._partners[genes, places].astype(np.intp)

    def windows(self, genes: np.ndarray, starts: np.ndarray, length: int) -> np.ndarray:
        """Return some partners of each gene. Past the end of its head, they mean nothing."""
        return self._onwards[genes * self.length + starts, :length].astype(np.intp)


def best_partners(rows: np.ndarray, genes: slice, count: int) -> np.ndarray:
    """List the first ``count`` partners of some genes, from their ``rows`` of scores."""
    n_genes = rows.shape[1]
    own = np.arange(len(rows)), np.arange(genes.start, genes.stop)
    # Sorting is several times quicker than argsort. So the last bits of a key name its partner.
    last_bits = (1 << n_genes.bit_length()) - 1
    keys = -rows
    bits = keys.view(np.int64)
    bits &= ~last_bits
    bits |= np.arange(n_genes)
    keys[own] = np.inf
    keys.partition(count, axis=1)
    bits = np.sort(keys[:, : count + 1], axis=1).view(np.int64)
    partners = bits[:, :count] & last_bits

    rounded = (bits & ~last_bits).view(float)
    for row in np.any(rounded[:, 1:] == rounded[:, :-1], axis=1).nonzero()[0]:  # near ties
        near = np.flatnonzero(rows[row] >= np.partition(rows[row], -count - 1)[-count - 1])
        near = near[near != genes.start + row]
        partners[row] = near[np.argsort(-rows[row, near], kind="stable")[:count]]
    return partners
