"""The Bayes factors BF′ from which p₀ is estimated.

Step: equation (2.16), which averages an indicator over all genes j and their p − 1 partners.
Identity: none; this module approximates. The genes agree closely in their own averages, so in a
large network a few of them stand for all, and their factors are computed less precisely.
Gain: the cost is that of 32 genes instead of p.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Literal

import numpy as np

from ..blocks import map_blocks, split
from ..pairs import order_partners, row_totals
from ..paper.bayes_factors import size_terms
from ..spectrum import Spectrum
from ..triangle import Scores
from .few_genes import are_few, increments_among_few
from .nested_models import nested_increments
from .penalty_grid import lowest_penalty, penalty_grid

#: "exact" uses all genes. "auto" does so in a small network only. "rough" uses still fewer genes
#: and coarse factors, for a fit whose edges need only be typical.
Accuracy = Literal["exact", "auto", "rough"]

EXACT_UP_TO = 100
SUBSET_SIZE = 32
ROUGH_SUBSET_SIZE = 8
#: Beyond this many genes, the factors of an "auto" estimate are coarse.
PRECISE_UP_TO = 1000
#: With data of a lower rank, coarse factors save no time.
_LEAST_RANK_FOR_COARSE = 5


def choose_genes(scores: Scores, pools: list[np.ndarray], accuracy: Accuracy) -> list[np.ndarray]:
    """Choose the genes that stand for each pool, and return them in increasing order.

    They are evenly spaced in the order of their total scores. That needs no random numbers, and
    does not depend on the order of the columns.
    """
    if _uses_all_genes(len(scores), accuracy):
        return pools
    totals = row_totals(scores)
    size = ROUGH_SUBSET_SIZE if accuracy == "rough" else SUBSET_SIZE
    chosen = []
    for pool in pools:
        if len(pool) > size:
            order = pool[np.argsort(totals[pool], kind="stable")]
            pool = np.sort(order[(2 * np.arange(size) + 1) * len(pool) // (2 * size)])
        chosen.append(pool)
    return chosen


def nested_log_factors(
    spectrum: Spectrum, scores: Scores, genes: np.ndarray, accuracy: Accuracy, n_jobs: int | None
) -> Iterator[tuple[slice, np.ndarray, np.ndarray]]:
    """Yield blocks of ``genes``, with each gene's partners in rank order and their log BF′."""
    n = spectrum.n_samples
    p = spectrum.n_genes
    penalties = penalty_grid(lowest_penalty(spectrum.squares, n, 5e-3), n, p - 1)
    floor = float(spectrum.eigenvalues[-1]) if spectrum.rank == p else 0.0
    coarse = _is_coarse(spectrum, accuracy)
    increments_of: Callable[..., np.ndarray]
    if not coarse and are_few(spectrum, floor + penalties[0]):
        increments_of = increments_among_few
        blocks = [slice(None)]
    else:
        increments_of = partial(nested_increments, coarse=coarse)
        # A block has two genes or more, which share each call, and few enough for every thread to
        # get some.
        cost = 4 * min(p, 1500) * (spectrum.rank + len(penalties))
        blocks = split(len(genes), min(cost, 2**19))

    orders = np.empty((len(genes), p - 1), dtype=np.min_scalar_type(p))
    for block in blocks:
        orders[block] = order_partners(scores, genes[block])
    tasks = [
        (spectrum.profiles, orders[block], genes[block], n, penalties, floor) for block in blocks
    ]
    size_increments = np.diff(size_terms(p - 1, n))
    for block, increments in zip(blocks, map_blocks(increments_of, tasks, n_jobs), strict=True):
        yield block, orders[block], increments + size_increments


def _uses_all_genes(n_genes: int, accuracy: Accuracy) -> bool:
    return accuracy == "exact" or n_genes <= EXACT_UP_TO


def _is_coarse(spectrum: Spectrum, accuracy: Accuracy) -> bool:
    if _uses_all_genes(spectrum.n_genes, accuracy) or spectrum.rank < _LEAST_RANK_FOR_COARSE:
        return False
    return accuracy == "rough" or spectrum.n_genes > PRECISE_UP_TO
