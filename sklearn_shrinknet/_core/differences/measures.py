"""Choose what the shuffles compare, without looking at the groups, so that they stay valid."""

import numpy as np
from scipy import sparse
from scipy.special import ndtri

from ..blocks import split
from ..triangle import Scores
from .design import Design
from .groups import unit_columns
from .statistics import Measured

_N_CONTROLS = 2000
_FEWEST_CONTROLS = 50


def measure(
    values: np.ndarray,
    precision: sparse.csr_array,
    scores: Scores,
    modules: list[np.ndarray],
    design: Design,
) -> Measured:
    """Split the pooled ``values`` by their graph, which ranks the pairs by ``scores``."""
    diagonal = precision.diagonal()
    links = sparse.csr_array(precision - sparse.diags_array(diagonal))
    links.eliminate_zeros()
    predictions = -(values @ links) / diagonal
    residuals = np.ascontiguousarray(values - predictions)
    residuals /= residuals.std(axis=0)
    pairs = _pairs_to_test(residuals, links, scores)
    controls = np.empty((2, 0), dtype=int)
    if design.mates.any():
        controls = _control_pairs(pairs, len(diagonal))
    predictions = _best_predictions(values, predictions)
    return Measured(values, residuals, predictions, pairs, controls, modules)


def _best_predictions(values: np.ndarray, by_neighbours: np.ndarray) -> np.ndarray:
    """Predict a gene by all its correlates instead, where that fits better.

    Pooling halves the correlations of a module that one group lacks, and leaves it few edges. A
    correlate is a gene that is closer than chance brings two of the others.
    """
    n, p = values.shape
    unit = unit_columns(values - values.mean(axis=0))
    least = ndtri(1 - 1 / max(p, 20)) / np.sqrt(n)
    predictions = by_neighbours.copy()
    for genes in split(p, max(n, p)):
        weights = unit.T @ unit[:, genes]
        np.fill_diagonal(weights[genes], 0)
        weights[np.abs(weights) < least] = 0
        by_correlates = values @ weights
        own = unit[:, genes]
        closer = _closeness(own, by_correlates) > _closeness(own, by_neighbours[:, genes])
        predictions[:, genes] = np.where(closer, by_correlates, by_neighbours[:, genes])
    return predictions


def _closeness(unit: np.ndarray, predictions: np.ndarray) -> np.ndarray:
    return (unit * unit_columns(predictions - predictions.mean(axis=0))).sum(axis=0)


def _pairs_to_test(residuals: np.ndarray, links: sparse.csr_array, scores: Scores) -> np.ndarray:
    """Choose the pairs that count for a gene's links.

    They are the pooled edges, the best pair of a gene without one, and the pairs whose residuals
    are large in the same samples: that is all that pooling leaves of a reversed edge.
    """
    n, p = residuals.shape
    sizes = np.abs(residuals)
    if p >= 30:  # enough to tell which samples are noisy throughout
        sizes /= np.sqrt((residuals**2).mean(axis=1, keepdims=True))
    sizes = unit_columns(sizes - sizes.mean(axis=0))
    pairs = [np.array(links.nonzero())]
    for genes in split(p, p):
        rows = np.arange(genes.start, genes.stop)
        own = rows[:, None] == np.arange(p)
        linked = links[genes].toarray() != 0
        together = np.where(own | linked, 0, sizes[:, genes].T @ sizes)
        suspect = together.max(axis=1) > np.sqrt(3 * np.log(p) / n)
        pairs.append(np.array([rows, together.argmax(axis=1)])[:, suspect])
        best = np.where(own, -np.inf, scores[genes]).argmax(axis=1)
        pairs.append(np.array([rows, best])[:, ~linked.any(axis=1)])
    return np.unique(np.sort(np.hstack(pairs), axis=0), axis=1)


def _control_pairs(tested: np.ndarray, n_genes: int) -> np.ndarray:
    """Pick pairs that are not tested, spread evenly over the genes.

    Where a subject has several samples in a group, a shuffled group can be steadier than a real
    one: it has other numbers of samples, and no covariates were fitted to its few subjects. All
    pairs show that alike, and these measure it.
    """
    genes = np.arange(n_genes)
    n_steps = min(-(-_N_CONTROLS // n_genes), n_genes // 2)
    steps = n_genes // 2 - np.arange(n_steps)
    first = np.tile(genes, n_steps)
    second = (first + steps.repeat(n_genes)) % n_genes
    keys = np.minimum(first, second) * n_genes + np.maximum(first, second)
    keys = np.setdiff1d(keys, tested[0] * n_genes + tested[1])
    if len(keys) < _FEWEST_CONTROLS:
        return np.empty((2, 0), dtype=int)
    return np.array(np.divmod(keys, n_genes))
