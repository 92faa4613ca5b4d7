"""Bayes factors along nested models, where the samples are few enough to decompose each XXᵀ."""

import numpy as np

from ..blocks import split
from ..ranking.variational import VAGUE
from .evidence import noise_shape, peak, prior_curve

#: With a higher rank, Cholesky factors are quicker.
HIGHEST_RANK = 4
#: Blocks are so much smaller than usual, to stay in the cache.
_LOAD = 20


def gains_in_few_samples(
    profiles: np.ndarray,
    orders: np.ndarray,
    genes: np.ndarray,
    n_samples: int,
    penalties: np.ndarray,
    floor: float,
) -> np.ndarray:
    """Return what `nested_gains` does."""
    added = np.zeros((len(genes), orders.shape[1] + 1, profiles.shape[1]))
    added[:, 1:] = profiles[orders]
    eigenvalues, vectors = np.linalg.eigh(np.cumsum(added[..., None] * added[:, :, None], axis=1))
    eigenvalues = np.maximum(eigenvalues, 0)
    squares = np.einsum("gr,gmrd->gmd", profiles[genes], vectors) ** 2
    prior = prior_curve(penalties, n_samples)
    gains = np.empty(orders.shape)
    for some in split(len(genes), _LOAD * added[0].size * len(penalties)):
        # By model, direction and λ: the share of the direction that the model leaves unexplained.
        shares = penalties / (eigenvalues[some, :, :, None] + penalties)
        residuals = np.einsum("gmd,gmdl->gml", squares[some], shares)
        curves = prior + np.log(shares.prod(axis=2)) / 2
        curves -= noise_shape(n_samples) * np.log(VAGUE + residuals / 2)
        gains[some] = np.diff(peak(curves))
    return gains
