"""Compare the numbers of a table's lines, its rows or its columns, with those of the others.

This only ever confirms or contradicts what a line's name or place says.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

#: With fewer values in a line, or fewer lines to compare it with, the numbers say nothing.
_FEWEST_VALUES = 6
_FEWEST_LINES = 3
_MOST_DECIMALS = 4
#: No logarithm of an expression value is larger.
_LARGEST_LOG = 40


@dataclass(frozen=True)
class Figures:
    """Of each line, over the values that are present."""

    values: np.ndarray  # (n_lines, n_values), as in the file
    centred: np.ndarray  # their inverse sines about each line's level; 0 where missing
    count: np.ndarray
    level: np.ndarray  # the mean of the inverse sines, which suit logarithms and counts alike
    spread: np.ndarray  # and their standard deviation
    decimals: np.ndarray  # the mean number of them, in the values that are not 0

    @classmethod
    def of(cls, values: np.ndarray) -> Self:
        present = ~np.isnan(values)
        count = present.sum(axis=1)
        filled = np.clip(np.nan_to_num(values), -1e100, 1e100)
        scaled = np.arcsinh(filled)
        level = scaled.sum(axis=1) / np.maximum(count, 1)
        centred = (scaled - level[:, None]) * present
        spread = np.sqrt((centred**2).sum(axis=1) / np.maximum(count, 1))
        digits = np.zeros(len(values))
        for place in range(_MOST_DECIMALS):
            shifted = filled * 10**place
            digits += np.count_nonzero(np.abs(shifted - np.rint(shifted)) > 1e-6, axis=1)
        decimals = digits / np.maximum(np.count_nonzero(filled, axis=1), 1)
        return cls(values, centred, count, level, spread, decimals)

    @property
    def is_whole(self) -> np.ndarray:
        return self.decimals == 0

    @property
    def varies(self) -> np.ndarray:
        return self.spread > 1e-9

    def can_compare(self, usual: np.ndarray) -> bool:
        """Tell whether the ``usual`` lines are enough to say what is unlike them."""
        return usual.sum() >= _FEWEST_LINES and np.median(self.count[usual]) >= _FEWEST_VALUES


def unlike_the_others(lines: Figures, usual: np.ndarray) -> np.ndarray:
    """Mark the lines that lie well outside the range of the ``usual`` ones, in any figure."""
    chance = 1 / np.sqrt(np.median(lines.count[usual]))
    typical_spread = np.median(lines.spread[usual])
    agreement = _agreement(lines, usual)
    unlike = _outside(np.arctanh(0.999 * agreement), usual, 2 * chance)
    # A shallow or an unscaled sample still goes up and down with the others.
    is_vouched_for = ~unlike & (agreement > 0.7) & (np.median(agreement[usual]) > 0.7)
    other_level = _outside(lines.level, usual, typical_spread)
    other_spread = _outside(np.log(lines.spread + 1e-9), usual, 0.5 + chance)
    unlike |= (other_level | other_spread) & ~is_vouched_for
    return unlike | _outside(lines.decimals, usual, 0.5) | (lines.count == 0)


def of_another_kind(lines: Figures, usual: np.ndarray) -> np.ndarray:
    """Mark the lines that a table like the ``usual`` ones could not hold at all.

    Each is compared with nine tenths of those, so that it may be one of them.
    """
    sizes = np.abs(np.nan_to_num(lines.values))
    largest = sizes.max(axis=1)
    smallest = np.abs(np.nan_to_num(lines.values, nan=np.inf)).min(axis=1)
    if np.mean(lines.is_whole[usual] & (smallest[usual] < 1000)) > 0.9:  # counts
        return lines.varies & (lines.decimals > 0.7)
    is_codes = lines.varies & lines.is_whole & (largest < 1000) & (lines.count >= 12)
    is_codes &= np.count_nonzero(sizes, axis=1) > 0.2 * lines.count  # or it is a rare gene
    if np.mean(smallest[usual] == 0) > 0.1 or np.mean(lines.decimals[usual] > 0.7) < 0.9:
        is_codes[:] = False  # a rare gene's values are whole in logarithms of counts too
    ceiling = np.quantile(largest[usual], 0.9)
    has_negatives = np.mean((lines.values[usual] < 0).any(axis=1)) > 0.1
    is_logs = ceiling < _LARGEST_LOG and (has_negatives or np.median(lines.spread[usual]) < 0.25)
    is_too_large = np.median(sizes, axis=1) > max(2 * ceiling, 25)
    return is_codes | (is_logs & is_too_large)


def _agreement(lines: Figures, usual: np.ndarray) -> np.ndarray:
    """Correlate each line with the sum of the other ``usual`` lines."""
    others = lines.centred[usual].sum(axis=0) - lines.centred * usual[:, None]
    lengths = np.linalg.norm(lines.centred, axis=1) * np.linalg.norm(others, axis=1)
    return (lines.centred * others).sum(axis=1) / np.maximum(lengths, 1e-12)


def _outside(figures: np.ndarray, usual: np.ndarray, least_margin: float) -> np.ndarray:
    low, high = np.quantile(figures[usual], [0.05, 0.95])
    margin = max(high - low, least_margin)
    return (figures < low - margin) | (figures > high + margin)


def evenly_spaced(places: np.ndarray, most: int) -> np.ndarray:
    if len(places) <= most:
        return places
    return places[np.linspace(0, len(places) - 1, most).astype(int)]
