"""Correct for depth in values whose logarithms were taken before they were normalised."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from .._core.columns import describe_columns, map_values
from .._diagnostics.scale import base_of_logged_counts, common_level
from .._input.table import Table
from ._state import State

_NAMES = {2: "log2", np.e: "ln", 10: "log10"}
#: This many genes suffice to estimate the samples' levels.
_ENOUGH_GENES = 2000
_LARGEST_LOG10 = 7
#: Between 0.1 and 10 is added to counts before their logarithm is taken.
_LARGEST_FLOOR = 3.5


def restore_counts(state: State) -> None:
    """Turn log(count + 1) back into the counts. Any other values stay as they are."""
    base = base_of_logged_counts(state.table.values)
    if base is not None:
        undo_logarithms(state, base, floor=0)


def undo_logarithms(state: State, base: float, floor: float) -> None:
    """Invert a logarithm that gave the value ``floor`` to a count of 0."""
    added = base**floor

    def to_counts(logarithms: np.ndarray, rows: np.ndarray) -> np.ndarray:
        counts = np.maximum(base**logarithms - added, 0)
        whole = np.rint(counts)
        is_rounding_error = np.abs(counts - whole) < 1e-3 * whole
        return np.where(is_rounding_error, whole, counts)

    state.table = replace(state.table, values=map_values(state.table.values, to_counts))
    state.record("undo logarithms", base=base, added=added)
    state.history.say(
        "The values are logarithms that were never normalised. Undid "
        f"{_NAMES[base]}(x + {added:.2g}) first."
    )


def floor_of(table: Table) -> float | None:
    """Return the smallest value, if it stands for a count of 0, as in log(count + 0.5)."""
    smallest = float(np.nanmin(table.values))
    is_common = np.count_nonzero(table.values == smallest) >= 3
    return smallest if smallest == 0 or (is_common and abs(smallest) < _LARGEST_FLOOR) else None


def likely_base(table: Table) -> float:
    """Guess the base of log(x + 1). A wrong one changes the values' scale, and little else."""
    return 10 if np.nanmax(table.values) < _LARGEST_LOG10 else 2


def differ_in_level(table: Table) -> bool:
    """Tell whether logarithms still reflect the samples' depth or loading.

    The thresholds are lower than those of the fit's warning, which may have seen fewer genes.
    """
    if sparse.issparse(table.values):
        return False
    genes = np.flatnonzero(~describe_columns(table.values).constant)
    if len(genes) < 10:
        return False
    values = table.values[:, genes[:: 1 + len(genes) // _ENOUGH_GENES]]
    standardised = (values - np.nanmean(values, axis=0)) / np.nanstd(values, axis=0)
    level = common_level(np.nan_to_num(standardised))
    return level.is_beyond_chance and level.mean_correlation > 0.15 and level.share_rising > 0.85


def subtract_levels(state: State) -> None:
    """Subtract from each sample its median distance from the genes' means.

    On a log scale, that is what a division by the median of ratios does.
    """
    table = state.table
    measured = table.values[:, ~np.isnan(table.values).all(axis=0)]
    distances = np.ma.masked_invalid(measured - np.nanmean(measured, axis=0))
    levels = np.ma.filled(np.ma.median(distances, axis=1), 0)
    state.table = replace(table, values=table.values - levels[:, None])
    state.record("level", samples=table.samples.tolist(), levels=levels.tolist())
    state.history.say(
        "The values are logarithms that were never normalised. Subtracted each sample's level "
        f"(from {levels.min():.2g} to {levels.max():.2g})."
    )
