"""Bayes factors along one gene's nested models, a covariate at a time.

At a fixed λ, one Cholesky factor gives log det and Q of a whole run of nested
models as running sums. Both are smooth in λ, so a few factors at Chebyshev nodes
give them on the whole grid.
"""

from functools import lru_cache

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander
from scipy.linalg.lapack import dpotrf

from ..ranking.variational import VAGUE
from .evidence import noise_shape, peak, prior_curve

#: The error allowed in interpolating, as a rule and with ``rough``.
_ERROR, _ROUGH_ERROR = 2e-4, 1e-2

#: With ``rough``, λ is first sought above this many times its prior mean 1/n.
_LIKELY_LOWEST = 0.7
#: And single precision serves for updating matrices with a condition number below this.
_WELL_CONDITIONED = 2e5

#: Added to a Gram matrix's diagonal, relatively, so that rounding leaves it definite.
_JITTER = 1e-13
_INVERSE_JITTER = 1e-9

#: Covariates added to a large model in one update.
_RUN = 48
#: Past this size, letting other threads run is worth NumPy's slower call.
_SMALL_MATRIX = 300


def nested_gains(
    profiles: np.ndarray,
    orders: np.ndarray,
    genes: np.ndarray,
    n_samples: int,
    penalties: np.ndarray,
    floor: float,
    rough: bool = False,
) -> np.ndarray:
    """Return each gene's gain in evidence from each covariate, size terms aside.

    Row i of ``orders`` lists the covariates of ``genes[i]``. No Gram matrix of
    these has an eigenvalue below ``floor``. ``rough`` gains are several times quicker, and
    good enough to count their signs among thousands.
    """
    rank = profiles.shape[1]
    head = min(orders.shape[1], rank + rank // (4 if rough else 2) + 32)
    members, error = np.column_stack([orders[:, :head], genes]), _ROUGH_ERROR if rough else _ERROR
    likely = penalties[penalties * n_samples > _LIKELY_LOWEST]
    for grid in (likely, penalties)[not rough :]:
        curves = _curves_of_small_models(profiles, members, n_samples, grid, floor, error)
        if np.all(curves[..., 0] < curves[..., 1]):  # no maximum lies below the grid
            break
    gains, start = [np.diff(peak(curves))], head
    while start < orders.shape[1]:
        # Starting afresh sheds rounding error, and needs fewer nodes each time.
        stage = slice(start, 5 * start)
        near = float(np.median(grid[curves[:, -1].argmax(axis=1)])) if grid is likely else None
        curves = _curves_of_large_models(
            profiles, orders[:, :start], orders[:, stage], genes, n_samples, grid, near
        )
        gains.append(np.diff(peak(curves)))
        start = stage.stop
    return np.hstack(gains)


def _curves_of_small_models(
    profiles: np.ndarray,
    members: np.ndarray,
    n_samples: int,
    penalties: np.ndarray,
    floor: float,
    error: float,
) -> np.ndarray:
    """Factor XᵀX + λI, bordered by y, the last of each row of ``members``."""
    nodes, to_grid = _interpolation(penalties, floor, error)
    n_genes, width = members.shape
    pivots, borders = np.empty((2, n_genes, len(nodes), width))
    totals = np.empty((n_genes, 1, 1))
    whole = profiles @ profiles.T if width == len(profiles) and n_genes > 1 else None
    for gene, rows in enumerate(members):
        gram = (columns := profiles[rows]) @ columns.T if whole is None else whole[rows][:, rows]
        diagonal = np.einsum("ii->i", gram)
        totals[gene] = diagonal[-1]
        diagonal[-1] *= 2  # not used, and must not stop the factorisation
        for node, shifted in enumerate(diagonal * (1 + _JITTER) + nodes[:, None]):
            diagonal[:] = shifted
            factor = _cholesky(gram)
            pivots[gene, node], borders[gene, node] = factor.diagonal(), factor[-1]

    residual = np.maximum(totals - _running_sum(borders[:, :, :-1] ** 2), 0)
    at_nodes = -_running_sum(np.log(pivots[:, :, :-1]))
    at_nodes -= noise_shape(n_samples) * np.log(VAGUE + residual / 2)
    curves = at_nodes.swapaxes(1, 2) @ to_grid
    curves += prior_curve(penalties, n_samples) + np.outer(np.arange(width) / 2, np.log(penalties))
    return curves


def _curves_of_large_models(
    profiles: np.ndarray,
    earlier: np.ndarray,
    added: np.ndarray,
    genes: np.ndarray,
    n_samples: int,
    penalties: np.ndarray,
    near: float | None,
) -> np.ndarray:
    """Work with the inverse of M = XXᵀ + λI, whose size stays put as X grows.

    Arrays run over (gene, node, …): few, long calls let threads share the interpreter.
    Where the best λ is known to stay ``near`` a value, the curves are rough, and right only there.
    """
    rank = profiles.shape[1]
    outer = np.array([columns.T @ columns for columns in map(profiles.__getitem__, earlier)])
    outer *= 1 + _INVERSE_JITTER * np.eye(rank)
    eigenvalues = np.linalg.eigvalsh(outer[:, None])
    lift = np.maximum(_JITTER * eigenvalues[..., -1:] - eigenvalues[..., :1], 0)
    floor = (eigenvalues + lift).min()
    if near is None:
        nodes, to_grid = _interpolation(penalties, floor, _ERROR)
    else:
        nodes, to_grid = _interpolation(penalties, floor, _ROUGH_ERROR, (near / 2, 3 * near))
    shifted = eigenvalues + lift + nodes[:, None]
    inverse = np.linalg.inv(outer[:, None] + (lift + nodes[:, None])[..., None] * np.eye(rank))
    total = np.einsum("gr,gnrs,gs->gn", profiles[genes], inverse, profiles[genes])[
        ..., None
    ]  # Q / λ
    if near is not None and shifted.max() < _WELL_CONDITIONED * shifted.min():
        profiles, inverse = profiles.astype(np.float32), inverse.astype(np.float32)
    response = profiles[genes, None, :, None]

    pivots, borders = np.empty((2, len(genes), len(nodes), added.shape[1]))
    length = _RUN if near is None else max(_RUN, min(rank // 4, 128))
    for start in range(0, added.shape[1], length):
        run = slice(start, start + length)
        columns = profiles[added[:, None, run]]
        solved, size = columns @ inverse, columns.shape[2]
        # The factor of [[C, I], [I, 2I]] holds that of C, and under it the inverse of that.
        bordered = np.empty((*solved.shape[:2], 2 * size, 2 * size), inverse.dtype)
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
    return curves


def _cholesky(gram: np.ndarray) -> np.ndarray:
    """Return a matrix whose lower triangle is the factor."""
    if len(gram) <= _SMALL_MATRIX:
        factor, failure = dpotrf(gram.T, lower=True, clean=False)
        if not failure:
            return factor
    return np.linalg.cholesky(gram.T)


@lru_cache
def _border(size: int) -> np.ndarray:
    return np.kron([[1, 1], [1, 2]], np.eye(size))


def _running_sum(terms: np.ndarray) -> np.ndarray:
    """Sum the first 0, 1, 2, … terms along the last axis."""
    sums = np.zeros((*terms.shape[:-1], terms.shape[-1] + 1))
    np.cumsum(terms, axis=-1, out=sums[..., 1:])
    return sums


def _interpolation(
    penalties: np.ndarray, floor: float, error: float, span: tuple[float, float] | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Return nodes in λ, and the matrix that takes values there to the grid.

    In log(λ + floor) the functions are analytic within π of the real axis, which
    fixes the number of nodes: over a dozen near singularity, two far from it.
    """
    low, high = span or (penalties[0], penalties[-1])
    half = np.log1p((high - low) / (low + floor)) / 2
    count = max(1 if span else 2, int(np.ceil(-np.log(error) / np.arcsinh(np.pi / half))))
    # Outside the span a high power would run wild. A straight line does no harm.
    reach = 1 if count > 2 else np.inf
    positions = np.clip(np.log1p((penalties - low) / (low + floor)) / half - 1, -reach, reach)
    points, to_coefficients = _chebyshev(count)
    to_grid = chebvander(positions, count - 1) @ to_coefficients
    return low + (low + floor) * np.expm1(half * (points + 1)), to_grid.T


@lru_cache
def _chebyshev(count: int) -> tuple[np.ndarray, np.ndarray]:
    points = chebpts1(count)
    return points, np.linalg.inv(chebvander(points, count - 1))
