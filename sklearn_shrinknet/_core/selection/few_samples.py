"""Bayes factors along nested models, where the samples are few enough to decompose each XXᵀ."""

import numpy as np

from ..ranking.variational import VAGUE
from .evidence import noise_shape, peak, prior_curve

#: With a higher rank, Cholesky factors are quicker.
HIGHEST_RANK = 4


def gains_in_few_samples(
    profiles: np.ndarray,
    orders: np.ndarray,
    genes: np.ndarray,
    n_samples: int,
    penalties: np.ndarray,
    floor: float,
) -> np.ndarray:
    """Return what `nested_gains` does."""
    rank = profiles.shape[1]
    prior = prior_curve(penalties, n_samples)
    gains = np.empty(orders.shape)
    for row, (gene, order) in enumerate(zip(genes, orders, strict=True)):
        added = np.vstack([np.zeros(rank), profiles[order]])
        outers = np.cumsum(added[:, :, None] * added[:, None], axis=0)
        eigenvalues, vectors = np.linalg.eigh(outers)
        # By model, direction and λ: the share of the direction that the model leaves unexplained.
        shares = penalties / (np.maximum(eigenvalues, 0)[:, :, None] + penalties)
        residuals = np.einsum("mr,mrl->ml", (profiles[gene] @ vectors) ** 2, shares)
        curves = prior + np.log(shares.prod(axis=1)) / 2
        curves -= noise_shape(n_samples) * np.log(VAGUE + residuals / 2)
        gains[row] = np.diff(peak(curves))
    return gains
