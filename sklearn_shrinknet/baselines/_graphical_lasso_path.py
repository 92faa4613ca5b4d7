"""scikit-learn's graphical lasso along a path of penalties, scored by EBIC."""

from dataclasses import dataclass

import numpy as np
from sklearn.covariance import graphical_lasso
from sklearn.exceptions import ConvergenceWarning

from .._core.blocks import Advance, silent
from .._warnings import warnings_ignored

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
    n_genes = len(correlation)
    edge_cost = np.log(n_samples) + 4 * gamma * np.log(n_genes)
    # A pair enters when this, the gradient of the likelihood, reaches the penalty.
    pull = np.abs(correlation - np.eye(n_genes))
    largest = float(pull.max())
    penalties = largest * fractions if largest > 0 else np.empty(0)

    # The path starts from the empty graph.
    alphas = [largest]
    ebic = [float(n_samples * n_genes)]
    entry = np.zeros((n_genes, n_genes))
    best = np.zeros((n_genes, n_genes), dtype=bool)
    failures = 0
    for alpha in penalties:
        solution = _solve(correlation, alpha)
        advance(1)
        if solution is None:
            failures += 1
            if failures == _FAILURES_IN_A_ROW:
                break
            continue
        failures = 0
        covariance, precision = solution
        support = precision != 0
        np.fill_diagonal(support, False)

        # Between two penalties, the pull at the earlier one places the entry.
        new = support & (entry == 0)
        lowest = alpha * (1 + 1e-6 * np.tanh(np.abs(precision[new])))
        entry[new] = np.clip(pull[new], lowest, alphas[-1])
        pull = np.abs(correlation - covariance)

        _, log_determinant = np.linalg.slogdet(precision)
        misfit = np.sum(correlation * precision) - log_determinant
        criterion = n_samples * misfit + edge_cost * support.sum() / 2
        if criterion < min(ebic):
            best = support
        alphas.append(alpha)
        ebic.append(criterion)

    # The pairs that never entered are ranked by their pull at the end.
    entry = np.where(entry > 0, entry, np.minimum(pull, alphas[-1]))
    np.fill_diagonal(entry, 0)
    return LassoPath(np.array(alphas), np.array(ebic), np.maximum(entry, entry.T), best)


def _solve(correlation: np.ndarray, alpha: float) -> tuple[np.ndarray, np.ndarray] | None:
    """Return the covariance and the precision, or None if the solver breaks down."""
    with warnings_ignored(ConvergenceWarning, module="sklearn"), np.errstate(all="ignore"):
        try:
            covariance, precision = graphical_lasso(correlation, alpha, enet_tol=INNER_TOLERANCE)
            np.linalg.cholesky(precision)
        except (FloatingPointError, np.linalg.LinAlgError):
            return None
    return covariance, precision
