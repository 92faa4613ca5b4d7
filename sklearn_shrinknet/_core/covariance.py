"""A covariance matrix that predicts new samples: C = a·G + b·S, on the scale of correlations.

G is the covariance under a graph, with the sparse inverse K. S = FFᵀ is the sample covariance, of
rank r. With FᵀKF = U diag(λ) Uᵀ and D = KFU, the Woodbury identity gives

    C⁻¹ = K/a − D diag(w) Dᵀ,   w = b / (a (a + bλ)),
    log det C = −log det K + (p − r) log a + Σ log(a + bλ),

so nothing but the last determinant needs a genes × genes matrix, and none of it depends on a and
b in a costly way.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.optimize import minimize_scalar

from .blocks import split

#: The values of b/a that are tried first. Beyond the last, C is S but for rounding.
_LOG_RATIOS = np.linspace(np.log(1e-4), np.log(1e4), 41)


class Weights(NamedTuple):
    graph: float  # a
    empirical: float  # b


class Projected(NamedTuple):
    """Samples, reduced to what their distances need under any weights."""

    graph_distances: np.ndarray  # (n_samples,): xᵀKx
    squares: np.ndarray  # (n_samples, r): (Dᵀx)²
    eigenvalues: np.ndarray  # (r,): λ
    n_genes: int

    def distances(self, weights: Weights) -> np.ndarray:
        """Return the squared Mahalanobis distances."""
        explained = self.squares @ _corrections(self.eigenvalues, weights)
        return self.graph_distances / weights.graph - explained


@dataclass(frozen=True)
class Components:
    """G and S, diagonalised together."""

    graph_precision: sparse.csr_array  # K
    directions: np.ndarray  # (n_genes, r): D
    eigenvalues: np.ndarray  # (r,): λ

    @classmethod
    def of(cls, graph_precision: sparse.csr_array, factors: np.ndarray) -> "Components":
        weighted = graph_precision @ factors
        eigenvalues, rotation = np.linalg.eigh(factors.T @ weighted)
        return cls(graph_precision, weighted @ rotation, np.maximum(eigenvalues, 0))

    def project(self, samples: np.ndarray, n_genes: int | None = None) -> Projected:
        """``n_genes`` counts those that enter the likelihood, if some are set to 0."""
        graph_distances = np.einsum("ij,ij->i", samples @ self.graph_precision, samples)
        squares = (samples @ self.directions) ** 2
        count = samples.shape[1] if n_genes is None else n_genes
        return Projected(graph_distances, squares, self.eigenvalues, count)


def best_weights(held_out: list[Projected]) -> Weights:
    """Maximise the likelihood of held-out samples.

    For a given ratio b/a the best a is the mean squared distance per gene, so the search is over
    the ratio alone.
    """
    n_values = sum(fold.n_genes * len(fold.squares) for fold in held_out)

    def best_scale(ratio: float) -> float:
        total = sum(fold.distances(Weights(1, ratio)).sum() for fold in held_out)
        return max(total / n_values, np.finfo(float).eps)

    def deviance(log_ratio: float) -> float:
        ratio = np.exp(log_ratio)
        log_dets = [len(fold.squares) * np.log1p(ratio * fold.eigenvalues) for fold in held_out]
        return n_values * np.log(best_scale(ratio)) + np.concatenate(log_dets).sum()

    best = int(np.argmin([deviance(log_ratio) for log_ratio in _LOG_RATIOS]))
    around = _LOG_RATIOS[max(best - 1, 0) : best + 2]
    log_ratio = minimize_scalar(deviance, bounds=around[[0, -1]], method="bounded").x
    ratio = float(np.exp(log_ratio)) if deviance(log_ratio) < deviance(-np.inf) else 0.0
    return Weights(float(best_scale(ratio)), float(ratio * best_scale(ratio)))


@dataclass(frozen=True)
class Mixture:
    """C, through its inverse: a sparse matrix less one of low rank."""

    sparse_part: sparse.csr_array  # K/a
    low_rank: np.ndarray  # (n_genes, r): D diag(w)^½
    log_det_correction: float  # log det C + log det(K/a)

    @classmethod
    def of(cls, components: Components, weights: Weights, constant: np.ndarray) -> "Mixture":
        """The ``constant`` genes, which the weights were not chosen for, keep a variance of 1."""
        factors = np.where(constant, 1, 1 / weights.graph)
        sparse_part = sparse.csr_array(sparse.diags_array(factors) @ components.graph_precision)
        eigenvalues = components.eigenvalues
        low_rank = components.directions * np.sqrt(_corrections(eigenvalues, weights))
        correction = np.log1p(weights.empirical / weights.graph * eigenvalues).sum()
        return cls(sparse_part, low_rank, float(correction))

    def times_precision(self, samples: np.ndarray) -> np.ndarray:
        return samples @ self.sparse_part - samples @ self.low_rank @ self.low_rank.T

    def distances(self, samples: np.ndarray) -> np.ndarray:
        """Return the squared Mahalanobis distances."""
        return np.einsum("ij,ij->i", self.times_precision(samples), samples)

    def standardized_residuals(self, samples: np.ndarray) -> np.ndarray:
        """Return each gene's z-score given all the other genes."""
        low_rank = np.einsum("jr,jr->j", self.low_rank, self.low_rank)
        return self.times_precision(samples) / np.sqrt(self.sparse_part.diagonal() - low_rank)

    def conditional_means(
        self, sample: np.ndarray, missing: np.ndarray, own_weight: float = 0.0
    ) -> np.ndarray:
        """Return the mean of the ``missing`` genes (places), given a sample's other genes.

        If S holds this very ``sample`` z, as ``own_weight`` · zzᵀ within C, that term is removed
        first (Sherman–Morrison). The result would otherwise repeat the sample's current values.
        """
        of_missing = self.low_rank[missing]
        block = self.sparse_part[missing][:, missing].toarray() - of_missing @ of_missing.T
        weighted = self.times_precision(sample[None])[0]
        gradient = weighted[missing]
        if own_weight:
            inflation = 1 / (1 - own_weight * (weighted @ sample))
            block += own_weight * inflation * np.outer(gradient, gradient)
            gradient = inflation * gradient
        factor = linalg.cho_factor(block, overwrite_a=True, check_finite=False)
        return sample[missing] - linalg.cho_solve(factor, gradient, check_finite=False)

    def log_det(self) -> float:
        return self.log_det_correction - _log_det(self.sparse_part)

    def precision(self) -> np.ndarray:
        precision = self.low_rank @ self.low_rank.T
        np.negative(precision, out=precision)
        entries = self.sparse_part.tocoo()
        precision[entries.row, entries.col] += entries.data
        return _mirror_lower(precision)

    def covariance(self) -> np.ndarray:
        # The transpose is the same matrix in LAPACK's order, so it is inverted in place.
        factor = linalg.cholesky(self.precision().T, overwrite_a=True, check_finite=False)
        inverse, _ = linalg.lapack.dpotri(factor, overwrite_c=True)
        return _mirror_lower(inverse.T)


def _corrections(eigenvalues: np.ndarray, weights: Weights) -> np.ndarray:
    """Return w."""
    return weights.empirical / (weights.graph * (weights.graph + weights.empirical * eigenvalues))


def _mirror_lower(matrix: np.ndarray) -> np.ndarray:
    """Copy the lower triangle onto the upper one, in place."""
    for rows in split(len(matrix), len(matrix)):
        square = matrix[rows, rows]
        square[:] = np.tril(square) + np.tril(square, -1).T
        matrix[rows, rows.stop :] = matrix[rows.stop :, rows].T
    return matrix


def _log_det(matrix: sparse.csr_array) -> float:
    """Factorise a positive definite matrix in LAPACK's rectangular full packed format.

    A gene network's Cholesky factor is nearly dense, and this format needs half of the memory.
    """
    if matrix.shape[0] % 2:  # the format differs for an odd size
        matrix = sparse.block_diag([matrix, [[1.0]]])
    size = matrix.shape[0]
    half = size // 2
    lower = sparse.tril(matrix, format="coo")
    is_left = lower.col < half
    rows = np.where(is_left, lower.row + 1, lower.col - half)
    columns = np.where(is_left, lower.col, lower.row - half)
    packed = np.zeros((size + 1, half), order="F")
    packed[rows, columns] = lower.data
    factor, failed = linalg.lapack.dpftrf(size, packed.ravel("F"), uplo="L", overwrite_a=True)
    if failed:
        raise np.linalg.LinAlgError("The precision matrix is not positive definite.")
    factor = factor.reshape(packed.shape, order="F")
    return 2 * float(np.log(factor.diagonal()).sum() + np.log(factor.diagonal(-1)).sum())
