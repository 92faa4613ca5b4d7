"""Regressions of genes on their neighbours, many at once, at every λ of a grid."""

from dataclasses import dataclass
from itertools import chain

import numpy as np

from ..ranking.variational import VAGUE
from ..spectrum import Spectrum
from .evidence import lowest_penalty, noise_shape, peak, penalty_grid, prior_curve, size_terms


@dataclass(frozen=True)
class Models:
    """A batch of models, each in the eigenbasis of its XᵀX and padded with zeros."""

    genes: np.ndarray  # (batch,): the responses
    latest: np.ndarray  # (batch,): the last neighbour of each
    sizes: np.ndarray  # (batch,)
    penalties: np.ndarray  # (grid,)
    columns: np.ndarray  # (batch, width + 1, rank): X, latest last, then y
    eigenvalues: np.ndarray  # (batch, width)
    rotation: np.ndarray  # (batch, width, width): the eigenvectors
    signal: np.ndarray  # (batch, width): the rotated Xᵀy
    inverse: np.ndarray  # (batch, width, grid): 1 / (eigenvalue + λ)
    residual: np.ndarray  # (batch, grid): Q + 2d
    curve: np.ndarray  # (batch, grid): f without its size term
    evidence: np.ndarray  # (batch,): the maximum of f
    next_size_term: np.ndarray  # (batch,): that of a model with one more covariate


class SmallModels:
    """Fit models on one data set, and weigh candidates against them."""

    def __init__(self, spectrum: Spectrum) -> None:
        n, p = spectrum.n_samples, spectrum.n_genes
        self._n_samples = n
        self._power = noise_shape(n)
        self._lowest = lowest_penalty(spectrum.squares, n, 1e-5)
        self._size_terms = size_terms(p, n)
        self._squares = spectrum.squares
        # The extra row of zeros is what padding points to.
        self._profiles = np.vstack([spectrum.profiles, np.zeros(spectrum.rank)])

    def fit(self, genes: np.ndarray, neighbours: list[list[int]]) -> Models:
        """Regress each gene on its neighbours."""
        sizes = np.fromiter(map(len, neighbours), np.intp, len(neighbours))
        width = max(int(sizes.max()), 1)
        members = np.full((len(genes), width + 1), -1)
        members[:, -1] = genes
        members[:, :-1][np.arange(width, 0, -1) <= sizes[:, None]] = list(chain(*neighbours))
        columns = self._profiles.take(members, axis=0)
        gram = columns @ columns.swapaxes(1, 2)
        eigenvalues, rotation = np.linalg.eigh(gram[:, :-1, :-1])
        np.maximum(eigenvalues, 0, out=eigenvalues)
        signal = (gram[:, -1:, :-1] @ rotation)[:, 0]

        penalties = penalty_grid(self._lowest, self._n_samples, width + 1)
        inverse = 1 / (eigenvalues[:, :, None] + penalties)
        explained = (signal[:, None] ** 2 @ inverse)[:, 0]
        residual = np.maximum(self._squares[genes, None] - explained, 0) + 2 * VAGUE
        curve = np.log(inverse * penalties).sum(axis=1) / 2
        curve += prior_curve(penalties, self._n_samples) - self._power * np.log(residual)
        return Models(
            genes,
            members[:, -2],
            sizes,
            penalties,
            columns,
            eigenvalues,
            rotation,
            signal,
            inverse,
            residual,
            curve,
            peak(curve) + self._size_terms[sizes],
            self._size_terms[sizes + 1],
        )

    def log_factors(self, models: Models, rows: np.ndarray, candidates: np.ndarray) -> np.ndarray:
        """Return the log Bayes factor of each candidate of the models in ``rows``.

        Each enlarged model is maximised over a λ of its own; a Schur complement
        gives its curve from the current model's.
        """
        added, inverse = self._profiles.take(candidates, axis=0), models.inverse[rows]
        products = (models.columns[rows] @ added.swapaxes(1, 2)).swapaxes(1, 2)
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
