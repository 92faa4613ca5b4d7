"""Cut a round's search for candidates into tasks that threads can share."""

from typing import NamedTuple

import numpy as np

from .batches import Batch, Fitted

#: Products in a search of new tails: few enough for the threads to share the work evenly.
_MOST_PRODUCTS = 8_000_000
#: Known tails share one matrix product, which is quick from about so many on.
_KNOWN_PER_SEARCH = 60


class Piece(NamedTuple):
    batch: Batch
    rows: np.ndarray

    @property
    def places(self) -> np.ndarray:
        return self.batch.places[self.rows]


class Search(NamedTuple):
    """Some models that look for their next partners. In heads, they are one piece."""

    pieces: list[Piece]
    in_heads: bool


def plan(
    fitted: Fitted, in_head: np.ndarray, in_tail: np.ndarray, is_known: np.ndarray, n_genes: int
) -> list[Search]:
    """Known tails, see `Tails`, are searched together even if they lie in different batches."""
    searches = _of_known_tails(fitted, in_tail & is_known) if is_known.any() else []
    in_new_tail = in_tail & ~is_known
    for batch in fitted.batches:
        most = max(1, _MOST_PRODUCTS // (n_genes * batch.members.shape[1]))
        for piece in _cut(batch, fitted.rows(batch, in_new_tail), most):
            searches.append(Search([piece], in_heads=False))
        for piece in _cut(batch, fitted.rows(batch, in_head), len(batch.places)):
            searches.append(Search([piece], in_heads=True))
    return searches


def _of_known_tails(fitted: Fitted, chosen: np.ndarray) -> list[Search]:
    searches = []
    n_known = _KNOWN_PER_SEARCH
    for batch in fitted.batches:
        for piece in _cut(batch, fitted.rows(batch, chosen), _KNOWN_PER_SEARCH):
            if n_known >= _KNOWN_PER_SEARCH:
                searches.append(Search([], in_heads=False))
                n_known = 0
            searches[-1].pieces.append(piece)
            n_known += len(piece.rows)
    return searches


def _cut(batch: Batch, rows: np.ndarray, most: int) -> list[Piece]:
    return [Piece(batch, rows[start : start + most]) for start in range(0, len(rows), most)]
