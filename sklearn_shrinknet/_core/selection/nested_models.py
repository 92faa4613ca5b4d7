"""Bayes factors along one gene's nested models, a covariate at a time.

At a fixed λ, one Cholesky factor gives log det and Q of a whole run of nested
models as running sums. Both are smooth in λ, so a few factors at Chebyshev nodes
give them on the whole grid.
"""

from functools import partial

import numpy as np
from scipy.linalg.lapack import dpotrs, spotrs

from ..interpolation import interpolation
from ..ranking.variational import VAGUE
from ..unlocked import cholesky, whiten
from .evidence import ERROR, data_term, noise_shape, peak, prior_curve, tabulate

#: The error allowed in interpolating with ``rough``.
_ROUGH_ERROR = 1e-2
#: With ``rough``, single precision serves while every pivot keeps this share of its diagonal entry.
_WELL_CONDITIONED = 1e-3

#: Added to a Gram matrix's diagonal, relatively, so that rounding leaves it definite.
_JITTER = 1e-13
_OUTER_JITTER = 1e-9

#: The fewest covariates that are added to a large model in one update.
_RUN = 96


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
    members = np.column_stack([orders[:, :head], genes])
    error = _ROUGH_ERROR if rough else ERROR
    if rough and floor > _WELL_CONDITIONED * np.einsum("jr,jr->j", profiles, profiles).max():
        profiles = profiles.astype(np.float32)
    fits = partial(_fits_of_small_models, profiles, members, n_samples)
    curves, grid = tabulate(fits, n_samples, penalties, floor, error)
    gains = np.empty(orders.shape)
    gains[:, :head] = np.diff(peak(curves))
    if head == orders.shape[1]:
        return gains
    for row in range(len(genes)):
        last = curves[row, -1]
        start = head
        columns = profiles[orders[row, :head]]
        outer = columns.T @ columns
        while start < orders.shape[1]:
            # Starting afresh sheds rounding error, and needs fewer nodes each time.
            stage = slice(start, start + max(start, 4 * _RUN))
            columns = profiles[orders[row, stage]]
            near = grid.item(last.argmax()) if rough and grid is not penalties else None
            larger = _curves_of_large_models(
                outer, columns, profiles[genes[row]], n_samples, grid, near
            )
            gains[row, stage] = np.diff(peak(larger))
            last = larger[-1]
            start = stage.stop
    return gains


def _fits_of_small_models(
    profiles: np.ndarray, members: np.ndarray, n_samples: int, nodes: np.ndarray
) -> np.ndarray:
    """Return g from factors of XᵀX + λI, bordered by y, the last of each row of ``members``."""
    n_genes, width = members.shape
    pivots, borders = np.empty((2, n_genes, len(nodes), width))
    squares = np.einsum("jr,jr->j", profiles, profiles)[members]
    shifts = _JITTER * squares[:, None] + nodes[:, None]
    shifts[:, :, -1] = squares[:, -1:]  # y's pivot is not used, and must not stop the factorisation
    whole = profiles @ profiles.T if width == len(profiles) and n_genes > 1 else None
    for gene, rows in enumerate(members):
        if whole is None:
            columns = profiles[rows]
            gram = columns @ columns.T
        else:
            gram = whole.take(rows, 0).take(rows, 1)
        for node, shift in enumerate(shifts[gene]):
            factor = _cholesky(gram, shift)
            pivots[gene, node] = factor.diagonal()
            borders[gene, node] = factor[:, -1]

    residuals = squares[:, -1:, None] - _running_sum(borders[:, :, :-1] ** 2)
    return data_term(_running_sum(np.log(pivots[:, :, :-1])), residuals, n_samples)


def _curves_of_large_models(
    outer: np.ndarray,
    added: np.ndarray,
    response: np.ndarray,
    n_samples: int,
    penalties: np.ndarray,
    near: float | None,
) -> np.ndarray:
    """Work with M = XXᵀ + λI, whose size stays put as X grows. ``outer`` is XXᵀ, and is updated.

    Where the best λ is known to stay ``near`` a value, the curves are rough, and right only there.
    """
    rank = len(outer)
    diagonal = np.einsum("ii->i", outer)
    jitter = _OUTER_JITTER * diagonal + _JITTER * diagonal.max()
    factor = _cholesky(outer if near is None else outer.astype(np.float32), jitter + penalties[0])
    floor = max(_least_eigenvalue(factor) / 2 - penalties[0], 0)
    if near is None:
        nodes, to_grid = interpolation(penalties, floor, ERROR)
    else:
        nodes, to_grid = interpolation(penalties, floor, _ROUGH_ERROR, (near / 2, 3 * near))
        if np.all(factor.diagonal() ** 2 > _WELL_CONDITIONED * diagonal):
            added = added.astype(np.float32)

    # With M = UᵀU and Z = U⁻ᵀ(x₁ … xₘ), the factor of I + ZᵀZ gives the next m models.
    pivots, borders = np.empty((2, len(nodes), len(added)))
    half_log_dets, totals = np.empty((2, len(nodes), 1))  # the totals are Q / λ
    length = max(_RUN, rank // 2)
    for start in range(0, len(added), length):
        run = slice(start, start + length)
        so_far = outer.astype(added.dtype, copy=False)
        columns = np.vstack([added[run], response], dtype=added.dtype)
        for node, penalty in enumerate(nodes):
            factor = _cholesky(so_far, jitter + penalty)
            whitened = columns.T.copy()
            whiten(factor, whitened)
            inner = whitened.T @ whitened
            if not start:
                half_log_dets[node] = np.log(factor.diagonal(), dtype=float).sum()
                totals[node] = inner[-1, -1]
            inner[-1, -1] *= 2  # not used, and must not stop the factorisation
            factor = _cholesky(inner, 1)
            pivots[node, run] = factor.diagonal()[:-1]
            borders[node, run] = factor[:-1, -1]
        outer += added[run].T @ added[run]

    left = np.maximum(totals - _running_sum(borders**2), _JITTER * totals)
    residual = penalties * np.exp(np.log(left).T @ to_grid)
    curves = prior_curve(penalties, n_samples) + rank / 2 * np.log(penalties)
    curves = curves - (half_log_dets + _running_sum(np.log(pivots))).T @ to_grid
    curves -= noise_shape(n_samples) * np.log(VAGUE + residual / 2)
    return curves


def _cholesky(matrix: np.ndarray, shift: float | np.ndarray) -> np.ndarray:
    """Factor a matrix with a ``shift`` of its diagonal. Only the upper triangle is meant."""
    lift = 0.0
    while True:
        factor = matrix.copy()
        diagonal = factor.ravel()[:: len(matrix) + 1]
        diagonal += shift + lift * diagonal if lift else shift
        if cholesky(factor):
            return factor
        lift = 10 * (lift or float(np.finfo(matrix.dtype).eps))  # rounding made it indefinite


def _least_eigenvalue(factor: np.ndarray) -> float:
    """Estimate that of UᵀU, from above, by inverse iteration."""
    solve = spotrs if factor.dtype == np.float32 else dpotrs
    vector = np.cos(np.arange(len(factor)) ** 2).astype(factor.dtype) / factor.diagonal()
    for _ in range(6):
        vector = solve(factor.T, vector / np.sqrt(vector @ vector), lower=True)[0]
    return 1 / float(np.linalg.norm(vector))


def _running_sum(terms: np.ndarray) -> np.ndarray:
    """Sum the first 0, 1, 2, … terms along the last axis."""
    sums = np.zeros((*terms.shape[:-1], terms.shape[-1] + 1))
    np.cumsum(terms, axis=-1, out=sums[..., 1:])
    return sums
