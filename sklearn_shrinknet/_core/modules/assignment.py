"""Assign each gene to the most similar module, or to none."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..blocks import split
from .labels import members_of, module_sums, module_weights, without_small
from .similarity import inner_products

#: In a module's centroid a gene is weighted by this power of its similarity, so that the centroid
#: stays with the core when peripheral genes join or leave.
_CORE_POWER = 3
#: A gene is specific to a module if, given that module, its correlation with any other is at
#: most this share of that with its own, or at most so many standard errors.
_OTHERS = 0.4
_OTHERS_STANDARD_ERRORS = 3.0
#: A module is isolated if this share of the genes that correlate best with it are specific to it.
_ISOLATED = 0.85
#: An unassigned gene joins a module if it correlates with it better than this share of its members.
_WEAKEST_MEMBERS = 0.25


@dataclass(frozen=True)
class Genes:
    """The genes' profiles, and the thresholds for joining a module."""

    unit_profiles: np.ndarray  # inner products are correlations
    whitened: np.ndarray  # inner products are similarities
    links: sparse.csr_array  # symmetric: the positive edges
    n_samples: int
    min_similarity: float  # with a module's centroid
    min_correlation: float  # with its mean, for a gene that is similar enough
    min_plain_correlation: float  # with its mean, for one that is not


def reassign(genes: Genes, labels: np.ndarray, n_rounds: int, min_size: int) -> np.ndarray:
    """Reassign all the genes at once, in each of several rounds."""
    weights = np.ones(len(labels))
    for _ in range(n_rounds):
        if labels.max() < 0:
            break
        by_similarity, similarities = _most_similar(genes, labels, weights)
        by_correlation = _assign_to_isolated_modules(genes, labels)
        labels = without_small(
            np.where(by_similarity >= 0, by_similarity, by_correlation), min_size
        )
        weights = np.maximum(similarities, genes.min_similarity) ** _CORE_POWER
    return labels


def _most_similar(
    genes: Genes, labels: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Choose for each gene among the modules that it has an edge to; return its similarity too."""
    ones = np.ones(len(labels))
    gene, module = (genes.links @ module_weights(labels, ones).T).nonzero()
    similarity = _cosines(genes.whitened, labels, weights, gene, module)
    similar = similarity > genes.min_similarity
    gene = gene[similar]
    module = module[similar]
    similarity = similarity[similar]
    correlated = _cosines(genes.unit_profiles, labels, ones, gene, module) > genes.min_correlation
    gene = gene[correlated]
    module = module[correlated]
    similarity = similarity[correlated]

    order = np.lexsort((module, -similarity, gene))
    best = order[np.unique(gene[order], return_index=True)[1]]
    chosen = np.full(len(labels), -1)
    chosen[gene[best]] = module[best]
    similarities = np.zeros(len(labels))
    similarities[gene[best]] = similarity[best]
    return chosen, similarities


def _cosines(
    rows: np.ndarray, labels: np.ndarray, weights: np.ndarray, gene: np.ndarray, module: np.ndarray
) -> np.ndarray:
    """Return each listed gene's cosine with a module's weighted sum, from which it is left out."""
    centroids = module_weights(labels, weights) @ rows
    products = inner_products(rows, centroids, gene, module)
    squares = np.sum(centroids**2, axis=1)[module]
    own_weight = np.where(labels[gene] == module, weights[gene], 0)
    return _leaving_out(products, squares, own_weight)


def _leaving_out(
    products: np.ndarray, squares: np.ndarray, weight: np.ndarray | float
) -> np.ndarray:
    """Turn a unit row's product with a sum into its cosine with the sum less its own part."""
    remaining = squares - 2 * weight * products + weight**2
    return (products - weight) / np.sqrt(np.maximum(remaining, 1e-24))


def _assign_to_isolated_modules(genes: Genes, labels: np.ndarray) -> np.ndarray:
    """Assign genes to the isolated modules, by plain correlation.

    A large module is itself a leading component, which whitening shrinks, so it loses its weaker
    genes. If its genes correlate with no other module, whitening is not needed.
    """
    means = module_sums(labels, genes.unit_profiles)
    means /= _lengths(means)[:, None]
    between = means @ means.T
    best = np.empty(len(labels), dtype=int)
    highest = np.empty(len(labels))
    remainder = np.empty(len(labels))
    for block, correlations in _correlations(genes.unit_profiles, labels):
        best[block] = correlations.argmax(axis=1)
        highest[block] = correlations.max(axis=1)
        unexplained = correlations - highest[block, None] * between[best[block]]
        remainder[block] = np.abs(unexplained).max(axis=1)

    correlated = highest > genes.min_plain_correlation
    standard_error = np.sqrt(np.maximum(1 - highest**2, 0) / genes.n_samples)
    specific = correlated & (
        remainder < np.maximum(_OTHERS * highest, _OTHERS_STANDARD_ERRORS * standard_error)
    )
    n_correlated = np.bincount(best[correlated], minlength=len(means))
    n_specific = np.bincount(best[specific], minlength=len(means))
    is_isolated = n_specific >= _ISOLATED * n_correlated
    return np.where(correlated & is_isolated[best], best, -1)


def extend_modules(genes: Genes, labels: np.ndarray) -> np.ndarray:
    """Add the unassigned genes that correlate with a module as well as its members do.

    The central genes of a broad programme correlate with each of its modules, and so are not
    especially similar to any one of them after whitening.
    """
    if labels.max() < 0:
        return labels
    best = np.empty(len(labels), dtype=int)
    closeness = np.empty(len(labels))
    for block, correlations in _correlations(genes.unit_profiles, labels):
        best[block] = np.where(labels[block] >= 0, labels[block], correlations.argmax(axis=1))
        closeness[block] = correlations[np.arange(len(correlations)), best[block]]
    thresholds = [
        np.quantile(closeness[members], _WEAKEST_MEMBERS) for members in members_of(labels)
    ]
    joins = closeness > np.maximum(thresholds, genes.min_plain_correlation)[best]
    return np.where(joins, best, labels)


def _correlations(
    unit_profiles: np.ndarray, labels: np.ndarray
) -> Iterator[tuple[slice, np.ndarray]]:
    """Yield genes × modules, block by block. A gene is left out of its own module's mean."""
    sums = module_sums(labels, unit_profiles)
    lengths = _lengths(sums)
    for block in split(len(labels), len(sums)):
        products = unit_profiles[block] @ sums.T
        correlations = products / lengths
        inside = np.flatnonzero(labels[block] >= 0)
        own = labels[block][inside]
        correlations[inside, own] = _leaving_out(products[inside, own], lengths[own] ** 2, 1.0)
        yield block, correlations


def _lengths(rows: np.ndarray) -> np.ndarray:
    return np.maximum(np.linalg.norm(rows, axis=1), 1e-12)
