"""What the EM needs of each gene's ridge regression on all the others, at any λ."""

import numpy as np
from numpy.polynomial.chebyshev import cheb2poly

from ..interpolation import chebyshev, powers
from ..spectrum import Spectrum

#: A panel spans this much of log λ. The summaries are analytic within π of the real axis, so
#: that so many Chebyshev nodes give them to rounding error.
_WIDTH = 2.0
_NODES = 20
_POINTS, _TO_SERIES = chebyshev(_NODES)
#: The series fall off so quickly that plain powers, which cost less, lose no accuracy.
_TO_POWERS = np.array([np.pad(cheb2poly(row), (0, _NODES))[:_NODES] for row in np.eye(_NODES)])
#: With so few genes × rank, computing the summaries anew is quicker than any table.
_FEW_WEIGHTS = 1500


class RidgeSummaries:
    """βᵀβ, tr (XᵀX + λI)⁻¹, log det(XᵀX + λI) and Q = yᵀy − yᵀXβ, for every gene.

    Each gene has its own λ, so computing them anew takes many passes over genes × rank
    numbers. At λs that the genes share it takes one matrix product. So they are tabulated,
    in panels of log λ as the iteration reaches those, and interpolated.
    """

    def __init__(self, spectrum: Spectrum) -> None:
        self._spectrum = spectrum
        self._weights = np.column_stack([spectrum.vectors**2, spectrum.null_weights])
        self._eigenvalues = np.append(spectrum.eigenvalues, 0)[:, None]
        self._counts = np.append(np.ones(spectrum.rank), spectrum.n_genes - spectrum.rank)
        self._series: dict[int, np.ndarray] = {}
        self._panels = np.full(spectrum.n_genes, np.nan)  # where each gene was last
        self._current = np.empty((4, _NODES, spectrum.n_genes))  # its polynomials there

    def at(self, penalty: np.ndarray) -> np.ndarray:
        """Return the four summaries as rows, given each gene's λ."""
        if self._weights.size <= _FEW_WEIGHTS:
            return self._exact(penalty, are_shared=False)
        panels, within = np.divmod(np.log(penalty) / _WIDTH, 1)
        moved = panels != self._panels
        if moved.any():
            for panel in set(panels[moved].tolist()):
                genes = (moved & (panels == panel)).nonzero()[0]
                self._current[..., genes] = self._panel(int(panel))[..., genes]
            self._panels = panels
        return np.einsum("sjg,jg->sg", self._current, powers(2 * within - 1, _NODES))

    def _panel(self, panel: int) -> np.ndarray:
        """Return the coefficients of each gene's four polynomials."""
        if panel not in self._series:
            values = self._exact(np.exp(_WIDTH * (panel + (_POINTS + 1) / 2)), are_shared=True)
            self._series[panel] = (values @ _TO_SERIES.T @ _TO_POWERS).swapaxes(1, 2).copy()
        return self._series[panel]

    def _exact(self, penalties: np.ndarray, *, are_shared: bool) -> np.ndarray:
        """Return the four summaries by gene: at its own λ, or at all of some that are shared."""
        inverse = 1 / (self._eigenvalues + penalties)
        shifted = self._eigenvalues * inverse / penalties  # 1/λ − inverse
        terms = np.array([inverse, inverse**2, shifted, shifted**2])
        sums = (
            self._weights @ terms if are_shared else np.einsum("gr,trg->tg", self._weights, terms)
        )
        theta, theta_square, lack, lack_square = sums
        # (Θ²)_jj − Θ_jj² is a variance over the spectrum. Measure it from 0 or from 1/λ,
        # whichever the mean is nearer to, so that little cancels.
        spread = np.maximum(
            np.where(theta < lack, theta_square - theta**2, lack_square - lack**2), 0
        )
        trace = self._counts @ inverse - theta - spread / theta
        log_det = np.log(theta) - self._counts @ np.log(inverse)
        return np.array([spread / theta**2, trace, log_det, penalties * lack / theta])
