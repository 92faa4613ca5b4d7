"""The strength of a pair: a ranking of the pairs for follow-up, which the paper does not have."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .blocks import split
from .pairs import round_scores
from .triangle import Scores

#: Identical genes must not have an infinite strength.
_LARGEST_CORRELATION = 0.9999
#: These were chosen on known direct links, and on what two halves of a cohort share.
_CORRELATION_POWER = 0.75
_PARTIAL_WEIGHT = 1.5
_ODDS_POWER = 0.25


class StrengthInputs(NamedTuple):
    """The parts of a fit that determine the strengths of all pairs."""

    scores: Scores
    unit_profiles: np.ndarray
    partials: sparse.csr_array  # of the edges, above the diagonal
    negative_weight: float


def negative_weight(signs: np.ndarray, n_genes: int) -> float:
    """Return the weight of negative pairs: the rarer they are among the best edges, the lower.

    ``signs`` are those of the edges, in rank order.
    """
    best = signs[:n_genes]
    odds = (np.count_nonzero(best < 0) + 1) / (np.count_nonzero(best > 0) + 1)
    return float(min(odds, 1) ** _ODDS_POWER)


def strengths(
    scores: np.ndarray, correlations: np.ndarray, partials: np.ndarray, negative_weight: float
) -> np.ndarray:
    """Weight the scores by the pairs' correlations, and by their partial correlations.

    Among genes that are tightly correlated, such as an operon's, the scores are all small, because
    ridge regression spreads an effect over correlated covariates. The correlation makes up for
    that. The partial correlation, which is 0 outside the graph, then favours the direct links.
    """
    values = scores * _fisher_z(correlations) ** _CORRELATION_POWER
    values *= 1 + _PARTIAL_WEIGHT * _fisher_z(partials)
    values[correlations < 0] *= negative_weight
    return round_scores(values)


def _strength_rows(fit: StrengthInputs) -> Iterator[tuple[slice, np.ndarray]]:
    """Yield blocks of genes, each with the strengths of its pairs with all later genes."""
    n_genes = len(fit.unit_profiles)
    for genes in split(n_genes, n_genes):
        later = slice(genes.start, n_genes)
        correlations = fit.unit_profiles[genes] @ fit.unit_profiles[later].T
        partials = fit.partials[genes, later].toarray()
        block = strengths(fit.scores[genes, later], correlations, partials, fit.negative_weight)
        yield genes, np.triu(block, 1)


def strength_matrix(fit: StrengthInputs) -> np.ndarray:
    matrix = np.zeros(fit.partials.shape)
    for genes, block in _strength_rows(fit):
        matrix[genes, genes.start :] = block
        matrix[genes.start :, genes] += block.T
    return matrix


def strongest_pairs(fit: StrengthInputs, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the first ``count`` pairs (i < j), without holding the strengths of all."""
    first = second = np.empty(0, dtype=np.intp)
    values = np.empty(0)
    if count == 0:
        return first, second
    for genes, block in _strength_rows(fit):
        least = np.partition(block, -count, axis=None)[-count] if block.size > count else 0
        rows, columns = np.nonzero(np.triu(block >= least, 1))
        first = np.append(first, rows + genes.start)
        second = np.append(second, columns + genes.start)
        values = np.append(values, block[rows, columns])

        best = np.argsort(-values, kind="stable")[:count]
        first = first[best]
        second = second[best]
        values = values[best]
    return first, second


def _fisher_z(correlations: np.ndarray) -> np.ndarray:
    return np.arctanh(np.minimum(np.abs(correlations), _LARGEST_CORRELATION))
