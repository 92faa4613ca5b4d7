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
    p = len(support)
    rows, columns = np.nonzero(np.tril(support))
    factor = sparse.csr_array((random.standard_normal(len(rows)), (rows, columns)), (p, p))
    diagonal = np.sqrt(random.chisquare(df + np.bincount(rows, minlength=p)))
    factor += sparse.diags_array(diagonal)
    return (factor.T @ factor).toarray()


def draw_by_gibbs(support: np.ndarray, df: float, random: np.random.RandomState) -> np.ndarray:
    """Draw for any graph, by redrawing each gene's row given all the others."""
    p = len(support)
    precision = np.diag(random.chisquare(df + support.sum(axis=1)))
    covariance = np.diag(1 / precision.diagonal())
    for _ in range(_SWEEPS):
        for start in range(0, p, _RUN):
            genes = range(start, min(start + _RUN, p))
            # The covariance so far is `covariance + signed.T @ pending`.
            pending = np.zeros((2 * len(genes), p))
            signs = np.tile([-1.0, 1.0], len(genes))[:, None]
            for step, gene in enumerate(genes):
                members = np.flatnonzero(support[gene])
                wanted = np.append(members, gene)
                rows = covariance[wanted] + (signs * pending[:, wanted]).T @ pending
                removed = rows[-1] / np.sqrt(rows[-1, gene])
                # Rows of the inverse of the precision matrix without this gene.
                rest = rows[:-1] - np.outer(removed[members], removed)
                normal, schur = (random.standard_normal(len(members)), random.chisquare(df))
                links = normal
                if len(members):
                    factor = np.linalg.cholesky(rest[:, members])
                    links = solve_triangular(factor.T, normal, check_finite=False)
                precision[gene, members] = precision[members, gene] = links
                precision[gene, gene] = schur + normal @ normal
                added = links @ rest
                added[gene] = -1
                pending[2 * step : 2 * step + 2] = removed, added / np.sqrt(schur)
            covariance += (signs * pending).T @ pending
    return precision
