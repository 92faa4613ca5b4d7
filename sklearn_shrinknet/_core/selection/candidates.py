"""The two stretches of the ranking, and how each names a gene's candidates.

Most edges lie in the short head of the ranking, where a gene has few candidates
and all are weighed. In the long tail a screen sets nearly all of them aside.
"""

from dataclasses import dataclass

import numpy as np

from ..pairs import group_ends
from .screening import Screen
from .small_models import Models


@dataclass(frozen=True)
class Candidates:
    """For model i of a batch, ``partners[starts[i]:stops[i]]`` in rank order."""

    partners: np.ndarray
    starts: np.ndarray
    stops: np.ndarray


class Head:
    """The given first pairs of the ranking."""

    def __init__(self, first: np.ndarray, second: np.ndarray, n_genes: int) -> None:
        _, self._partners, self._bounds = group_ends(first, second, n_genes)
        codes = np.arange(n_genes).repeat(np.diff(self._bounds)) * n_genes + self._partners
        self._places = np.argsort(codes)
        self._codes = codes[self._places]
        self._n_genes = n_genes

    def adopt(self, gene: int) -> None:
        """Do nothing: the head's candidates do not depend on the models."""

    def candidates(self, models: Models, *, resuming: bool) -> Candidates:
        """List the pairs past each model's latest neighbour, or all of them."""
        starts = self._bounds[models.genes]
        if resuming:
            codes = models.genes * self._n_genes + models.latest
            starts = self._places[np.searchsorted(self._codes, codes)] + 1
        return Candidates(self._partners, starts, self._bounds[models.genes + 1])


class Tail:
    """All the pairs past ``boundary``, or the whole ranking if that is None."""

    def __init__(
        self,
        scores: np.ndarray,
        boundary: tuple[int, int] | None,
        screen: Screen,
        known: np.ndarray | None,
    ) -> None:
        self._scores, self._boundary, self._screen = scores, boundary, screen
        self._known = known  # these have a threshold of their own, and skip the screen

    def adopt(self, gene: int) -> None:
        """Make the model last seen for ``gene`` its current one."""
        self._screen.adopt(gene)

    def candidates(self, models: Models, *, resuming: bool) -> Candidates:
        """List the screen's survivors past each model's latest neighbour, or all."""
        survivors = self._screen.survivors(models, resuming=resuming)
        if self._known is not None:
            survivors |= self._known[models.genes]
        rows, partners = np.divmod(np.flatnonzero(survivors), len(self._scores))
        genes = models.genes[rows]
        scores, codes = self._place(genes, partners)
        keep = genes != partners
        if resuming:
            score, code = self._place(models.genes, models.latest)
            keep &= _is_later(scores, codes, score[rows], code[rows])
        elif self._boundary is not None:
            keep &= _is_later(scores, codes, *self._place(*np.array(self._boundary)))
        rows, partners = rows[keep], partners[keep]
        bounds = np.searchsorted(rows, np.arange(len(models.genes) + 1))
        order = np.lexsort((-scores[keep], rows))
        return Candidates(partners[order], bounds[:-1], bounds[1:])

    def _place(self, i: np.ndarray, j: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the score of pairs, and the code that orders equal scores."""
        return self._scores[i, j], np.minimum(i, j) * len(self._scores) + np.maximum(i, j)


def _is_later(
    scores: np.ndarray, codes: np.ndarray, score: np.ndarray, code: np.ndarray
) -> np.ndarray:
    return (scores < score) | ((scores == score) & (codes > code))
