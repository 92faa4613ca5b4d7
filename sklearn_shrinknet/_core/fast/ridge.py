"""Summaries of each gene's ridge regression on all the others, at any penalty λ.

Step: lines 4 and 5 of Algorithm 1. The other lines need only four summaries of Σ* and β*.
Identity: block inversion gives them from the diagonals of Θ = (S + λI)⁻¹ and Θ², and so from the
one decomposition of S = YᵀY, of rank r (see the table in docs/method.md).
Gain: an iteration takes O(r) operations for each gene, and O(1) once the summaries are tabulated,
instead of the inverse of a p × p matrix.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import cheb2poly

from ..spectrum import Spectrum
from .interpolation import chebyshev, powers

#: A panel spans this much of log λ. The summaries are analytic within π of the real axis, so
#: that this many Chebyshev nodes give them to rounding error.
_WIDTH = 2.0
_NODES = 20
_POINTS, _TO_SERIES = chebyshev(_NODES)
#: The series fall off so quickly that plain powers, which cost less, lose no accuracy.
_TO_POWERS = np.array([np.pad(cheb2poly(row), (0, _NODES))[:_NODES] for row in np.eye(_NODES)])
#: Up to this product of genes × rank, computing the summaries directly is quicker than a table.
_FEW_WEIGHTS = 1500


class RidgeSummaries(NamedTuple):
    """Each has one entry per gene."""

    squared_norm: np.ndarray  # β*ᵀβ*
    trace: np.ndarray  # tr (XᵀX + λI)⁻¹
    log_det: np.ndarray  # log det(XᵀX + λI)
    residual: np.ndarray  # Q = yᵀy − yᵀXβ* = ‖y − Xβ*‖² + λ β*ᵀβ*


class RidgeRegressions:
    """The regressions of all genes.

    Each gene has its own λ, so computing the summaries directly takes many passes over genes × rank
    numbers. At λs that the genes share it takes one matrix product. So they are tabulated, in
    panels of log λ as the iteration reaches those, and interpolated.
    """

    def __init__(self, spectrum: Spectrum) -> None:
        self.n_samples = spectrum.n_samples
        self.n_genes = spectrum.n_genes
        self._weights = np.column_stack([spectrum.vectors**2, spectrum.null_weights])
        self._eigenvalues = np.append(spectrum.eigenvalues, 0)[:, None]
        self._counts = np.append(np.ones(spectrum.rank), spectrum.n_genes - spectrum.rank)
        self._series: dict[int, np.ndarray] = {}
        self._panels = np.full(spectrum.n_genes, np.nan)  # the last panel of each gene
        self._current = np.empty((4, _NODES, spectrum.n_genes))  # its polynomials there

    def at(self, penalty: np.ndarray) -> RidgeSummaries:
        """Return the summaries, given each gene's λ."""
        if self._weights.size <= _FEW_WEIGHTS:
            return RidgeSummaries(*self._exact(penalty, are_shared=False))
        panels, within = np.divmod(np.log(penalty) / _WIDTH, 1)
        moved = panels != self._panels
        if moved.any():
            for panel in set(panels[moved].tolist()):
                genes = (moved & (panels == panel)).nonzero()[0]
                self._current[..., genes] = self._panel(int(panel))[..., genes]
            self._panels = panels
        terms = powers(2 * within - 1, _NODES)
        return RidgeSummaries(*np.einsum("sjg,jg->sg", self._current, terms))

    def _panel(self, panel: int) -> np.ndarray:
        """Return the coefficients of each gene's four polynomials."""
        if panel not in self._series:
            values = self._exact(np.exp(_WIDTH * (panel + (_POINTS + 1) / 2)), are_shared=True)
            self._series[panel] = (values @ _TO_SERIES.T @ _TO_POWERS).swapaxes(1, 2).copy()
        return self._series[panel]

    def _exact(self, penalties: np.ndarray, *, are_shared: bool) -> np.ndarray:
        """Return the four summaries by gene: at its own λ, or at each of some shared ones."""
        inverse = 1 / (self._eigenvalues + penalties)
        shifted = self._eigenvalues * inverse / penalties  # 1/λ − inverse
        terms = np.array([inverse, inverse**2, shifted, shifted**2])
        sums = (
            self._weights @ terms if are_shared else np.einsum("gr,trg->tg", self._weights, terms)
        )
        theta, theta_square, shortfall, shortfall_square = sums
        # (Θ²)_jj − Θ_jj² is a variance over the spectrum. Measure it from 0 or from 1/λ,
        # whichever the mean is nearer to, so that little cancels.
        from_zero = theta_square - theta**2
        from_top = shortfall_square - shortfall**2
        spread = np.maximum(np.where(theta < shortfall, from_zero, from_top), 0)
        trace = self._counts @ inverse - theta - spread / theta
        log_det = np.log(theta) - self._counts @ np.log(inverse)
        return np.array([spread / theta**2, trace, log_det, penalties * shortfall / theta])
