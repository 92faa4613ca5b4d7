"""Summarise the lines of a table, its rows or its columns, so that they can be compared."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.stats import rankdata

#: A line is judged by evenly spaced values: at least so many, or this many in all lines.
_VALUES_PER_LINE, _VALUES_IN_ALL = 48, 300_000


@dataclass(frozen=True)
class Summaries:
    """Of each line, over the values that are present."""

    values: np.ndarray  # (n_lines, n_values), as in the file
    scaled: np.ndarray  # the same, as logarithms if the table holds counts or intensities
    logged: bool
    count: np.ndarray
    nonzero: np.ndarray
    fractions: np.ndarray  # how many are not whole numbers
    distinct: np.ndarray
    location: np.ndarray  # the mean of ``scaled``, with its extremes drawn in
    spread: np.ndarray  # likewise its standard deviation

    @property
    def whole(self) -> np.ndarray:
        """Mark the lines of whole numbers, unless they are mostly zeros, as a rare gene's are."""
        return (self.fractions == 0) & (self.distinct > 1) & (self.nonzero > 0.7 * self.count)

    @cached_property
    def decimals(self) -> np.ndarray:
        """How many decimals each line is written with, up to 3."""
        shifted = (self.values * 10**digits for digits in range(3))
        return np.sum([(np.abs(x - np.rint(x)) > 1e-6).any(axis=1) for x in shifted], axis=0)

    def typical(self, bulk: np.ndarray) -> tuple[float, float]:
        """Return the bulk's usual number of values in a line, and their usual spread."""
        return float(np.median(self.count[bulk])), max(float(np.median(self.spread[bulk])), 1e-12)

    def are_sparse(self, bulk: np.ndarray) -> bool:
        """Tell whether the lines are mostly zeros, so that their spreads differ by chance."""
        return bool(np.median(self.nonzero[bulk]) < 0.4 * np.median(self.count[bulk]))

    def filled(self) -> np.ndarray:
        """Return ``scaled``, with a line's mean where a value is missing."""
        return np.where(np.isnan(self.scaled), self.location[:, None], self.scaled)

    def agreement(self, bulk: np.ndarray) -> np.ndarray:
        """Return each line's rank correlation with the average line of the ``bulk``."""
        ranks = rankdata(self.filled(), axis=1)
        return correlations(ranks, ranks[bulk].mean(axis=0, keepdims=True))[:, 0]


def thinned(values: np.ndarray, lines: np.ndarray, across: np.ndarray) -> np.ndarray:
    """Take the rows ``lines`` of ``values``, at enough of the columns ``across``."""
    wanted = max(_VALUES_PER_LINE, _VALUES_IN_ALL // max(len(lines), 1))
    if len(across) > wanted:
        across = across[np.linspace(0, len(across) - 1, wanted).astype(int)]
    return values[np.ix_(lines, across)]


def summarise(values: np.ndarray) -> Summaries:
    """Summarise the rows of ``values``."""
    present, ordered = ~np.isnan(values), np.sort(values, axis=1)
    count, rows = present.sum(axis=1), np.arange(len(values))
    fractions = (present & (values != np.rint(values))).sum(axis=1)
    tops = np.nan_to_num(ordered[rows, np.maximum(count - 1, 0) * 19 // 20])
    is_counts = np.mean(fractions == 0) > 0.7 and not (values < 0).any()
    logged = bool(
        is_counts or np.median(tops) > 50 or np.mean(tops > 50) > 0.4 or _are_linear(ordered, count)
    )

    def scale(numbers: np.ndarray) -> np.ndarray:
        return (
            np.sign(numbers) * np.log1p(np.abs(numbers))
            if logged
            else np.clip(numbers, -1e100, 1e100)
        )

    # One row of totals, or one column of ids, must not hide how the lines across it differ.
    nonzero = (present & (values != 0)).sum(axis=1)
    cut = np.where(nonzero >= 12, 1 + count // 200, 0)
    low, high = (ordered[rows, np.maximum(place, 0), None] for place in (cut, count - 1 - cut))
    inner, size = np.nan_to_num(scale(np.clip(values, low, high))), np.maximum(count, 1)
    location = inner.sum(axis=1) / size
    spread = np.sqrt((((inner - location[:, None]) * present) ** 2).sum(axis=1) / size)
    distinct = (np.diff(ordered, axis=1) > 0).sum(axis=1) + (count > 0)
    return Summaries(
        values, scale(values), logged, count, nonzero, fractions, distinct, location, spread
    )


def _are_linear(ordered: np.ndarray, count: np.ndarray) -> bool:
    """Tell whether the lines spread in proportion to their levels, as before a logarithm."""
    rows = np.flatnonzero(count >= 6)
    low, middle, high = (ordered[rows, count[rows] * fifth // 6] for fifth in (1, 3, 5))
    if len(rows) < 6 or low.min() < 0 or np.quantile(middle, 0.8) <= 4 * np.quantile(middle, 0.2):
        return False
    return bool(correlations(rankdata(middle)[None], rankdata(high - low)[None]).item() > 0.75)


def correlations(lines: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Correlate each row with each row of ``others``; a constant one gets 0."""
    lines, others = (rows - rows.mean(axis=1, keepdims=True) for rows in (lines, others))
    lengths = np.outer(np.linalg.norm(lines, axis=1), np.linalg.norm(others, axis=1))
    return lines @ others.T / np.where(lengths > 1e-12, lengths, np.inf)


def deviations(figures: np.ndarray, bulk: np.ndarray, least: float) -> np.ndarray:
    """Measure from the bulk's median, in robust standard deviations of at least ``least``."""
    offsets = figures - np.median(figures[bulk])
    return offsets / max(1.4826 * float(np.median(np.abs(offsets[bulk]))), least, 1e-12)
