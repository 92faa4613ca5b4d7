"""The lower bounds of a gene's nested models, which add one covariate at a time.

Step: the factors BF′ of equation (2.16). Each is the increment of the bound from one model to the
next.
Identity: at a fixed λ, one Cholesky factor of XᵀX + λI gives log det and Q of all its leading
submatrices, as running sums. Models with more covariates than samples use the n × n matrix
XXᵀ + λI instead. Both are smooth in λ, so a few Chebyshev nodes give them on the whole grid.
Gain: a few factorisations for each gene, instead of p − 1 runs of Algorithm 1.
"""

from functools import partial

import numpy as np
from scipy.linalg.lapack import dpotrs, spotrs

from ..paper.bayes_factors import data_term, prior_term
from .interpolation import interpolation
from .lapack import cholesky, solve_transposed
from .penalty_grid import ERROR, FEWEST_POINTS, maximum, on_grid, tabulate

#: Added to the diagonal of XᵀX, relatively, so that it stays definite after rounding; and of XXᵀ.
_JITTER = 1e-13
_OUTER_JITTER = 1e-9
#: The error allowed in a coarse interpolation.
_COARSE_ERROR = 1e-2
#: A coarse result uses single precision while every pivot keeps this share of its diagonal entry.
_WELL_CONDITIONED = 1e-3
#: The fewest covariates that are added to XXᵀ in one update; twice as many in single precision.
_RUN = 96

#: Only a gene's first few models have a λ near the prior mean 1/n. So where there are many,
#: those are computed separately. The rest then need fewer nodes, and only single precision.
_FEW_COVARIATES = 48
_MANY_COVARIATES = 250
#: Their λ is sought above this many times the prior mean, and this share of a gene's square.
_LATER_LOWEST = 4
_LEAST_SHARE = 1e-5


def nested_increments(
    profiles: np.ndarray,
    orders: np.ndarray,
    genes: np.ndarray,
    n_samples: int,
    penalties: np.ndarray,
    floor: float,
    coarse: bool = False,
) -> np.ndarray:
    """Return the increment of each gene's bound with each covariate, without the size terms.

    Row i of ``orders`` lists the covariates of ``genes[i]``. No Gram matrix of these has an
    eigenvalue below ``floor``. ``coarse`` increments are several times quicker, and accurate enough
    to count their signs among thousands.
    """
    rank = profiles.shape[1]
    # This many models are found from XᵀX, and the wider ones from XXᵀ.
    n_narrow = min(orders.shape[1], rank + rank // (4 if coarse else 2) + 32)
    singles = profiles.astype(np.float32) if coarse else None
    longest = np.einsum("jr,jr->j", profiles, profiles).max()
    columns = profiles
    later = None
    if singles is not None and floor > _WELL_CONDITIONED * longest:
        columns = singles
    elif singles is not None and n_narrow >= _MANY_COVARIATES:
        higher = penalties[penalties > max(_LATER_LOWEST / n_samples, _LEAST_SHARE * longest)]
        later = _later_curves(singles, orders[:, :n_narrow], genes, n_samples, higher, floor)

    increments = np.empty(orders.shape)
    n_first = n_narrow if later is None else _FEW_COVARIATES
    data_terms = partial(_data_terms, columns, orders[:, :n_first], genes, n_samples)
    curves, grid = tabulate(
        data_terms, n_samples, penalties, floor, _COARSE_ERROR if coarse else ERROR
    )
    increments[:, :n_first] = np.diff(maximum(curves))
    if later is not None:
        curves = later
        increments[:, n_first:n_narrow] = np.diff(maximum(curves))

    if n_narrow < orders.shape[1]:
        # All grids end at the same λ. Where the whole one was needed, λ may move fast.
        best = penalties[curves[:, -1].argmax(axis=1) - curves.shape[2]]
        wide = _WideModels(profiles, None if grid is penalties else singles, n_samples, grid)
        for row, gene in enumerate(genes):
            increments[row, n_narrow:] = wide.increments(gene, orders[row], n_narrow, best[row])
    return increments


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
    data_terms = partial(_data_terms, singles, orders, genes, n_samples)
    curves = on_grid(data_terms, n_samples, grid, floor, 3 * _COARSE_ERROR)[:, _FEW_COVARIATES:]
    return curves if curves.argmax(axis=2).all() else None


def _data_terms(
    profiles: np.ndarray, orders: np.ndarray, genes: np.ndarray, n_samples: int, nodes: np.ndarray
) -> np.ndarray:
    """Return g by gene, node and size, from factors of XᵀX + λI, bordered by y."""
    members = np.column_stack([orders, genes])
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
            factor = _shifted_factor(gram, shift)
            pivots[gene, node] = factor.diagonal()
            borders[gene, node] = factor[:, -1]

    residuals = squares[:, -1:, None] - _running_sum(borders[:, :, :-1] ** 2)
    return data_term(_running_sum(np.log(pivots[:, :, :-1])), residuals, n_samples)


class _WideModels:
    """A gene's models with more covariates than samples, from M = XXᵀ + λI.

    The result is coarse if ``singles``, the profiles in single precision, are given.
    """

    def __init__(
        self, profiles: np.ndarray, singles: np.ndarray | None, n_samples: int, grid: np.ndarray
    ) -> None:
        self._profiles = profiles
        self._singles = singles
        self._n_samples = n_samples
        self._grid = grid

    def increments(self, gene: int, order: np.ndarray, start: int, best: float) -> np.ndarray:
        """Return the increments for ``order[start:]``, given the previous model's ``best`` λ."""
        increments = []
        profiles, outer, factor = self._begin(order[:start])
        while True:
            # M moves away from singularity, so that each stage needs fewer nodes.
            nodes, to_grid = self._nodes(factor, best)
            stop = len(order) if len(nodes) == 1 else start + max(start, 4 * _RUN)
            is_last = stop >= len(order)
            logs = _add(outer, profiles, order[start:stop], gene, nodes, is_last)
            curves = self._curves(*(logs.swapaxes(1, 2) @ to_grid))
            increments.append(np.diff(maximum(curves)))
            if is_last:
                return np.concatenate(increments)
            best = self._grid.item(curves[-1].argmax())
            start = stop
            profiles, outer, factor = self._resume(outer)

    def _begin(self, covariates: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the profiles and XXᵀ, in the precision that they need, and a factor of M."""
        if self._singles is not None:
            columns = self._singles[covariates]
            profiles, outer, factor = self._resume(columns.T @ columns)
            if profiles is self._singles:
                return profiles, outer, factor
        columns = self._profiles[covariates]
        return self._resume(columns.T @ columns)

    def _resume(self, outer: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return what `_begin` does. A coarse result moves to single precision once it can."""
        factor = _shifted_factor(outer, _jitter(outer) + self._grid[0])
        is_well_conditioned = np.all(factor.diagonal() ** 2 > _WELL_CONDITIONED * outer.diagonal())
        profiles = self._profiles
        if self._singles is not None and is_well_conditioned:
            profiles = self._singles
        return profiles, outer.astype(profiles.dtype, copy=False), factor

    def _nodes(self, factor: np.ndarray, best: float) -> tuple[np.ndarray, np.ndarray]:
        """Choose the nodes in λ. Coarse ones cover only the ``best`` λ, which moves slowly."""
        floor = max(_least_eigenvalue(factor) / 2 - self._grid[0], 0)
        if self._singles is None:
            return interpolation(self._grid, floor, ERROR)
        return interpolation(self._grid, floor, _COARSE_ERROR, (best / 2, 3 * best))

    def _curves(self, half_log_dets: np.ndarray, log_totals: np.ndarray) -> np.ndarray:
        """Return f on the grid, without its size term."""
        rank = self._profiles.shape[1]
        residuals = self._grid * np.exp(log_totals)
        shared = prior_term(self._grid, self._n_samples) + rank / 2 * np.log(self._grid)
        return shared + data_term(half_log_dets, residuals, self._n_samples)


def _add(
    outer: np.ndarray,
    profiles: np.ndarray,
    added: np.ndarray,
    gene: int,
    nodes: np.ndarray,
    is_last: bool,
) -> np.ndarray:
    """Return ½ log det M and log(Q / λ) by node and size. Update ``outer``, unless it ``is_last``.

    With M = UᵀU and Z = U⁻ᵀ(x₁ … xₘ), the factor of I + ZᵀZ gives the next m models.
    """
    jitter = _jitter(outer)
    firsts = np.empty((2, len(nodes), 1))
    steps = np.empty((2, len(nodes), len(added)))
    fewest = 2 * _RUN if outer.dtype == np.float32 else _RUN
    length = max(fewest, len(outer) // 2)
    for start in range(0, len(added), length):
        run = slice(start, start + length)
        rows = profiles[np.append(added[run], gene)]
        for node, penalty in enumerate(nodes):
            factor = _shifted_factor(outer, jitter + penalty)
            solved = rows.T.copy()
            solve_transposed(factor, solved)
            inner = solved.T @ solved
            total = inner.item(-1)
            if not start:
                firsts[0, node] = np.log(factor.diagonal(), dtype=float).sum()
                firsts[1, node] = np.log(total)
            inner[-1, -1] *= 2  # not used, and must not stop the factorisation
            factor = _shifted_factor(inner, 1)
            totals = np.maximum(total - _running_sum(factor[:-1, -1] ** 2), _JITTER * total)
            steps[0, node, run] = np.log(factor.diagonal()[:-1], dtype=float)
            steps[1, node, run] = np.log(totals[1:] / totals[:-1])
        if run.stop < len(added) or not is_last:
            outer += rows[:-1].T @ rows[:-1]
    return firsts + _running_sum(steps)


def _jitter(outer: np.ndarray) -> np.ndarray:
    return _OUTER_JITTER * outer.diagonal() + _JITTER * outer.diagonal().max()


def _least_eigenvalue(factor: np.ndarray) -> float:
    """Estimate the least eigenvalue of UᵀU, from above, by inverse iteration."""
    solve = spotrs if factor.dtype == np.float32 else dpotrs
    vector = np.cos(np.arange(len(factor)) ** 2).astype(factor.dtype) / factor.diagonal()
    for _ in range(6):
        vector = solve(factor.T, vector / np.sqrt(vector @ vector), lower=True)[0]
    return 1 / float(np.linalg.norm(vector))


def _shifted_factor(matrix: np.ndarray, shift: float | np.ndarray) -> np.ndarray:
    """Factor a matrix with a ``shift`` of its diagonal. The factor is the upper triangle."""
    jitter = 0.0
    while True:
        factor = matrix.copy()
        diagonal = factor.ravel()[:: len(matrix) + 1]
        diagonal += shift + jitter * diagonal if jitter else shift
        if cholesky(factor):
            return factor
        jitter = 10 * (jitter or float(np.finfo(matrix.dtype).eps))  # rounding made it indefinite


def _running_sum(terms: np.ndarray) -> np.ndarray:
    """Sum the first 0, 1, 2, … terms along the last axis."""
    sums = np.zeros((*terms.shape[:-1], terms.shape[-1] + 1))
    np.cumsum(terms, axis=-1, dtype=float, out=sums[..., 1:])
    return sums
