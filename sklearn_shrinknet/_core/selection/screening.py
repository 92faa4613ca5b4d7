"""Rule out, cheaply and with proof, nearly all candidates that cannot pass.

A candidate x enters a Bayes factor through two numbers: its inner product c with
the model's residual, and the part h of its sum of squares that the model's
covariates leave unexplained. Passing needs c² above a line in h. docs/method.md
has the proof.
"""

import numpy as np

from ..spectrum import Spectrum
from .evidence import SHAPE, STEP, noise_shape
from .small_models import Models

#: Allowance for single precision, relative to the largest value involved.
_ROUNDING = 3e-5


class Screen:
    """Screen all genes against a batch of models with one matrix product.

    For each gene's model it keeps the h of every candidate, at the lowest λ, where
    h is smallest. One more neighbour lowers h by the square of one inner product.
    """

    def __init__(self, spectrum: Spectrum, threshold: float) -> None:
        self._threshold = threshold
        self._power = noise_shape(spectrum.n_samples)
        self._largest = float(spectrum.squares.max())
        self._squares = spectrum.squares.astype(np.float32)
        self._profiles = np.ascontiguousarray(spectrum.profiles.T, dtype=np.float32)
        self._sample = slice(None, None, 1 + spectrum.n_genes // 16)
        self._unexplained: dict[int, np.ndarray] = {}
        self._tried: dict[int, np.ndarray] = {}

    def adopt(self, gene: int) -> None:
        """Make the model last screened for ``gene`` its current one."""
        self._unexplained[gene] = self._tried.pop(gene)

    def survivors(self, models: Models, *, resuming: bool) -> np.ndarray:
        """Mark, for each model, the genes whose factor might pass the threshold.

        With ``resuming``, each model is its gene's current one and one more neighbour.
        """
        batch, width = models.signal.shape
        genes = models.genes.tolist()
        if resuming:
            before = [self._unexplained[gene] for gene in genes]
        else:
            before = self._from_scratch(models)
        rows, best = np.arange(batch), models.curve.argmax(axis=1)
        at_best = models.inverse[rows, :, best]
        moves = (models.inverse - at_best[:, :, None]) ** 2
        drift = np.sqrt((models.eigenvalues * models.signal**2)[:, None] @ moves)[:, 0]
        drift += _ROUNDING * np.sqrt(models.residual[rows, best, None])
        typical = np.array([h[self._sample] for h in before]).mean(axis=1)
        slope, intercept = self._line(models, np.maximum(typical, 0), drift)

        # Two directions: the one that the latest neighbour adds, and the residual.
        latest = models.rotation[:, -1]
        towards = latest * models.inverse[:, :, 0]
        towards *= resuming / np.sqrt(np.einsum("bw,bw->b", towards, latest))[:, None]
        weights = np.zeros((batch, 2, width + 1))
        rotated = np.stack([towards, models.signal * at_best], axis=1)
        weights[:, :, :-1] = rotated @ models.rotation.swapaxes(1, 2)
        weights[:, 1, -1] = -1
        weights[:, 1] /= np.sqrt(slope)[:, None]
        probes = (weights @ models.columns).astype(np.float32).reshape(2 * batch, -1)
        products = (probes @ self._profiles).reshape(batch, 2, -1)

        for gene, h, both in zip(genes, before, products, strict=True):
            both *= both  # by row, to stay in cache
            self._tried[gene] = h - both[0]
            both[1] -= self._tried[gene]
        return products[:, 1] >= (intercept / slope).astype(np.float32)[:, None]

    def _from_scratch(self, models: Models) -> list[np.ndarray]:
        width = models.signal.shape[1]
        whitening = models.rotation * np.sqrt(models.inverse[:, None, :, 0])
        directions = whitening.swapaxes(1, 2) @ models.columns[:, :-1]
        real = np.arange(width, 0, -1) <= models.sizes[:, None]  # padding sorts first
        products = directions[real].astype(np.float32) @ self._profiles
        return [
            self._squares - np.einsum("kp,kp->p", rows, rows)
            for rows in np.split(products, models.sizes.cumsum()[:-1])
        ]

    def _line(
        self, models: Models, typical: np.ndarray, drift: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return a line in h that lies below the c² of every passing candidate.

        It is tight where h is ``typical``. ``drift`` is how far the residual at each
        λ lies from the one that c is computed with.
        """
        between_points = (SHAPE + models.sizes + 2) * np.exp(STEP / 2) * STEP**2 / 8
        target = self._threshold + models.evidence - models.next_size_term
        gain = (target - between_points)[:, None] - models.curve
        pivot = typical[:, None] + models.penalties
        decay = np.exp(-(gain + np.log(pivot / models.penalties) / 2) / self._power)
        # At each λ the least passing c² is convex in h: take its tangent.
        level = models.residual * pivot * (1 - decay)
        slope = models.residual * (1 - decay * (1 - 0.5 / self._power))
        at_zero = level - slope * typical[:, None]
        # (|c| + Δ)² ≤ (1 + ε) c² + (1 + 1/ε) Δ² for every ε > 0.
        shift = drift * np.sqrt(self._largest)
        size = np.sqrt(np.abs(level)) + 1e-3 * shift
        shrink = size / (size + shift)
        low = at_zero * shrink - shift * size
        high = (low + slope * shrink * self._largest).min(axis=1)
        low = low.min(axis=1)
        # The lowest of these lines is concave in h, so its chord lies below them all.
        flat = _ROUNDING * (np.abs(low) + np.abs(high))
        rise = np.maximum(high - low, flat)  # a positive slope, for the caller to divide by
        return rise / self._largest, high - rise - flat
