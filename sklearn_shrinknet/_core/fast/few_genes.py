"""The lower bounds of nested models, where the genes are few enough to invert their Gram matrix.

Step: the factors BF′ of equation (2.16), in place of `nested_models`.
Identity: a large model is described more briefly by the genes that it lacks. With A = YᵀY + λI,
S for a model's covariates, and C for the other genes, which include the response,

    det A_SS = det A · det (A⁻¹)_CC,  and  Q + λ is the response's entry of ((A⁻¹)_CC)⁻¹.

A⁻¹ serves every response. So two Cholesky factors of half the size do the work of a whole one.
Gain: without it, a fit of 100 to 200 genes takes 1.1 to 1.2 times as long.
"""

from functools import partial

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotri

from ..paper.bayes_factors import data_term
from ..spectrum import Spectrum
from .gram_matrices import diagonals
from .interpolation import interpolation
from .penalty_grid import ERROR, maxima_from_two_nodes, maximum, tabulate

#: With more, the matrices for all λ fall out of the cache.
_MOST_GENES = 256
#: A's least eigenvalue must reach this share of its diagonal, or A⁻¹ loses too many digits.
_WELL_CONDITIONED = 1e-8


def are_few(spectrum: Spectrum, least_eigenvalue: float) -> bool:
    """Tell whether `increments_among_few` applies, given a lower bound on A's eigenvalues."""
    most = min(max(2 * spectrum.rank + 64, 100), _MOST_GENES)  # beyond, XXᵀ is quicker
    well_conditioned = least_eigenvalue > _WELL_CONDITIONED * spectrum.squares.max()
    return spectrum.n_genes <= most and well_conditioned


def increments_among_few(
    profiles: np.ndarray,
    orders: np.ndarray,
    genes: np.ndarray,
    n_samples: int,
    penalties: np.ndarray,
    floor: float,
) -> np.ndarray:
    """Return what `nested_increments` does. Each row of ``orders`` must list all other genes."""
    data_terms = partial(
        _data_terms, profiles @ profiles.T, np.column_stack([orders, genes]), n_samples
    )
    nodes = interpolation(penalties, floor, ERROR)[0]
    if len(nodes) == 2:  # samples far outnumber genes
        return np.diff(
            maxima_from_two_nodes(data_terms(nodes), nodes, n_samples, penalties[0], floor)
        )
    return np.diff(maximum(tabulate(data_terms, n_samples, penalties, floor, ERROR)[0]))


def _data_terms(
    gram: np.ndarray, members: np.ndarray, n_samples: int, nodes: np.ndarray
) -> np.ndarray:
    """Return g by response (the last of a row of ``members``), node and size."""
    p = len(gram)
    middle = len(gram) // 2
    matrices = np.tile(gram, (len(nodes), 1, 1))
    diagonals(matrices)[:] += nodes[:, None]
    early, residuals = _eliminate(matrices, members[:, [*range(middle - 1), -1]])

    whole = np.log(diagonals(_factor(matrices))).sum(axis=1, keepdims=True)
    for matrix in matrices:
        dpotri(matrix.T, lower=True, overwrite_c=True)
    matrices = np.where(np.tri(p, dtype=bool), matrices.swapaxes(1, 2), matrices)
    late, left = _eliminate(matrices, members[:, [*range(p - 2, middle - 1, -1), -1]])
    late += whole + np.log(left) / 2

    half_log_dets = np.concatenate([early, late[..., ::-1]], axis=-1)
    residuals = np.concatenate([residuals, 1 / left[..., ::-1]], axis=-1) - nodes[:, None]
    return data_term(half_log_dets, residuals, n_samples)


def _eliminate(matrices: np.ndarray, members: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return ½ log det of the first 0, 1, … members, and the last one's Schur complement."""
    pivots, borders = np.empty((2, len(members), len(matrices), members.shape[1]))
    for row, genes in enumerate(members):
        factors = _factor(matrices.take(genes, axis=1).take(genes, axis=2))
        pivots[row] = factors.diagonal(0, 1, 2)
        borders[row] = factors[:, :, -1]
    logs = np.log(pivots)
    return logs.cumsum(axis=-1) - logs, (borders[..., ::-1] ** 2).cumsum(axis=-1)[..., ::-1]


def _factor(matrices: np.ndarray) -> np.ndarray:
    """Overwrite the upper triangles with Cholesky factors."""
    for matrix in matrices.swapaxes(1, 2):
        if dpotrf(matrix, True, False, True)[1]:  # lower by columns, not cleaned, overwritten
            raise np.linalg.LinAlgError("Rounding has made a Gram matrix indefinite.")
    return matrices
