"""What the EM needs of each gene's ridge regression on all the others, at any λ."""

import numpy as np
from numpy.polynomial.chebyshev import cheb2poly

from ..interpolation import chebyshev
from ..spectrum import Spectrum

#: A panel spans this much of log λ. The summaries are analytic within π of the real axis, so
#: that so many Chebyshev nodes give them to rounding error.
_WIDTH = 2.0
_NODES = 20
_POINTS, _TO_SERIES = chebyshev(_NODES)
#: The series fall off so quickly that plain powers, which cost less, lose no accuracy.
_TO_POWERS = np.array([np.pad(cheb2poly(row), (0, _NODES))[:_NODES] for row in np.eye(_NODES)])


class RidgeSummaries:
    """βᵀβ, tr (XᵀX + λI)⁻¹, log det(XᵀX + λI) and Q = yᵀy − yᵀXβ, for every gene.

    Each gene has its own λ, so computing them anew takes many passes over genes × rank
    numbers. At λs that the genes share it takes one matrix product. So they are tabulated,
    in panels of log λ as the iteration reaches those, and interpolated.
    """

    def __init__(self, spectrum: Spectrum) -> None:
        self._spectrum = spectrum
        self._weights = np.column_stack([spectrum.vectors**2, spectrum.null_weights])
        self._series: dict[int, np.ndarray] = {}
        self._panels = np.full(spectrum.n_genes, np.nan)  # where each gene was last
        self._current = np.empty((spectrum.n_genes, 4, _NODES))  # its polynomials there

    def at(self, penalty: np.ndarray) -> np.ndarray:
        """Return the four summaries as rows, given each gene's λ."""
        panels, within = np.divmod(np.log(penalty) / _WIDTH, 1)
        terms = np.vander(2 * within - 1, _NODES, increasing=True)[:, :, None]
        moved = np.flatnonzero(panels != self._panels)
        if len(moved):
            for panel in np.unique(panels[moved]):
                genes = moved[panels[moved] == panel]
                self._current[genes] = self._panel(int(panel))[genes]
            self._panels = panels
        return (self._current @ terms)[:, :, 0].T

    def _panel(self, panel: int) -> np.ndarray:
        """Return the coefficients of each gene's four polynomials."""
        if panel not in self._series:
            values = self._exact(np.exp(_WIDTH * (panel + (_POINTS + 1) / 2))).reshape(-1, _NODES)
            self._series[panel] = (values @ _TO_SERIES.T @ _TO_POWERS).reshape(-1, 4, _NODES)
        return self._series[panel]

    def _exact(self, penalties: np.ndarray) -> np.ndarray:
        """Return an array of shape (n_genes, 4, n_penalties)."""
        eigenvalues = np.append(self._spectrum.eigenvalues, 0)[:, None]
        counts = np.append(
            np.ones(self._spectrum.rank), self._spectrum.n_genes - self._spectrum.rank
        )
        inverse = 1 / (eigenvalues + penalties)
        shifted = eigenvalues * inverse / penalties  # 1/λ − inverse
        theta, theta_square, lack, lack_square = (
            self._weights @ terms for terms in (inverse, inverse**2, shifted, shifted**2)
        )
        # (Θ²)_jj − Θ_jj² is a variance over the spectrum. Measure it from 0 or from 1/λ,
        # whichever the mean is nearer to, so that little cancels.
        spread = np.maximum(
            np.where(theta < lack, theta_square - theta**2, lack_square - lack**2), 0
        )
        trace = counts @ inverse
        log_det = -counts @ np.log(inverse)
        return np.stack(
            [
                spread / theta**2,
                trace - theta - spread / theta,
                log_det + np.log(theta),
                penalties * lack / theta,
            ],
            axis=1,
        )
