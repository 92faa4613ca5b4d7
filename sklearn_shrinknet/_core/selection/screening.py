"""Rule out, cheaply and with proof, nearly all candidates that cannot pass.

A candidate enters a Bayes factor only through its inner products with the model's genes.
For each model there is a matrix such that every passing candidate's products, multiplied by
it, make a long vector. docs/method.md has the proof.
"""

from collections.abc import Sequence

import numpy as np

from ..blocks import split
from ..spectrum import Spectrum
from .evidence import SHAPE, STEP, noise_shape
from .inner_products import InnerProducts
from .small_models import Models

#: The share of the slope that is given up, to allow for the residual's change with λ.
_MARGIN = 0.03
#: Below so many products, a call for each model costs more than the padding of one for all.
_SMALL_BATCH = 100_000
_ROUNDING = float(np.finfo(np.float32).eps)


class Screen:
    """Screen a model's candidates with one small matrix product, in single precision."""

    def __init__(self, spectrum: Spectrum, products: InnerProducts, threshold: float) -> None:
        p, squares = spectrum.n_genes, spectrum.squares
        self._threshold, self._power = threshold, noise_shape(spectrum.n_samples)
        self._squares, some = np.append(squares, 0), slice(None, None, 1 + p // 7)
        self._sample = np.vstack([spectrum.profiles @ spectrum.profiles[some].T, 0 * squares[some]])
        self._sample_squares = squares[some, None]
        self._extremes = float(squares.min()), float(squares.max())
        # Entry (j, x) is gene j's product with candidate x, scaled to length 1.
        self._table = np.empty((p, p), np.float32)
        for genes in split(p, p):
            np.multiply(
                products.rows(genes), squares**-0.5, out=self._table[genes], casting="same_kind"
            )

    def survivors(
        self, models: Models, candidates: Sequence[np.ndarray] | None
    ) -> list[np.ndarray]:
        """List, for each model, those of its ``candidates`` that might pass; None is all genes."""
        probes, limits = self._probes(models)
        firsts = (models.signal.shape[1] - models.sizes).tolist()
        if candidates is None and probes.shape[1] * len(probes) * len(self._table) < _SMALL_BATCH:
            images = probes @ self._table[models.members]  # the padding has no weight
            passing = np.einsum("bkc,bkc->bc", images, images) >= limits[:, None]
            return [row.nonzero()[0] for row in passing]
        p, found = self._table.shape[1], []
        # Fresh arrays of this size would cost more in page faults than in arithmetic.
        rows, products = np.empty((2, probes.shape[1], p if candidates is None else 0), np.float32)
        for model, first in enumerate(firsts):
            probe, members = probes[model, first:, first:], models.members[model, first:]
            if candidates is None:
                self._table.take(members, axis=0, out=rows[first:], mode="clip")
                images = np.matmul(probe, rows[first:], out=products[first:])
            else:
                images = probe @ self._table.take(members[:, None] * p + candidates[model])
            passing = np.einsum("kc,kc->c", images, images) >= limits[model]
            found.append(passing.nonzero()[0] if candidates is None else candidates[model][passing])
        return found

    def _probes(self, models: Models) -> tuple[np.ndarray, np.ndarray]:
        """Return each model's matrix, and the squared length that a passing candidate reaches."""
        batch, width = models.signal.shape
        best = models.curve.argmax(axis=1)
        at_best = models.inverse[np.arange(batch), :, best]
        slope, intercept, leeway = self._plane(models, best)
        weights = slope[:, None] * models.inverse[:, :, 0] + leeway[:, None] * at_best**2
        # Along a direction in which the neighbours are collinear, the products are all rounding
        # error. Such a direction is left out, and counts with the most that it could add.
        weights *= np.arange(width, 0, -1) <= models.sizes[:, None]
        most = weights * (models.eigenvalues + 1e-15 * models.eigenvalues[:, -1:])
        unused = most < 3e-3 * slope[:, None]
        weights[unused] = 0

        probes = np.zeros((batch, width + 1, width + 1), np.float32)
        probes[:, :-1, :-1] = (models.rotation * np.sqrt(weights)[:, None]).swapaxes(1, 2)
        coefficients = models.signal * at_best
        probes[:, -1, :-1] = (models.rotation @ coefficients[:, :, None])[:, :, 0]
        probes[:, -1, -1] = -1

        limit = (
            slope
            + intercept / np.where(intercept < 0, *self._extremes)
            - most.sum(axis=1, where=unused)
        )
        size = (weights + coefficients**2).sum(axis=1) + 1
        error = (
            _ROUNDING
            * (np.sqrt(models.sizes) + 2)
            * np.sqrt(size * self._squares[models.members].sum(axis=1))
        )
        return probes, (np.maximum(np.sqrt(np.maximum(limit, 0)) - error, 0) ** 2).astype(
            np.float32
        )

    def _typical_rest(self, models: Models) -> np.ndarray:
        """Return what each model's neighbours leave of a typical gene, as a column."""
        products = self._sample[models.members[:, :-1]].swapaxes(1, 2) @ models.rotation
        rest = self._sample_squares - products**2 @ models.inverse[:, :, :1]
        return np.maximum(np.sort(rest, axis=1)[:, rest.shape[1] // 2], 0)

    def _plane(self, models: Models, best: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return b, a and γ such that every passing candidate has c² + γ‖w‖² ≥ a + bh.

        Here c is its product with the residual and w its coefficients on the neighbours, both
        at the model's best λ, and h is what the neighbours leave of it at the lowest λ.
        """
        penalties, residual = models.penalties, models.residual
        between_points = (SHAPE + models.sizes + 2) * (np.exp(STEP / 2) * STEP**2 / 8)
        target = self._threshold + models.evidence - models.next_size_term - between_points
        # At each λ the least passing c² is convex in h. Take its tangent at a likely h.
        likely = self._typical_rest(models)
        pivot = likely + penalties
        decay = np.exp(
            (models.curve - target[:, None] - np.log(pivot / penalties) / 2) / self._power
        )
        slopes = residual * (1 - decay * (1 - 0.5 / self._power))
        intercepts = residual * pivot * (1 - decay) - slopes * likely
        # c moves by at most ‖w‖ √drift, and (|c| + Δ)² ≤ (1 + ε) c² + (1 + 1/ε) Δ². Choose each
        # λ's ε so that all the tangents get the same slope.
        drift = (models.signal[:, None] ** 2 @ models.inverse**2)[:, 0] * (
            penalties - penalties[best, None]
        ) ** 2
        slope = (1 - _MARGIN) * slopes.min(axis=1)
        usable = slope > 0  # if not, the threshold is so low that anything may pass
        stretch = np.where(usable[:, None], slopes, 2) / np.where(usable, slope, 1)[:, None]
        intercept, leeway = (intercepts / stretch).min(axis=1), (drift / (stretch - 1)).max(axis=1)
        return slope * usable, intercept * usable, leeway * usable
