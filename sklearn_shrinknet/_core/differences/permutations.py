"""Test each gene, and the whole network, by permuting the samples between the groups.

With K the pooled precision matrix, the columns of U = YK are each gene's residuals on its
neighbours, and their correlations are the partial ones. Permuting the rows of U refits nothing.
"""

import numpy as np
from scipy import sparse

from ..blocks import Advance, map_blocks, silent, split
from .groups import Group, fisher_z, heterogeneity, pooled_values, unit_columns


def permutation_tests(
    groups: list[Group],
    precision: sparse.csr_array,
    support: np.ndarray,
    scores: np.ndarray,
    n_permutations: int,
    random: np.random.RandomState,
    n_jobs: int | None = None,
    advance: Advance = silent,
) -> tuple[np.ndarray, float]:
    """Return a p-value for each gene and one for the whole, given the pooled graph."""
    residuals = pooled_values(groups) @ precision
    residuals /= residuals.std(axis=0)
    pairs = _pairs_to_test(residuals, support, scores)
    labels = np.arange(len(groups)).repeat([len(group.values) for group in groups])
    # The groups' covariates cost degrees of freedom that a permuted group has not lost.
    freedom = np.array([group.n_samples - 3.0 for group in groups])
    observed = _statistics(residuals, *pairs, labels[None], freedom)
    shuffled = np.array([random.permutation(labels) for _ in range(n_permutations)])
    blocks = split(n_permutations, len(groups) * len(pairs[0]))
    tasks = [(residuals, *pairs, shuffled[block], np.bincount(labels) - 3.0) for block in blocks]
    statistics = [observed]
    for block in map_blocks(_statistics, tasks, n_jobs):
        statistics.append(block)
        advance(len(block))
    sums = np.vstack(statistics)
    totals = sums.sum(axis=1)
    return _pooled_p_values(sums), float(np.mean(totals >= totals[0] * (1 - 1e-12)))


def _pairs_to_test(
    residuals: np.ndarray, support: np.ndarray, scores: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Choose the pairs without looking at the groups, so that the permutations stay valid.

    They are the pooled edges, the best pair of a gene without one, and the pairs whose residuals
    are large in the same samples: that is all that pooling leaves of a reversed edge.
    """
    (n, p), tested = residuals.shape, support.copy()
    sizes = np.abs(residuals) / np.sqrt(
        (residuals**2).mean(axis=1, keepdims=True) if p >= 30 else 1
    )
    sizes = unit_columns(sizes - sizes.mean(axis=0))
    for genes in split(p, p):
        rows = np.arange(genes.start, genes.stop)
        own = rows[:, None] == np.arange(p)
        together = np.where(own | support[genes], 0, sizes[:, genes].T @ sizes)
        linked = together.max(axis=1) > np.sqrt(3 * np.log(p) / n)
        tested[rows[linked], together.argmax(axis=1)[linked]] = True
        lonely = ~support[genes].any(axis=1)
        tested[rows[lonely], np.where(own, -np.inf, scores[genes]).argmax(axis=1)[lonely]] = True
    first, second = np.nonzero(np.triu(tested | tested.T))
    return first, second


def _statistics(
    residuals: np.ndarray,
    first: np.ndarray,
    second: np.ndarray,
    labels: np.ndarray,
    freedom: np.ndarray,
) -> np.ndarray:
    """For each row of ``labels`` and each gene, sum the χ² of its pairs."""
    members = (labels == np.arange(len(freedom))[:, None, None]).astype(float)
    members /= members.sum(axis=2, keepdims=True)
    means = members @ residuals
    spreads = np.sqrt(np.maximum(members @ residuals**2 - means**2, 1e-12))
    sums = np.zeros((residuals.shape[1], len(labels)))
    for part in split(len(first), len(residuals)):
        i, j = first[part], second[part]
        covariances = members @ (residuals[:, i] * residuals[:, j]) - means[..., i] * means[..., j]
        chi_squared = heterogeneity(
            fisher_z(covariances / (spreads[..., i] * spreads[..., j])), freedom[:, None, None]
        )
        ends = (np.ones(2 * len(i)), (np.append(i, j), np.tile(np.arange(len(i)), 2)))
        sums += sparse.csr_array(ends, shape=(len(sums), len(i))) @ chi_squared.T
    return sums.T


def _pooled_p_values(sums: np.ndarray) -> np.ndarray:
    """Compare each gene's first row with the other rows of all the genes.

    A gene's own permutations could give no p-value below 1/1000, which among thousands of genes
    is no discovery. Cube roots of sums of χ² are close to normal, so once they are standardised
    the genes can share one null distribution, with as many times more values as there are genes.
    """
    roots = np.cbrt(sums)
    roots = (roots - roots[1:].mean(axis=0)) / np.maximum(roots[1:].std(axis=0), 1e-12)
    null = np.sort(roots[1:], axis=None)
    return (1 + len(null) - np.searchsorted(null, roots[0] - 1e-9)) / (1 + len(null))
