"""Compare methods, and see which edges hold in other samples."""

from ._comparison import compare_graphs
from ._reliability import EdgeReliability
from ._replication.replicate import replicate
from ._reproducibility import split_reproducibility
from ._stability import StabilitySelection

__all__ = [
    "EdgeReliability",
    "StabilitySelection",
    "compare_graphs",
    "replicate",
    "split_reproducibility",
]
