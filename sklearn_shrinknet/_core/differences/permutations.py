"""Permutation tests of each gene, each module and the network overall."""

from typing import NamedTuple

import numpy as np
from scipy.stats import rankdata

from ..blocks import Advance, map_blocks, silent, split
from ..testing import q_values
from .dependence import Dependence
from .statistics import Statistics, Variables, averaging, statistics

#: The largest overdispersion that is put down to the design. More is a difference in all pairs.
_MAX_DISPERSION = 2
#: The significance level of the overall test, which is half the default error level.
WHOLE_LEVEL = 0.05


class PValues(NamedTuple):
    overall: float
    genes: np.ndarray
    modules: np.ndarray

    def gene_q_values(self, modules: list[np.ndarray]) -> np.ndarray:
        """Take the larger of a gene's q-values among all genes, and in its own module (or none).

        Otherwise the many true findings of one lost module would allow more false ones elsewhere.
        """
        within = np.empty(len(self.genes))
        outside = np.ones(len(self.genes), dtype=bool)
        for genes in modules:
            within[genes] = q_values(self.genes[genes])
            outside[genes] = False
        within[outside] = q_values(self.genes[outside])
        return self._bounded(np.maximum(q_values(self.genes), within))

    def module_q_values(self) -> np.ndarray:
        return self._bounded(q_values(self.modules))

    def _bounded(self, adjusted: np.ndarray) -> np.ndarray:
        """Keep the q-values above the default error level, unless the overall test rejects."""
        if self.overall <= WHOLE_LEVEL:
            return adjusted
        return np.maximum(adjusted, min(2 * self.overall, 1))


def permutation_statistics(
    variables: Variables,
    dependence: Dependence,
    lost: np.ndarray,
    n_permutations: int,
    seed: int,
    n_jobs: int | None = None,
    advance: Advance = silent,
) -> Statistics:
    """Return the statistics of the observed groups, followed by those of the permutations.

    The observed groups have ``lost`` degrees of freedom to their covariates.
    """
    design = dependence.design
    found = [_statistics_of(design.labels[None], variables, dependence, lost[:, None])]

    n_rows, n_genes = variables.values.shape
    pairs_at_once = split(variables.pairs.shape[1], n_rows)[0].stop
    cost = design.n_groups * max(pairs_at_once, variables.controls.shape[1], n_rows, n_genes)
    numbers = range(n_permutations)
    tasks = [(variables, dependence, seed, numbers[part]) for part in split(len(numbers), cost)]
    for block in map_blocks(_permutation_block, tasks, n_jobs):
        found.append(block)
        advance(len(block.links))
    return Statistics(*map(np.vstack, zip(*found, strict=True)))


def p_values(found: Statistics) -> PValues:
    """Compare the observed statistics, in the first row, with those of the permutations."""
    dispersion = found.dispersion / max(np.median(found.dispersion), 1e-12)
    dispersion = np.clip(dispersion, 1 / _MAX_DISPERSION, _MAX_DISPERSION)
    links = found.links / dispersion
    fits = found.fits / dispersion
    # One changed link slightly alters the fit of the genes around it, so require a large change.
    large_changes = np.where(found.halved, _standardised_roots(fits), -np.inf)
    genes = np.maximum(_standardised_roots(links), large_changes)
    modules = _standardised_roots(found.modules / dispersion)
    summaries = [links.sum(axis=1), fits.sum(axis=1), genes.max(axis=1)]
    if modules.size:
        summaries.append(modules.max(axis=1))
    return PValues(
        overall=_minimum_p_test(np.column_stack(summaries)),
        genes=_pooled_p_values(genes),
        modules=_pooled_p_values(modules),
    )


def _permutation_block(
    variables: Variables, dependence: Dependence, seed: int, numbers: range
) -> Statistics:
    """Seed each permutation by its number, so that the result does not depend on the blocks."""
    design = dependence.design
    labels = [design.permute(np.random.default_rng([seed, number])) for number in numbers]
    return _statistics_of(np.array(labels), variables, dependence)


def _statistics_of(
    labellings: np.ndarray, variables: Variables, dependence: Dependence, lost: np.ndarray | int = 0
) -> Statistics:
    """Standardise each labelling's statistics by the variances that its own groups have."""
    design = dependence.design
    members = averaging(labellings, design.n_groups)
    sizes = np.count_nonzero(members, axis=2)
    inverse_variances = np.maximum(sizes - lost - 3, 1) / (1 + members @ dependence.excess)
    # Only trades change which groups share subjects.
    shared = dependence.correlations(members) if design.is_incomplete else None
    return statistics(variables, members, inverse_variances, shared)


def _standardised_roots(sums: np.ndarray) -> np.ndarray:
    """Put all columns on one scale: the cube root of a sum of χ² is close to normal.

    The observed row does not enter the mean and standard deviation that standardise it. For
    symmetry, each permutation is left out of its own.
    """
    roots = np.cbrt(sums)
    n = len(roots) - 1
    deviations = roots - roots[1:].mean(axis=0)
    squares = np.tile((deviations[1:] ** 2).sum(axis=0), (n + 1, 1))
    squares[1:] -= deviations[1:] ** 2 * n / (n - 1)
    deviations[1:] *= n / (n - 1)
    freedom = np.append(n - 1, np.full(n, n - 2))[:, None]
    return deviations / np.sqrt(np.maximum(squares / freedom, 1e-12))


def _pooled_p_values(scores: np.ndarray) -> np.ndarray:
    """Compare each column's first row with the other rows of all the columns.

    A gene's own 999 permutations give no p-value below 1/1000, which is not significant among
    thousands of genes. A pooled null distribution has as many times more values as there are genes.
    """
    null = np.sort(scores[1:], axis=None)
    return (1 + len(null) - np.searchsorted(null, scores[0] - 1e-9)) / (1 + len(null))


def _minimum_p_test(summaries: np.ndarray) -> float:
    """Combine the columns by their smallest p-value (Tippett), and ties by their z-scores."""
    spread = np.maximum(summaries.std(axis=0), 1e-12)
    scores = np.round((summaries - summaries.mean(axis=0)) / spread, 7)
    ranks = rankdata(scores, method="min", axis=0).max(axis=1)
    largest = scores.max(axis=1)
    as_extreme = (ranks > ranks[0]) | ((ranks == ranks[0]) & (largest >= largest[0]))
    return float(as_extreme.mean())
