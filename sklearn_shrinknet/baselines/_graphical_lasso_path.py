"""scikit-learn's graphical lasso along a path of penalties, scored by EBIC."""

import warnings
from dataclasses import dataclass

import numpy as np
from sklearn.covariance import graphical_lasso
from sklearn.exceptions import ConvergenceWarning

from .._core.blocks import Advance, silent

#: With scikit-learn's 1e-4 the inner lassos are too rough for the outer loop to
#: converge, and it runs all its iterations.
INNER_TOLERANCE = 1e-8

_FAILURES_IN_A_ROW = 3


@dataclass(frozen=True)
class LassoPath:
    alphas: np.ndarray  # the penalties that solved, largest first
    ebic: np.ndarray  # at each of them
    entry: np.ndarray  # (n_genes, n_genes): the penalty at which a pair enters
    support: np.ndarray  # (n_genes, n_genes): the graph with the least EBIC


def graphical_lasso_path(
    correlation: np.ndarray,
    n_samples: int,
    fractions: np.ndarray,
    gamma: float,
    advance: Advance = silent,
) -> LassoPath:
    """Solve at falling ``fractions`` of the least penalty that gives an empty graph."""
    p = len(correlation)
    edge_cost = np.log(n_samples) + 4 * gamma * np.log(p)
    # A pair enters when this, the gradient of the likelihood, reaches the penalty.
    pull = np.abs(correlation - np.eye(p))
    alphas, ebic = [float(pull.max())], [float(n_samples * p)]
    entry, best = np.zeros((p, p)), np.zeros((p, p), dtype=bool)
    failures = 0
    for alpha in alphas[0] * fractions if alphas[0] > 0 else []:
        solution = _solve(correlation, alpha)
        advance(1)
        failures = failures + 1 if solution is None else 0
        if failures == _FAILURES_IN_A_ROW:
            break
        if solution is None:
            continue
        covariance, precision = solution
        support = (precision != 0) & ~np.eye(p, dtype=bool)
        # Between two penalties, the pull at the earlier one places the entry.
        new = support & (entry == 0)
        lowest = alpha * (1 + 1e-6 * np.tanh(np.abs(precision[new])))
        entry[new] = np.clip(pull[new], lowest, alphas[-1])
        pull = np.abs(correlation - covariance)

        misfit = np.sum(correlation * precision) - np.linalg.slogdet(precision)[1]
        criterion = n_samples * misfit + edge_cost * support.sum() / 2
        if criterion < min(ebic):
            best = support
        alphas.append(alpha)
        ebic.append(criterion)
    entry = np.where(entry > 0, entry, np.minimum(pull, alphas[-1]))
    np.fill_diagonal(entry, 0)
    return LassoPath(np.array(alphas), np.array(ebic), np.maximum(entry, entry.T), best)


def _solve(correlation: np.ndarray, alpha: float) -> tuple[np.ndarray, np.ndarray] | None:
    """Return the covariance and the precision, or None if the solver breaks down."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", ConvergenceWarning)
        try:
            covariance, precision = graphical_lasso(correlation, alpha, enet_tol=INNER_TOLERANCE)
            np.linalg.cholesky(precision)
        except (FloatingPointError, np.linalg.LinAlgError):
            return None
    return covariance, precision
