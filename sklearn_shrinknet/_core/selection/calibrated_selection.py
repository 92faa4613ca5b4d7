"""Selection that keeps the share of false edges near a given level.

Pairs are tested along the ranking by t-tests of their partial correlation, against
a Benjamini–Hochberg line. The calibration is measured, not proved: see
docs/beyond-the-paper.md.
"""

import math

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri
from scipy.special import stdtr

from ..blocks import Advance, silent
from ..pairs import Edge, count_pairs, group_ends, top_pairs
from ..spectrum import Spectrum

_PAIRS_PER_GENE = 20
_PASSES = 4

#: With few samples most of a gene's neighbours go unfound, and unlinked pairs look
#: dependent through them. Each t² is therefore divided by this power of the gene's
#: mean t² over all genes, but by no more than 1 + (_FEW_SAMPLES / n)³.
_INFLATION_POWER = 0.7
_FEW_SAMPLES = 40

#: Keeps regressions on identical genes defined.
_RIDGE = 1e-10


def calibrated_edges(
    spectrum: Spectrum, scores: np.ndarray, level: float, advance: Advance = silent
) -> list[Edge]:
    """Return the edges in rank order, each with its p-value."""
    n_pairs = count_pairs(spectrum.n_genes)
    depth = _PAIRS_PER_GENE * spectrum.n_genes
    while True:
        tests = _Tests(spectrum, *top_pairs(scores, depth))
        for _ in range(_PASSES):
            if not tests.add_passing(level / n_pairs):
                break
            tests.drop_failing(level / n_pairs)
            advance(1)
        while tests.drop_failing(level / n_pairs):
            pass
        # A graph that fills much of its stretch of the ranking may reach past it.
        if depth >= n_pairs or 2 * tests.n_edges <= depth:
            return tests.edges()
        depth *= 2


class _Tests:
    """A graph among some pairs, and each pair's test at both of its ends."""

    def __init__(self, spectrum: Spectrum, first: np.ndarray, second: np.ndarray) -> None:
        self._n_samples = spectrum.n_samples
        # Rotated so that sums over all genes are sums over the spectrum.
        unit = spectrum.unit_profiles
        self._spread, rotation = np.linalg.eigh(unit.T @ unit)
        self._profiles = unit @ rotation
        self._pairs = list(zip(first.tolist(), second.tolist(), strict=True))
        self._ends = group_ends(first, second, len(unit))
        self._linked = np.zeros(2 * len(first), dtype=bool)
        self._root_p = np.ones(2 * len(first))
        self._stale = [True] * len(unit)
        self.n_edges = 0

    def add_passing(self, step: float) -> bool:
        """Walk down the ranking; tell whether an edge was added."""
        before = self.n_edges
        for pair in np.flatnonzero(~self._linked[::2]).tolist():
            if self._p_value(pair) <= step * (self.n_edges + 1):
                self._link(pair, True)
        return self.n_edges > before

    def drop_failing(self, step: float) -> bool:
        """Walk back up; tell whether an edge was dropped."""
        before = self.n_edges
        for pair in np.flatnonzero(self._linked[::2])[::-1].tolist():
            if self._p_value(pair) > step * self.n_edges:
                self._link(pair, False)
        return self.n_edges < before

    def edges(self) -> list[Edge]:
        chosen = np.flatnonzero(self._linked[::2]).tolist()
        return [Edge(*self._pairs[pair], self._p_value(pair)) for pair in chosen]

    def _link(self, pair: int, linked: bool) -> None:
        self._linked[2 * pair : 2 * pair + 2] = linked
        self.n_edges += 1 if linked else -1
        for gene in self._pairs[pair]:
            self._stale[gene] = True

    def _p_value(self, pair: int) -> float:
        """Return the geometric mean of the two ends' p-values."""
        for gene in self._pairs[pair]:
            if self._stale[gene]:
                self._test(gene)
                self._stale[gene] = False
        return self._root_p.item(2 * pair) * self._root_p.item(2 * pair + 1)

    def _test(self, gene: int) -> None:
        """Test each of the gene's pairs, given its other neighbours."""
        own, response = self._ends.of(gene), self._profiles[gene]
        ends, partners = self._ends.ends[own], self._profiles[self._ends.partners[own]]
        linked = self._linked[ends]
        basis, whitening = partners[linked], np.empty((0, 0))
        if size := len(basis):
            gram = basis @ basis.T
            gram.flat[:: size + 1] += _RIDGE
            whitening = dtrtri(dpotrf(gram, lower=True)[0], lower=True)[0]
            basis = whitening @ basis
        fitted = basis @ response
        residual = response - fitted @ basis
        left = max(float(residual @ residual), _RIDGE)

        overlap = partners @ basis.T
        unexplained = np.maximum(1 - np.einsum("ck,ck->c", overlap, overlap), _RIDGE)
        gain = (partners @ residual) ** 2 / unexplained
        ratio = gain / np.maximum(left - gain, _RIDGE)
        ratio[linked] = (fitted @ whitening) ** 2 / (whitening**2).sum(axis=0) / left
        freedom = linked + (self._n_samples - 2.0 - size)
        ratio *= (freedom >= 1) / self._inflation(basis, residual, left)
        freedom = np.maximum(freedom, 1)
        self._root_p[ends] = np.sqrt(2 * stdtr(freedom, -np.sqrt(freedom * ratio)))

    def _inflation(self, basis: np.ndarray, residual: np.ndarray, left: float) -> float:
        """Compare the gene's squared partial correlations with those of pure noise."""
        signal = residual**2 @ self._spread - left**2
        room = len(self._profiles) - (basis**2 @ self._spread).sum() - left
        excess = (self._n_samples - 1 - len(basis)) * signal / (max(room, 1.0) * left)
        largest = 1 + (_FEW_SAMPLES / self._n_samples) ** 3
        return min(math.pow(max(excess, 1), _INFLATION_POWER), largest)
