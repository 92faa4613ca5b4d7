"""Test each gene, each module and the whole network, by shuffling the samples' groups."""

from typing import NamedTuple

import numpy as np
from scipy.stats import rankdata

from ..blocks import Advance, map_blocks, silent, split
from ..testing import q_values
from .design import Design, overlaps
from .statistics import Measured, Statistics, averaging, statistics

#: A design's flaws change the noise by less than this factor. More is a difference in all pairs.
_MOST_NOISE = 2
#: The networks are said to differ up to this p-value, which is half the default error level.
WHOLE_LEVEL = 0.05


class PValues(NamedTuple):
    whole: float
    genes: np.ndarray
    modules: np.ndarray

    def gene_q_values(self, modules: list[np.ndarray]) -> np.ndarray:
        """Ask a gene to pass among all genes, and among those of its own module (or of none).

        Otherwise the many true findings of one lost module would buy room for false ones elsewhere.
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
        """Unless the whole is shown to differ, keep its parts above the default error level."""
        if self.whole <= WHOLE_LEVEL:
            return adjusted
        return np.maximum(adjusted, min(2 * self.whole, 1))


def shuffled_statistics(
    measured: Measured,
    design: Design,
    ranks: np.ndarray,
    n_permutations: int,
    seed: int,
    n_jobs: int | None = None,
    advance: Advance = silent,
) -> Statistics:
    """Return the statistics of the real groups, followed by those of the shuffles.

    The real groups have lost the ``ranks`` of their covariates, and shuffled ones have not.
    """
    overlap = overlaps(design, measured.values)
    members = averaging(design.labels[None], design.n_groups)
    found = [statistics(measured, members, _freedom(members, overlap, ranks[:, None]))]

    n_rows, n_genes = measured.values.shape
    pairs_at_once = split(measured.pairs.shape[1], n_rows)[0].stop
    cost = design.n_groups * max(pairs_at_once, measured.controls.shape[1], n_rows, n_genes)
    numbers = range(n_permutations)
    tasks = [(measured, design, overlap, seed, numbers[part]) for part in split(len(numbers), cost)]
    for block in map_blocks(_shuffle_block, tasks, n_jobs):
        found.append(block)
        advance(len(block.links))
    return Statistics(*map(np.vstack, zip(*found, strict=True)))


def p_values(found: Statistics) -> PValues:
    """Compare the first row with the others."""
    noise = found.noise / max(np.median(found.noise), 1e-12)
    noise = np.clip(noise, 1 / _MOST_NOISE, _MOST_NOISE)
    links = found.links / noise
    fits = found.fits / noise
    # One changed link alters a little how well all the genes around it are predicted.
    as_wholes = np.where(found.halved, _standardised_roots(fits), -np.inf)
    genes = np.maximum(_standardised_roots(links), as_wholes)
    modules = _standardised_roots(found.modules / noise)
    summaries = [links.sum(axis=1), fits.sum(axis=1), genes.max(axis=1)]
    if modules.size:
        summaries.append(modules.max(axis=1))
    return PValues(
        whole=_p_of_the_best(np.column_stack(summaries)),
        genes=_pooled_p_values(genes),
        modules=_pooled_p_values(modules),
    )


def _shuffle_block(
    measured: Measured, design: Design, overlap: np.ndarray, seed: int, numbers: range
) -> Statistics:
    """Each shuffle has a seed of its own, so that none is stored, and blocks change nothing."""
    labels = [design.shuffle(np.random.default_rng([seed, number])) for number in numbers]
    members = averaging(np.array(labels), design.n_groups)
    return statistics(measured, members, _freedom(members, overlap))


def _freedom(members: np.ndarray, overlap: np.ndarray, lost: np.ndarray | int = 0) -> np.ndarray:
    """Return the inverse variance of each group's Fisher's z."""
    sizes = np.count_nonzero(members, axis=2)
    return np.maximum(sizes - lost - 3, 1) / (1 + members @ overlap)


def _standardised_roots(sums: np.ndarray) -> np.ndarray:
    """Put all columns on one scale: the cube root of a sum of χ² is close to normal.

    The first row has no part in the mean and spread that it is measured by. To be like it, each
    shuffle is left out of its own.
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

    A gene's own shuffles could give no p-value below 1/1000, which among thousands of genes is
    no discovery. A shared null distribution has as many times more values as there are genes.
    """
    null = np.sort(scores[1:], axis=None)
    return (1 + len(null) - np.searchsorted(null, scores[0] - 1e-9)) / (1 + len(null))


def _p_of_the_best(summaries: np.ndarray) -> float:
    """Judge each row by the column in which it ranks highest; ties by how far it stands out."""
    spread = np.maximum(summaries.std(axis=0), 1e-12)
    scores = np.round((summaries - summaries.mean(axis=0)) / spread, 7)
    ranks = rankdata(scores, method="min", axis=0).max(axis=1)
    heights = scores.max(axis=1)
    as_extreme = (ranks > ranks[0]) | ((ranks == ranks[0]) & (heights >= heights[0]))
    return float(as_extreme.mean())
