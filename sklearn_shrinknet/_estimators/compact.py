"""A fit's genes × genes matrices, in the form in which they are stored."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from .._core.padding import padded_scores, padded_sparse
from .._core.pairs import entries_of, symmetric
from .._core.triangle import Scores


@dataclass(frozen=True)
class Compact:
    scores: Scores
    signs: sparse.csr_array  # +1 or −1 at each edge, on both sides of the diagonal
    precision: sparse.csr_array | None  # in the data's units; None if it is not stored

    @classmethod
    def of_dense(cls, state: dict[str, Any], first: np.ndarray, second: np.ndarray) -> "Compact":
        """Take the attributes of a fit of 0.1.0 or 0.2.0, whose edges have these ends."""
        scores = state["edge_scores_"]
        signs = symmetric(state["edges_"]["sign"], first, second, len(scores))
        precision = sparse.csr_array(state["precision_"]) if "precision_" in state else None
        return cls(scores, signs, precision)

    def among(self, places: np.ndarray, scale: np.ndarray) -> "Compact":
        """Add genes without edges. ``scale`` has the standard deviations of all the genes."""
        n_genes = len(scale)
        precision = None
        if self.precision is not None:
            of_others = scale**-2
            of_others[places] = 0
            precision = padded_sparse(self.precision, places, n_genes)
            precision = sparse.csr_array(precision + sparse.diags_array(of_others))
        scores = padded_scores(self.scores, places, n_genes)
        return Compact(scores, padded_sparse(self.signs, places, n_genes), precision)

    def partial_correlations(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        assert self.precision is not None
        root = np.sqrt(self.precision.diagonal())
        return 0.0 - entries_of(self.precision, first, second) / root[first] / root[second]
