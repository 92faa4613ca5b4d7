"""The one decomposition that serves all p regressions."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

#: From this many values on, the SVD takes a noticeable part of a fit's time.
_LARGE = 20_000
#: Forming YᵀY squares the condition number. Up to this one, eleven digits remain.
_WELL_CONDITIONED = 1e5


@dataclass(frozen=True)
class Spectrum:
    """The non-zero eigenpairs of S = YᵀY, which is all that the method needs of Y."""

    eigenvalues: np.ndarray  # (rank,), largest first
    vectors: np.ndarray  # (n_genes, rank)
    n_samples: int  # less the rank of any covariates

    @property
    def n_genes(self) -> int:
        return self.vectors.shape[0]

    @property
    def rank(self) -> int:
        return self.vectors.shape[1]

    @cached_property
    def profiles(self) -> np.ndarray:
        """A row per gene, with the same inner products as the columns of Y."""
        return self.vectors * np.sqrt(self.eigenvalues)

    @cached_property
    def squares(self) -> np.ndarray:
        """Each gene's sum of squares: the diagonal of S."""
        return np.einsum("jr,jr->j", self.profiles, self.profiles)

    @cached_property
    def unit_profiles(self) -> np.ndarray:
        """A row per gene, whose inner products are the correlations."""
        lengths = np.sqrt(self.squares)
        lengths[lengths == 0] = 1  # a constant gene is correlated with none
        return self.profiles / lengths[:, None]

    @cached_property
    def correlation_squares(self) -> np.float64:
        """The sum of the squared entries of the correlation matrix, without forming it."""
        return np.sum((self.unit_profiles.T @ self.unit_profiles) ** 2)

    @cached_property
    def null_weights(self) -> np.ndarray:
        """Each gene's share of the null space of S: the diagonal of I − VVᵀ."""
        if self.rank == self.n_genes:
            return np.zeros(self.n_genes)
        return np.maximum(1 - np.einsum("jr,jr->j", self.vectors, self.vectors), 0)


def decompose(centred: np.ndarray, n_samples: int) -> Spectrum:
    """Take the thin SVD of centred data, samples in rows."""
    if centred.size > _LARGE:
        spectrum = _through_products(centred, n_samples)
        if spectrum is not None:
            return spectrum
    if centred.shape[0] > centred.shape[1]:
        centred = np.asarray(np.linalg.qr(centred, mode="r"))  # avoids the left singular vectors
    vectors, singular, _ = np.linalg.svd(centred.T, full_matrices=False)
    noise = singular[0] * max(centred.shape) * np.finfo(float).eps
    rank = min(int(np.count_nonzero(singular > noise)), n_samples - 1)
    return Spectrum(singular[:rank] ** 2, np.ascontiguousarray(vectors[:, :rank]), n_samples)


def _through_products(centred: np.ndarray, n_samples: int) -> Spectrum | None:
    """Decompose the smaller of YᵀY and YYᵀ, which is quicker; None if it would be inexact."""
    tall = len(centred) > centred.shape[1]
    rank = min(n_samples - 1, centred.shape[1])
    eigenvalues, vectors = np.linalg.eigh(centred.T @ centred if tall else centred @ centred.T)
    eigenvalues = eigenvalues[::-1][:rank].copy()
    vectors = vectors[:, ::-1][:, :rank].copy()
    if _WELL_CONDITIONED * eigenvalues[-1] < eigenvalues[0]:
        return None
    return Spectrum(
        eigenvalues, vectors if tall else centred.T @ (vectors / np.sqrt(eigenvalues)), n_samples
    )
