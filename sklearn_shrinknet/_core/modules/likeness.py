"""Measure how alike genes are, once the patterns that move most genes are damped."""

import numpy as np
from scipy.linalg import cholesky, solve_triangular

#: Patterns with less variance than so many genes have are hardly damped. With a lower limit
#: the modules of a small panel would themselves be damped away.
_LEAST_RIDGE = 3
#: Chance is measured on the pairs between two sets of at most so many genes.
_SAMPLED_GENES = 300
#: Where most pairs are related, their scatter is not chance: at most this times 1/√n is.
_MOST_SCATTER = 1.3


def whiten(unit_profiles: np.ndarray, n_samples: int, damping: float = 1) -> np.ndarray:
    """Return a row of length 1 for each gene, whose inner products are the likenesses.

    A principal component of variance λ counts as λ / (λ + ridge). Two genes are thus alike if
    they share many patterns, and not merely the strongest one.
    """
    n_genes, rank = unit_profiles.shape
    ridge = max(n_genes / n_samples, _LEAST_RIDGE) / damping
    root = cholesky(unit_profiles.T @ unit_profiles + ridge * np.eye(rank), lower=True)
    whitened = solve_triangular(root, unit_profiles.T, lower=True).T
    return np.ascontiguousarray(whitened / np.linalg.norm(whitened, axis=1, keepdims=True))


def chance_scatter(whitened: np.ndarray, n_samples: int) -> float:
    """Return the standard deviation of the likeness of unrelated genes, on Fisher's scale."""
    step = 2 * -(-len(whitened) // (2 * _SAMPLED_GENES))
    likenesses = whitened[::step] @ whitened[step // 2 :: step].T
    deviation = np.median(np.abs(likenesses - np.median(likenesses)))
    measured = 1.4826 * np.arctanh(min(deviation, 0.99))
    return min(float(measured), _MOST_SCATTER / np.sqrt(n_samples))
