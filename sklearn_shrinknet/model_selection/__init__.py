"""Compare methods, and resample to see which edges hold."""

from ._comparison import compare_graphs
from ._reliability import EdgeReliability
from ._reproducibility import split_reproducibility
from ._stability import StabilitySelection

__all__ = ["EdgeReliability", "StabilitySelection", "compare_graphs", "split_reproducibility"]
