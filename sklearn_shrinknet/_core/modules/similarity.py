"""The similarity of two genes: their correlation after regularised whitening."""

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from ..blocks import split
from .labels import module_sizes, module_sums

#: Principal components with a smaller variance than the ridge are hardly shrunk. With a lower
#: limit, whitening would remove the modules of a small panel, which are its leading components.
_MIN_RIDGE = 3
#: The null distribution is estimated from the pairs between two sets of at most so many genes.
_SAMPLED_GENES = 300
#: The null standard deviation is at most this times 1/√n. More means that most pairs are related.
_MAX_DEVIATION = 1.3


def whiten(unit_profiles: np.ndarray, n_samples: int, strength: float = 1) -> np.ndarray:
    """Return a row of length 1 for each gene, whose inner products are the similarities.

    A principal component of variance λ counts as λ / (λ + ridge). Two genes are thus similar if
    they agree in many components, and not merely in the leading one.
    """
    n_genes, rank = unit_profiles.shape
    ridge = max(n_genes / n_samples, _MIN_RIDGE) / strength
    root = cholesky(unit_profiles.T @ unit_profiles + ridge * np.eye(rank), lower=True)
    whitened = solve_triangular(root, unit_profiles.T, lower=True).T
    return np.ascontiguousarray(whitened / np.linalg.norm(whitened, axis=1, keepdims=True))


def null_deviation(whitened: np.ndarray, n_samples: int) -> float:
    """Return the standard deviation of the similarity of unrelated genes, on Fisher's scale."""
    step = 2 * -(-len(whitened) // (2 * _SAMPLED_GENES))
    similarities = whitened[::step] @ whitened[step // 2 :: step].T
    deviation = np.median(np.abs(similarities - np.median(similarities)))
    measured = 1.4826 * np.arctanh(min(deviation, 0.99))
    return min(float(measured), _MAX_DEVIATION / np.sqrt(n_samples))


def inner_products(
    left: np.ndarray, right: np.ndarray, left_rows: np.ndarray, right_rows: np.ndarray
) -> np.ndarray:
    """Return the inner product of each listed pair of rows."""
    products = np.empty(len(left_rows))
    for block in split(len(left_rows), left.shape[1]):
        products[block] = np.einsum("er,er->e", left[left_rows[block]], right[right_rows[block]])
    return products


def mean_correlations(unit_profiles: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Return the mean correlation of the pairs in each module."""
    sizes = module_sizes(labels)
    squares = np.sum(module_sums(labels, unit_profiles) ** 2, axis=1)
    return (squares - sizes) / (sizes * (sizes - 1))
