"""Section 2.4.5: the forward selection procedure, and its stopping criteria."""

from collections.abc import Generator, Iterable, Iterator

import numpy as np

from ..blocks import Threads
from ..fast.rounds import Rounds
from ..pairs import Edge, PairValues, count_pairs, top_pairs
from ..spectrum import Spectrum
from ..triangle import Scores
from .bayes_factors import log_bayes_factor
from .local_fdr import log_threshold, max_log_bayes_factor


def forward_selection(
    spectrum: Spectrum,
    scores: Scores,
    null_proportion: PairValues,
    error_level: float,
    n_jobs: int | None = None,
) -> Generator[Edge, None, None]:
    """Yield the selected edges in rank order, each with its max log Bayes factor.

    The paper takes one pair (j, k) at a time, for r = 1, …, P. `Rounds` skips the pairs that
    provably fail step 4, and supplies the others in batches that share no gene. The selected edges
    are the same.
    """
    with Threads(n_jobs) as threads:
        # Step 1: compute γ from α and p₀, and start from the empty set of edges.
        log_gamma = null_proportion.map(lambda p0: log_threshold(p0, error_level))
        rounds = Rounds(spectrum, scores, log_gamma, threads)

        while (candidates := rounds.next_candidates()) is not None:
            # Step 2: augment the current models of j and k, each with the other gene, and fit them.
            models = rounds.fit_models(candidates)

            # Step 3: calculate the max Bayes factor.
            of_j, of_k = log_bayes_factor(models.augmented, models.current)
            log_factors = max_log_bayes_factor(of_j, of_k)

            # Step 4: add the edge only if that exceeds γ.
            selected = log_factors > log_gamma.of(*candidates.pairs)
            rounds.update(models, selected, log_factors)

            # Step 5: go on to the next pairs.
            yield from rounds.take_final_edges()
        yield from rounds.take_final_edges()


def default_max_rank(null_proportion: float, n_genes: int) -> int:
    """Return r_max = (1 − p₀) P, the rank at which the paper suggests to stop."""
    return max(1, round((1 - null_proportion) * count_pairs(n_genes)))


def apply_stopping_criteria(
    edges: Iterable[Edge], scores: Scores, max_rank: int | None, patience: int | None
) -> Iterator[Edge]:
    """Yield the ``edges``, which come in rank order, until one of two optional criteria is met.

    The selection stops after the rank ``max_rank`` (r_max), or when ``patience`` consecutive pairs
    have been rejected.
    """
    if max_rank is None and patience is None:
        yield from edges
        return
    p = len(scores)
    rank = 0
    last = count_pairs(p) if max_rank is None else min(max_rank, count_pairs(p))
    keys = codes = np.empty(0)  # of the first pairs of the ranking, in which ranks are looked up
    for edge in edges:
        limit = last if patience is None else min(last, rank + patience)
        if len(codes) < limit:
            first, second = top_pairs(scores, min(last, 4 * limit))
            keys = -scores[first, second]
            codes = first * p + second
        key = -scores[edge.first, edge.second]
        low = np.searchsorted(keys, key)
        high = np.searchsorted(keys, key, side="right")
        rank = int(low + np.searchsorted(codes[low:high], edge.first * p + edge.second)) + 1
        if rank > limit:
            return
        yield edge
