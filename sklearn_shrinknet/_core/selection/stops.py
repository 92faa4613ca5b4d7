"""The paper's optional early ends of the walk along the ranking."""

from collections.abc import Iterable, Iterator

import numpy as np

from ..pairs import Edge, count_pairs, top_pairs
from ..triangle import Scores


def until_stop(
    edges: Iterable[Edge], scores: Scores, max_rank: int | None, patience: int | None
) -> Iterator[Edge]:
    """Pass edges on, up to rank ``max_rank`` or ``patience`` rejections in a row."""
    if max_rank is None and patience is None:
        yield from edges
        return
    p = len(scores)
    rank = 0
    last = count_pairs(p) if max_rank is None else min(max_rank, count_pairs(p))
    keys = codes = np.empty(0)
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
