"""The estimate of p₀, the share of coefficients that are zero."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.special import expit, logit

from ..blocks import Advance, map_blocks, silent, split
from ..pairs import order_partners, row_totals
from ..ranking.prior_weight import PSEUDO_COUNT, trust
from ..spectrum import Spectrum
from ..triangle import Scores
from .evidence import lowest_penalty, penalty_grid, size_terms
from .few_genes import are_few, gains_among_few
from .few_samples import HIGHEST_RANK, gains_in_few_samples
from .nested_models import nested_gains

EXACT_UP_TO = 100
SUBSET_SIZE = 32
PRECISE_UP_TO = 1000
#: The genes that stand for all in a hasty estimate.
HASTY_SUBSET_SIZE = 8


def null_proportions(
    spectrum: Spectrum,
    scores: Scores,
    known: np.ndarray | None = None,
    *,
    exact: bool = False,
    hasty: bool = False,
    n_jobs: int | None = None,
    advance: Advance = silent,
) -> tuple[float, float]:
    """Estimate p₀ for the pairs outside a prior network, and for those in it.

    A ``hasty`` estimate looks at fewer genes, and roughly.
    """
    p = spectrum.n_genes
    pools = [np.arange(p)]
    if known is not None:
        pools.append(np.flatnonzero(known.any(axis=1)))
    rough = False
    if not exact and p > EXACT_UP_TO:
        totals = row_totals(scores)
        size = HASTY_SUBSET_SIZE if hasty else SUBSET_SIZE
        pools = [_representatives(pool, totals, size) for pool in pools]
        rough = hasty or p > PRECISE_UP_TO
    genes = np.unique(np.concatenate(pools))
    votes = _null_votes(spectrum, scores, genes, rough, n_jobs, advance)
    of_pools = [votes[np.searchsorted(genes, pool)] for pool in pools]

    counted = pools[0][:, None] != np.arange(p)
    if known is not None and (counted & ~known[pools[0]]).any():
        counted &= ~known[pools[0]]
    else:  # a prior of all pairs sets none apart
        known = None
    ordinary = of_pools[0][counted]
    # Half a vote inside (0, 1), where the threshold is finite.
    null = float(np.clip(ordinary.sum(), 0.5, ordinary.size - 0.5) / ordinary.size)
    if known is None:
        return null, null
    inside = of_pools[1][known[pools[1]]]
    own = (inside.sum() + PSEUDO_COUNT * null) / (inside.size + PSEUDO_COUNT)
    return null, float(expit(logit(null) + trust(known) * (logit(own) - logit(null))))


def _representatives(pool: np.ndarray, totals: np.ndarray, size: int) -> np.ndarray:
    """Choose genes that are evenly spaced in the order of their total scores.

    That needs no random numbers, and ignores the order of the columns.
    """
    if len(pool) <= size:
        return pool
    order = pool[np.argsort(totals[pool], kind="stable")]
    return order[(2 * np.arange(size) + 1) * len(pool) // (2 * size)]


def _null_votes(
    spectrum: Spectrum,
    scores: Scores,
    genes: np.ndarray,
    rough: bool,
    n_jobs: int | None,
    advance: Advance,
) -> np.ndarray:
    """Mark, for each of ``genes``, the covariates whose factor BF′ is at most 1."""
    n = spectrum.n_samples
    p = spectrum.n_genes
    rank = spectrum.rank
    penalties = penalty_grid(lowest_penalty(spectrum.squares, n, 5e-3), n, p - 1)
    floor = float(spectrum.eigenvalues[-1]) if rank == p else 0.0
    gains_of: Callable[..., np.ndarray] = partial(nested_gains, rough=rough)
    # A block has two genes or more, which share each call, and few enough for every thread to
    # get some.
    blocks = split(len(genes), min(4 * min(p, 1500) * (rank + len(penalties)), 2**19))
    if rank <= HIGHEST_RANK:
        gains_of = gains_in_few_samples
    elif not rough and are_few(spectrum, floor + penalties[0]):
        gains_of = gains_among_few
        blocks = [slice(None)]
    orders = np.empty((len(genes), p - 1), dtype=np.min_scalar_type(p))
    for block in blocks:
        orders[block] = order_partners(scores, genes[block])
    tasks = [
        (spectrum.profiles, orders[block], genes[block], n, penalties, floor) for block in blocks
    ]
    size_gains = np.diff(size_terms(p - 1, n))
    votes = np.zeros((len(genes), p), dtype=bool)
    for block, gains in zip(blocks, map_blocks(gains_of, tasks, n_jobs), strict=True):
        np.put_along_axis(votes[block], orders[block], gains + size_gains <= 0, axis=1)
        advance(len(gains))
    return votes
