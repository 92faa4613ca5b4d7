"""Divide the spare memory of a fit between the two caches of the forward selection.

Step: section 2.4.5, whose result does not depend on the caches.
Gain: that of `cholesky_updates` and `full_scan`, without exceeding the peak memory that
docs/performance.md states.
"""

from typing import NamedTuple

#: With fewer genes, a round has too few models for any cache or sorted list to pay.
FEWEST_GENES = 400
#: The caches keep a fit within this many bytes per p², taking p as at least `_LARGE_FIT`.
_PEAK_BYTES = 16
_LARGE_FIT = 10_000
#: What a fit needs in any case: for the scores, the screen's table and the sorted partners (per
#: p²); for the data (per value); and for the interpreter.
_BYTES_PER_ENTRY = 8.4
_BYTES_PER_VALUE = 56
_BASE_BYTES = 450e6
#: The inverse Cholesky factors get this much for each gene, up to a total, plus one byte per p².
_BYTES_PER_GENE = 40_000
_MOST_BYTES = 130e6
#: Only dense graphs gain much from a second slot, and larger graphs are seldom dense.
_MOST_SLOTS = 2
_MOST_GENES_FOR_TWO_SLOTS = 5000


class MemoryBudget(NamedTuple):
    n_slots: int  # of two bytes per p² each, for `full_scan.ExplainedShares`
    factor_bytes: int  # for `cholesky_updates.FactorStore`


def memory_budget(n_genes: int, rank: int) -> MemoryBudget:
    if n_genes < FEWEST_GENES:
        return MemoryBudget(n_slots=0, factor_bytes=0)
    n_entries = n_genes**2
    needed = _BYTES_PER_ENTRY * n_entries + _BYTES_PER_VALUE * n_genes * rank + _BASE_BYTES
    spare = max(_PEAK_BYTES * max(n_genes, _LARGE_FIT) ** 2 - needed, 0)
    n_slots = _MOST_SLOTS if spare > 2.5 * n_entries else 0
    if n_genes > _MOST_GENES_FOR_TWO_SLOTS:
        n_slots = min(n_slots, 1)
    useful = min(_BYTES_PER_GENE * n_genes, _MOST_BYTES) + n_entries
    available = max(spare - 2 * n_entries * n_slots, 0)
    return MemoryBudget(n_slots, int(min(useful, available)))
