"""The exact lasso path of a gene on all the others, scored by EBIC."""

from dataclasses import dataclass

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import lars_path

from .._warnings import warnings_ignored

#: The path ends at this fraction of its first penalty, as in glmnet on wide data.
_PATH_END = 0.01


@dataclass(frozen=True)
class GeneLasso:
    alpha: float  # the penalty with the least EBIC
    neighbours: np.ndarray  # the genes with a coefficient there
    entry: np.ndarray  # (n_genes,): the penalty at which each gene enters


def gene_lasso(unit_profiles: np.ndarray, gene: int, n_samples: int, gamma: float) -> GeneLasso:
    """Follow one gene's path. Penalties are those of ``Lasso`` on standardised data."""
    n_genes, rank = unit_profiles.shape
    others = np.delete(np.arange(n_genes), gene)
    # `lars_path` divides by the number of rows, so give the columns that mean square.
    X = unit_profiles[others].T * np.sqrt(rank)
    y = unit_profiles[gene] * np.sqrt(rank)
    last_alpha = _PATH_END * np.abs(y @ X).max() / rank
    with warnings_ignored(ConvergenceWarning, module="sklearn"):  # it drops collinear genes
        alphas, _, path = lars_path(X, y, method="lasso", alpha_min=last_alpha, max_iter=8 * rank)

    active = np.abs(path) > 1e-12  # a gene that leaves keeps a rounding error
    sizes = active.sum(axis=0)
    residuals = y[:, None] - X @ path
    mean_squares = np.maximum((residuals**2).mean(axis=0), 1e-12)
    coefficient_cost = np.log(n_samples) + 2 * gamma * np.log(n_genes - 1)
    ebic = n_samples * np.log(mean_squares) + sizes * coefficient_cost
    # Towards a saturated model the residual vanishes, and any BIC would choose it.
    ebic[2 * sizes > n_samples] = np.inf
    best = int(np.argmin(ebic))

    # A gene enters at the step before its first coefficient. One that never does is ranked by
    # its correlation with the last residuals.
    entered_at = alphas[active.argmax(axis=1) - 1]
    waiting = np.minimum(np.abs(residuals[:, -1] @ X) / rank, alphas[-1])
    entry = np.zeros(n_genes)
    entry[others] = np.where(active.any(axis=1), entered_at, waiting)
    neighbours = others[active[:, best]]
    return GeneLasso(float(alphas[best]), neighbours, entry)
