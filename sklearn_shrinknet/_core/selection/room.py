"""Share out the memory that the selection may spend on saving time."""

from typing import NamedTuple

#: With fewer genes, a round has too few models for anything that is prepared or kept to pay.
FEWEST_GENES = 400
#: A fit stays within so many bytes per p², or within what that gives for so many genes.
_PEAK_BYTES = 16
_LARGE_FIT = 10_000
#: It cannot do without the scores, the table and the heads; the data; and the interpreter.
_BYTES_PER_ENTRY = 8.4
_BYTES_PER_VALUE = 56
_BASE_BYTES = 450e6
#: The whiteners get up to so much for each gene, or the most; and a byte per p² besides.
_BYTES_PER_GENE = 40_000
_MOST_BYTES = 130e6
#: Only dense graphs gain much by a second slot, and larger ones seldom are.
_MOST_GENES_FOR_TWO_SLOTS = 5000


class Room(NamedTuple):
    n_tail_slots: int  # of two bytes per p², see `ExplainedShares`
    whitener_bytes: int  # see `KeptWhiteners`


def room(n_genes: int, rank: int) -> Room:
    if n_genes < FEWEST_GENES:
        return Room(n_tail_slots=0, whitener_bytes=0)
    n_entries = n_genes**2
    needed = _BYTES_PER_ENTRY * n_entries + _BYTES_PER_VALUE * n_genes * rank + _BASE_BYTES
    spare = max(_PEAK_BYTES * max(n_genes, _LARGE_FIT) ** 2 - needed, 0)
    n_tail_slots = int(spare > 2.5 * n_entries)
    if n_genes <= _MOST_GENES_FOR_TWO_SLOTS:
        n_tail_slots *= 2
    wanted = min(_BYTES_PER_GENE * n_genes, _MOST_BYTES) + n_entries
    return Room(n_tail_slots, int(min(wanted, max(spare - 2 * n_entries * n_tail_slots, 0))))
