"""Draws from the G-Wishart distribution with identity scale.

Its density is proportional to det(K)^((df − 2)/2) exp(−tr(K)/2), on the positive
definite matrices that are zero off the graph.
"""

import numpy as np
from scipy import sparse
from scipy.linalg import solve_triangular

_SWEEPS = 30

#: Genes whose changes to the covariance are applied in one matrix product.
_RUN = 32


def draw_decomposable(support: np.ndarray, df: float, random: np.random.RandomState) -> np.ndarray:
    """Draw exactly, for a graph in which each gene's earlier neighbours form a clique.

    The Cholesky factor then has the graph's pattern, and independent entries.
    """
    rows, columns = np.nonzero(np.tril(support))
    links = random.standard_normal(len(rows))
    factor = sparse.csr_array((links, (rows, columns)), shape=support.shape)
    n_earlier = np.bincount(rows, minlength=len(support))
    diagonal = np.sqrt(random.chisquare(df + n_earlier))
    factor += sparse.diags_array(diagonal)
    return (factor.T @ factor).toarray()


def draw_by_gibbs(support: np.ndarray, df: float, random: np.random.RandomState) -> np.ndarray:
    """Draw for any graph, by redrawing each gene's row given all the others."""
    n_genes = len(support)
    precision = np.diag(random.chisquare(df + support.sum(axis=1)))
    covariance = np.diag(1 / precision.diagonal())
    for _ in range(_SWEEPS):
        for start in range(0, n_genes, _RUN):
            genes = range(start, min(start + _RUN, n_genes))
            _redraw(genes, precision, covariance, support, df, random)
    return precision


def _redraw(
    genes: range,
    precision: np.ndarray,
    covariance: np.ndarray,
    support: np.ndarray,
    df: float,
    random: np.random.RandomState,
) -> None:
    """Redraw some rows of ``precision``, and keep ``covariance`` its inverse, both in place."""
    # Each gene takes one outer product from the covariance, and adds another. Until the end,
    # the true covariance is `covariance + (signs * pending).T @ pending`.
    pending = np.zeros((2 * len(genes), len(support)))
    signs = np.tile([-1.0, 1.0], len(genes))[:, None]
    for step, gene in enumerate(genes):
        neighbours = np.flatnonzero(support[gene])
        wanted = np.append(neighbours, gene)
        rows = covariance[wanted] + (signs * pending[:, wanted]).T @ pending
        own_row = rows[-1]
        removed = own_row / np.sqrt(own_row[gene])
        # Rows of the inverse of the precision matrix without this gene.
        rest = rows[:-1] - np.outer(removed[neighbours], removed)

        normal = random.standard_normal(len(neighbours))
        schur = random.chisquare(df)
        links = normal
        if len(neighbours):
            factor = np.linalg.cholesky(rest[:, neighbours])
            links = solve_triangular(factor.T, normal, check_finite=False)
        precision[gene, neighbours] = links
        precision[neighbours, gene] = links
        precision[gene, gene] = schur + normal @ normal

        added = links @ rest
        added[gene] = -1
        pending[2 * step] = removed
        pending[2 * step + 1] = added / np.sqrt(schur)
    covariance += (signs * pending).T @ pending
