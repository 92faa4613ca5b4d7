"""Bayes factors along one gene's nested models, a covariate at a time.

At a fixed λ, one Cholesky factor gives log det and Q of a whole run of nested
models as running sums. Both are smooth in λ, so a few factors at Chebyshev nodes
give them on the whole grid.
"""

from functools import partial

import numpy as np

from .evidence import ERROR, FEWEST_POINTS, data_term, on_grid, peak, tabulate
from .running_factors import JITTER, ROUGH_ERROR, WELL_CONDITIONED, running_sum, shifted_factor
from .wide_models import WideModels

#: Only a gene's first few models have a λ near the prior mean 1/n. So where there are many,
#: those are found apart. The rest can then do with fewer nodes, and with single precision.
_FEW_COVARIATES = 48
_MANY_COVARIATES = 250
#: Their λ is sought above so many times the prior mean, and this share of a gene's square.
_LATER_LOWEST = 4
_LEAST_SHARE = 1e-5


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
    # So many models are found from XᵀX, and the wider ones from XXᵀ.
    n_narrow = min(orders.shape[1], rank + rank // (4 if rough else 2) + 32)
    singles = profiles.astype(np.float32) if rough else None
    longest = np.einsum("jr,jr->j", profiles, profiles).max()
    columns = profiles
    later = None
    if singles is not None and floor > WELL_CONDITIONED * longest:
        columns = singles
    elif singles is not None and n_narrow >= _MANY_COVARIATES:
        higher = penalties[penalties > max(_LATER_LOWEST / n_samples, _LEAST_SHARE * longest)]
        later = _later_curves(singles, orders[:, :n_narrow], genes, n_samples, higher, floor)

    gains = np.empty(orders.shape)
    n_first = n_narrow if later is None else _FEW_COVARIATES
    fits = partial(_fits, columns, orders[:, :n_first], genes, n_samples)
    curves, grid = tabulate(fits, n_samples, penalties, floor, ROUGH_ERROR if rough else ERROR)
    gains[:, :n_first] = np.diff(peak(curves))
    if later is not None:
        curves = later
        gains[:, n_first:n_narrow] = np.diff(peak(curves))

    if n_narrow < orders.shape[1]:
        # All grids end alike. Where the whole one was needed, λ may move fast.
        best = penalties[curves[:, -1].argmax(axis=1) - curves.shape[2]]
        wide = WideModels(profiles, None if grid is penalties else singles, n_samples, grid)
        for row, gene in enumerate(genes):
            gains[row, n_narrow:] = wide.gains(gene, orders[row], n_narrow, best[row])
    return gains


def _later_curves(
    singles: np.ndarray,
    orders: np.ndarray,
    genes: np.ndarray,
    n_samples: int,
    grid: np.ndarray,
    floor: float,
) -> np.ndarray | None:
    """Tabulate f past the first few covariates; None if a maximum may lie below the ``grid``."""
    if len(grid) < FEWEST_POINTS:
        return None
    fits = partial(_fits, singles, orders, genes, n_samples)
    curves = on_grid(fits, n_samples, grid, floor, 3 * ROUGH_ERROR)[:, _FEW_COVARIATES:]
    return curves if curves.argmax(axis=2).all() else None


def _fits(
    profiles: np.ndarray, orders: np.ndarray, genes: np.ndarray, n_samples: int, nodes: np.ndarray
) -> np.ndarray:
    """Return g by gene, node and size, from factors of XᵀX + λI, bordered by y."""
    members = np.column_stack([orders, genes])
    n_genes, width = members.shape
    pivots, borders = np.empty((2, n_genes, len(nodes), width))
    squares = np.einsum("jr,jr->j", profiles, profiles)[members]
    shifts = JITTER * squares[:, None] + nodes[:, None]
    shifts[:, :, -1] = squares[:, -1:]  # y's pivot is not used, and must not stop the factorisation
    whole = profiles @ profiles.T if width == len(profiles) and n_genes > 1 else None
    for gene, rows in enumerate(members):
        if whole is None:
            columns = profiles[rows]
            gram = columns @ columns.T
        else:
            gram = whole.take(rows, 0).take(rows, 1)
        for node, shift in enumerate(shifts[gene]):
            factor = shifted_factor(gram, shift)
            pivots[gene, node] = factor.diagonal()
            borders[gene, node] = factor[:, -1]

    residuals = squares[:, -1:, None] - running_sum(borders[:, :, :-1] ** 2)
    return data_term(running_sum(np.log(pivots[:, :, :-1])), residuals, n_samples)
