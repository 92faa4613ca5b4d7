"""Give each gene to the module that it follows, or to none."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..blocks import split
from .labels import members_of, module_sums, module_weights, without_small
from .merging import inner_products

#: In a module's centre a gene counts as this power of its likeness, so that the centre stays
#: with the core, whichever genes come and go at the rim.
_CORE_POWER = 3
#: A gene follows one module alone if, given that one, its correlation with any other is at
#: most this share of that with its own, or at most so many standard deviations of chance.
_OTHERS = 0.4
_OTHERS_BY_CHANCE = 3.0
#: A module stands apart if this share of the genes that follow it follow it alone.
_APART = 0.85
#: A gene outside is adopted if it follows a module better than this share of its members do.
_WEAKEST_MEMBERS = 0.25


@dataclass(frozen=True)
class Genes:
    """The genes, and what a module asks of them."""

    unit_profiles: np.ndarray  # inner products are correlations
    whitened: np.ndarray  # inner products are likenesses
    links: sparse.csr_array  # symmetric: the positive edges
    n_samples: int
    min_likeness: float  # with a module's centre
    min_correlation: float  # with its mean, for a gene that is alike enough
    clear_correlation: float  # with its mean, for one that is not


def reassign(genes: Genes, labels: np.ndarray, n_rounds: int, min_size: int) -> np.ndarray:
    """Move all the genes at once, several times over."""
    weights = np.ones(len(labels))
    for _ in range(n_rounds):
        if labels.max() < 0:
            break
        by_likeness, likenesses = _most_alike(genes, labels, weights)
        by_correlation = _followers_of_lone_modules(genes, labels)
        labels = without_small(np.where(by_likeness >= 0, by_likeness, by_correlation), min_size)
        weights = np.maximum(likenesses, genes.min_likeness) ** _CORE_POWER
    return labels


def _most_alike(
    genes: Genes, labels: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Choose for each gene among the modules that it has an edge to; return its likeness too."""
    ones = np.ones(len(labels))
    gene, module = (genes.links @ module_weights(labels, ones).T).nonzero()
    likeness = _cosines(genes.whitened, labels, weights, gene, module)
    alike = likeness > genes.min_likeness
    gene = gene[alike]
    module = module[alike]
    likeness = likeness[alike]
    correlated = _cosines(genes.unit_profiles, labels, ones, gene, module) > genes.min_correlation
    gene = gene[correlated]
    module = module[correlated]
    likeness = likeness[correlated]

    order = np.lexsort((module, -likeness, gene))
    best = order[np.unique(gene[order], return_index=True)[1]]
    chosen = np.full(len(labels), -1)
    chosen[gene[best]] = module[best]
    likenesses = np.zeros(len(labels))
    likenesses[gene[best]] = likeness[best]
    return chosen, likenesses


def _cosines(
    rows: np.ndarray, labels: np.ndarray, weights: np.ndarray, gene: np.ndarray, module: np.ndarray
) -> np.ndarray:
    """Return each listed gene's cosine with a module's weighted sum, from which it is left out."""
    centres = module_weights(labels, weights) @ rows
    products = inner_products(rows, centres, gene, module)
    squares = np.sum(centres**2, axis=1)[module]
    own_weight = np.where(labels[gene] == module, weights[gene], 0)
    return _leaving_out(products, squares, own_weight)


def _leaving_out(
    products: np.ndarray, squares: np.ndarray, weight: np.ndarray | float
) -> np.ndarray:
    """Turn a unit row's product with a sum into its cosine with the sum less its own part."""
    remaining = squares - 2 * weight * products + weight**2
    return (products - weight) / np.sqrt(np.maximum(remaining, 1e-24))


def _followers_of_lone_modules(genes: Genes, labels: np.ndarray) -> np.ndarray:
    """Give genes to the modules that stand apart, by plain correlation.

    A large module is itself a pattern that whitening damps, and loses its weaker genes. Where
    its genes follow nothing else, there is no pattern to damp, and their correlation can decide.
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

    follows = highest > genes.clear_correlation
    chance = np.sqrt(np.maximum(1 - highest**2, 0) / genes.n_samples)
    alone = follows & (remainder < np.maximum(_OTHERS * highest, _OTHERS_BY_CHANCE * chance))
    n_followers = np.bincount(best[follows], minlength=len(means))
    n_alone = np.bincount(best[alone], minlength=len(means))
    stands_apart = n_alone >= _APART * n_followers
    return np.where(follows & stands_apart[best], best, -1)


def adopt(genes: Genes, labels: np.ndarray) -> np.ndarray:
    """Take in the genes that correlate with a module as well as its members do.

    The genes at the heart of a broad programme share a little with each of its modules, and so
    are not especially like any.
    """
    if labels.max() < 0:
        return labels
    best = np.empty(len(labels), dtype=int)
    closeness = np.empty(len(labels))
    for block, correlations in _correlations(genes.unit_profiles, labels):
        best[block] = np.where(labels[block] >= 0, labels[block], correlations.argmax(axis=1))
        closeness[block] = correlations[np.arange(len(correlations)), best[block]]
    bars = [np.quantile(closeness[members], _WEAKEST_MEMBERS) for members in members_of(labels)]
    adopted = closeness > np.maximum(bars, genes.clear_correlation)[best]
    return np.where(adopted, best, labels)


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
