"""Bayes factors along one gene's nested models, a covariate at a time.

At a fixed λ, one Cholesky factor gives log det and Q of a whole run of nested
models as running sums. Both are smooth in λ, so a few factors at Chebyshev nodes
give them on the whole grid.
"""

from functools import lru_cache

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from ..ranking.variational import VAGUE
from .evidence import noise_shape, peak, prior_curve

_INTERPOLATION_ERROR = 2e-4

#: Added to a Gram matrix's diagonal, relatively, so that rounding leaves it definite.
_JITTER = 1e-13
_INVERSE_JITTER = 1e-9

#: Covariates added to a large model in one update.
_RUN = 48


def nested_gains(
    profiles: np.ndarray,
    orders: np.ndarray,
    genes: np.ndarray,
    n_samples: int,
    penalties: np.ndarray,
    floor: float,
) -> np.ndarray:
    """Return each gene's gain in evidence from each covariate, size terms aside.

    Row i of ``orders`` lists the covariates of ``genes[i]``. No Gram matrix of
    these has an eigenvalue below ``floor``.
    """
    rank = profiles.shape[1]
    head = min(orders.shape[1], rank + rank // 2 + 32)
    gains = np.empty(orders.shape)
    gains[:, :head] = _gains_of_small_models(
        profiles, np.column_stack([orders[:, :head], genes]), n_samples, penalties, floor
    )
    start = head
    while start < orders.shape[1]:
        # Starting afresh sheds rounding error, and needs fewer nodes each time.
        stage = slice(start, 5 * start)
        gains[:, stage] = _gains_of_large_models(
            profiles, orders[:, :start], orders[:, stage], genes, n_samples, penalties
        )
        start = stage.stop
    return gains


def _gains_of_small_models(
    profiles: np.ndarray, members: np.ndarray, n_samples: int, penalties: np.ndarray, floor: float
) -> np.ndarray:
    """Factor XᵀX + λI, bordered by y, the last of each row of ``members``."""
    nodes, to_grid = _interpolation(penalties, floor)
    n_genes, width = members.shape
    pivots, borders = np.empty((2, n_genes, len(nodes), width))
    totals = np.empty((n_genes, 1, 1))
    for gene, rows in enumerate(members):
        columns = profiles[rows]
        gram = columns @ columns.T
        diagonal = np.einsum("ii->i", gram)
        totals[gene] = diagonal[-1]
        diagonal[-1] *= 2  # not used, and must not stop the factorisation
        for node, shifted in enumerate(diagonal * (1 + _JITTER) + nodes[:, None]):
            diagonal[:] = shifted
            factor = np.linalg.cholesky(gram.T)
            pivots[gene, node], borders[gene, node] = factor.diagonal(), factor[-1]

    residual = np.maximum(totals - _running_sum(borders[:, :, :-1] ** 2), 0)
    at_nodes = -_running_sum(np.log(pivots[:, :, :-1]))
    at_nodes -= noise_shape(n_samples) * np.log(VAGUE + residual / 2)
    curves = at_nodes.swapaxes(1, 2) @ to_grid
    curves += prior_curve(penalties, n_samples) + np.outer(np.arange(width) / 2, np.log(penalties))
    return np.diff(peak(curves))


def _gains_of_large_models(
    profiles: np.ndarray,
    earlier: np.ndarray,
    added: np.ndarray,
    genes: np.ndarray,
    n_samples: int,
    penalties: np.ndarray,
) -> np.ndarray:
    """Work with the inverse of M = XXᵀ + λI, whose size stays put as X grows.

    Arrays run over (gene, node, …): few, long calls let threads share the interpreter.
    """
    rank = profiles.shape[1]
    outer = np.array([columns.T @ columns for columns in map(profiles.__getitem__, earlier)])
    outer *= 1 + _INVERSE_JITTER * np.eye(rank)
    eigenvalues, vectors = np.linalg.eigh(outer[:, None])
    eigenvalues = np.maximum(eigenvalues, _JITTER * eigenvalues[..., -1:])
    nodes, to_grid = _interpolation(penalties, eigenvalues.min())
    shifted = eigenvalues + nodes[:, None]
    inverse = vectors / shifted[:, :, None] @ vectors.swapaxes(2, 3)
    response = profiles[genes, None, :, None]
    total = (response.swapaxes(2, 3) @ inverse @ response)[..., 0]  # Q / λ

    pivots, borders = np.empty((2, len(genes), len(nodes), added.shape[1]))
    for start in range(0, added.shape[1], _RUN):
        run = slice(start, start + _RUN)
        columns = profiles[added[:, None, run]]
        solved, size = columns @ inverse, columns.shape[2]
        # The factor of [[C, I], [I, 2I]] holds that of C, and under it the inverse of that.
        bordered = np.empty((*solved.shape[:2], 2 * size, 2 * size))
        bordered[:] = _border(size)
        bordered[..., :size, :size] += solved @ columns.swapaxes(2, 3)
        factor = np.linalg.cholesky(bordered.swapaxes(2, 3))
        whitened = solved.swapaxes(2, 3) @ factor[..., size:, :size]
        inverse -= whitened @ whitened.swapaxes(2, 3).copy()
        pivots[..., run] = factor.diagonal(0, 2, 3)[..., :size]
        borders[..., run] = (response.swapaxes(2, 3) @ whitened)[:, :, 0]

    half_log_det = np.log(shifted).sum(axis=2, keepdims=True) / 2 + _running_sum(np.log(pivots))
    left = np.maximum(total - _running_sum(borders**2), _JITTER * total)
    residual = penalties * np.exp(np.log(left).swapaxes(1, 2) @ to_grid)
    curves = prior_curve(penalties, n_samples) + rank / 2 * np.log(penalties)
    curves = curves - half_log_det.swapaxes(1, 2) @ to_grid
    curves -= noise_shape(n_samples) * np.log(VAGUE + residual / 2)
    return np.diff(peak(curves))


@lru_cache
def _border(size: int) -> np.ndarray:
    return np.kron([[1, 1], [1, 2]], np.eye(size))


def _running_sum(terms: np.ndarray) -> np.ndarray:
    """Sum the first 0, 1, 2, … terms along the last axis."""
    sums = np.zeros((*terms.shape[:-1], terms.shape[-1] + 1))
    np.cumsum(terms, axis=-1, out=sums[..., 1:])
    return sums


def _interpolation(penalties: np.ndarray, floor: float) -> tuple[np.ndarray, np.ndarray]:
    """Return nodes in λ, and the matrix that takes values there to the grid.

    In log(λ + floor) the functions are analytic within π of the real axis, which
    fixes the number of nodes: over a dozen near singularity, two far from it.
    """
    base = penalties[0] + floor
    positions = np.log1p((penalties - penalties[0]) / base)
    half = positions[-1] / 2
    count = max(2, int(np.ceil(-np.log(_INTERPOLATION_ERROR) / np.arcsinh(np.pi / half))))
    points, to_coefficients = _chebyshev(count)
    to_grid = chebvander(positions / half - 1, count - 1) @ to_coefficients
    return penalties[0] + base * np.expm1(half * (points + 1)), to_grid.T


@lru_cache
def _chebyshev(count: int) -> tuple[np.ndarray, np.ndarray]:
    points = chebpts1(count)
    return points, np.linalg.inv(chebvander(points, count - 1))
