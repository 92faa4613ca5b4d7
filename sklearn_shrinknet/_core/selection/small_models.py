"""Regressions of genes on their neighbours, many at once, at every λ of a grid."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np

from ..ranking.variational import VAGUE
from ..spectrum import Spectrum
from .evidence import lowest_penalty, noise_shape, peak, penalty_grid, prior_curve, size_terms
from .inner_products import InnerProducts, padded

#: Up to this width, decomposing the padding costs less than a call for each size.
_NARROW = 8


@dataclass(frozen=True)
class Models:
    """A batch of models, each in the eigenbasis of its XᵀX and padded with zeros in front."""

    members: np.ndarray  # (batch, width + 1): the neighbours, latest last, then the response
    sizes: np.ndarray  # (batch,)
    penalties: np.ndarray  # (grid,)
    eigenvalues: np.ndarray  # (batch, width)
    rotation: np.ndarray  # (batch, width, width): the eigenvectors
    signal: np.ndarray  # (batch, width): the rotated Xᵀy
    inverse: np.ndarray  # (batch, width, grid): 1 / (eigenvalue + λ)
    residual: np.ndarray  # (batch, grid): Q + 2d
    curve: np.ndarray  # (batch, grid): f without its size term
    evidence: np.ndarray  # (batch,): the maximum of f
    next_size_term: np.ndarray  # (batch,): that of a model with one more covariate

    @property
    def genes(self) -> np.ndarray:
        return self.members[:, -1]

    @property
    def latest(self) -> np.ndarray:
        return self.members[:, -2]


class SmallModels:
    """Fit models on one data set, and weigh candidates against them."""

    def __init__(self, spectrum: Spectrum) -> None:
        n, p = spectrum.n_samples, spectrum.n_genes
        self.products = InnerProducts(spectrum.profiles)
        self._n_samples = n
        self._power = noise_shape(n)
        self._lowest = lowest_penalty(spectrum.squares, n, 1e-5)
        self._size_terms = size_terms(p, n)
        self._squares = spectrum.squares
        self._grids: dict[int, tuple[np.ndarray, np.ndarray]] = {}

    def fit(self, genes: list[int], neighbours: list[list[int]]) -> Models:
        """Regress each gene on its neighbours. It is quickest if equal sizes stand together."""
        members, sizes = padded(neighbours, genes), np.array(list(map(len, neighbours)))
        gram = self.products.between(members, members)
        eigenvalues, rotation = _decompose(gram[:, :-1, :-1], sizes)
        signal = (gram[:, -1:, :-1] @ rotation)[:, 0]

        penalties, prior = self._grid(members.shape[1])
        inverse = np.reciprocal(eigenvalues[:, :, None] + penalties)
        explained = (signal[:, None] ** 2 @ inverse)[:, 0]
        residual = np.maximum(gram[:, -1, -1:] - explained, 0) + 2 * VAGUE
        curve = np.full(eigenvalues.shape[1], 0.5) @ np.log(inverse * penalties)
        curve += prior - self._power * np.log(residual)
        evidence = peak(curve) + self._size_terms[sizes]
        return Models(
            members,
            sizes,
            penalties,
            eigenvalues,
            rotation,
            signal,
            inverse,
            residual,
            curve,
            evidence,
            self._size_terms[sizes + 1],
        )

    def log_factors(
        self, models: Models, rows: np.ndarray | slice, candidates: np.ndarray
    ) -> np.ndarray:
        """Return the log Bayes factor of each candidate of the models in ``rows``.

        Each enlarged model is maximised over a λ of its own; a Schur complement
        gives its curve from the current model's.
        """
        products, inverse = (
            self.products.between(candidates, models.members[rows]),
            models.inverse[rows],
        )
        overlap = products[:, :, :-1] @ models.rotation[rows]
        pivot = self._squares[candidates, None] - overlap**2 @ inverse
        np.maximum(pivot, 0, out=pivot)
        pivot += models.penalties
        link = (overlap * models.signal[rows, None]) @ inverse
        link -= products[:, :, -1:]

        residual = models.residual[rows, None]
        left = np.maximum(residual - link**2 / pivot, 2 * VAGUE) / residual
        curves = (models.curve[rows] + np.log(models.penalties) / 2)[:, None]
        curves = curves - np.log(pivot) / 2 - self._power * np.log(left)
        return peak(curves) + (models.next_size_term - models.evidence)[rows, None]

    def _grid(self, size: int) -> tuple[np.ndarray, np.ndarray]:
        if size not in self._grids:
            penalties = penalty_grid(self._lowest, self._n_samples, size)
            self._grids[size] = penalties, prior_curve(penalties, self._n_samples)
        return self._grids[size]


def _decompose(grams: np.ndarray, sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the eigenpairs of padded matrices, with zeros for the padding."""
    width = grams.shape[1]
    if width <= _NARROW:
        eigenvalues, rotation = np.linalg.eigh(grams)
        return np.maximum(eigenvalues, 0), rotation
    eigenvalues, rotation, start = np.zeros(grams.shape[:2]), np.zeros(grams.shape), 0
    for size, run in groupby(sizes.tolist()):
        models, real = slice(start, start + len(list(run))), slice(width - size, width)
        eigenvalues[models, real], rotation[models, real, real] = np.linalg.eigh(
            grams[models, real, real]
        )
        start = models.stop
    return np.maximum(eigenvalues, 0), rotation
