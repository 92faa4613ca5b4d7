"""The rule that decides whether a line, a row or a column, is an annotation.

A line is set aside if the layout defines it as an annotation, if its name shows that it is one, or
if it lies in a block of annotations at the edge of the table. Its values only confirm a name or a
position that would not be enough by itself. A line with weaker signs is *ambiguous*: it is kept,
and a warning names it.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.ndimage import binary_propagation

from .._text.decoding import words_of
from .vocabulary import ALSO_GENES, annotation_names, number_pattern, spelling

#: This many consecutive ordinary lines end a block at the edge.
_BLOCK_END = 3
#: With fewer values in a line, or fewer lines to compare it with, the values are not used.
_MIN_VALUES = 6
_MIN_LINES = 3
_MAX_DECIMALS = 4
#: No logarithm of an expression value is larger.
_LARGEST_LOG = 40


class NameClasses:
    """Masks that classify lines by their names. Their ``role`` is "samples" or "genes"."""

    def __init__(self, names: list[str], role: str, certain: np.ndarray, likely: np.ndarray):
        likely = likely & np.any(
            annotation_names(_distinctive_words(names, ~certain), role), axis=0
        )
        spellings = np.array(list(map(spelling, names)))
        others = np.flatnonzero(~certain & ~likely)
        middle = others[len(others) // 4 : len(others) - len(others) // 4]
        is_numbered = _identifiers(names)
        if role == "samples" and np.sum(is_numbered[others]) > len(others) / 2:
            middle = others[is_numbered[others]]  # a few samples may be far from the middle
        also_genes = np.array([bool(ALSO_GENES.fullmatch(name)) for name in names])

        self.are_genes = role == "genes"
        self.certain = certain  # annotations, whatever their values
        self.may_be_gene = likely & also_genes & np.isin(spellings, spellings[others])
        self.likely = likely & ~self.may_be_gene  # names that annotations often have
        self.is_annotation_name = self.certain | self.likely
        self.is_identifier = is_numbered & ~self.is_annotation_name
        self.is_atypical = ~np.isin(spellings, spellings[middle]) & ~self.is_identifier
        self.is_word = self.is_atypical & _words_among_ids(names, middle, role)
        # An atypical name means little if the names have many different forms.
        n_unique = list(Counter(spellings[middle]).values()).count(1)
        self.are_uniform = n_unique < 0.1 * len(middle)


@dataclass(frozen=True)
class LineStatistics:
    """Summary statistics of each line, over its non-missing values."""

    values: np.ndarray  # (n_lines, n_values), as in the file
    centred: np.ndarray  # their arcsinh, minus each line's level; 0 where missing
    count: np.ndarray
    level: np.ndarray  # the mean of the arcsinh, a scale that suits both logarithms and counts
    spread: np.ndarray  # the standard deviation of the arcsinh
    decimals: np.ndarray  # the mean number of decimal places of the non-zero values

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
        for place in range(_MAX_DECIMALS):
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

    def can_compare(self, typical: np.ndarray) -> bool:
        """Return whether there are enough ``typical`` lines and values to detect outliers."""
        return typical.sum() >= _MIN_LINES and np.median(self.count[typical]) >= _MIN_VALUES


def apply_rule(
    names: NameClasses, statistics: LineStatistics, holds_text: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return a mask of the lines to set aside, and a mask of the ambiguous lines.

    A row of text is set aside if it is adjacent to other annotations.
    """
    certain = names.certain | (holds_text & _adjacent(names.is_annotation_name | holds_text))
    likely = names.likely
    is_named = certain | likely
    typical = ~is_named & ~names.is_atypical & statistics.varies
    if not statistics.can_compare(typical):  # so the names have to decide
        return is_named, np.zeros_like(certain)
    outlying = _outlying(statistics, typical) & ~names.is_identifier
    incompatible = _incompatible(statistics, typical)
    edge = _edges(is_named | names.is_atypical | outlying | incompatible)
    at_edge = edge != 0
    incompatible &= not np.any(
        incompatible & typical & ~at_edge
    )  # such lines also occur among the data

    # First set lines aside by their names, and then the blocks between those lines and the edge.
    aside = certain | (likely & outlying) | (likely & at_edge & _adjacent(is_named))
    aside |= at_edge & names.is_word & (incompatible if names.are_genes else outlying)
    if names.are_genes and np.mean(statistics.is_whole[typical]) > 0.7:  # ages would pass as counts
        aside |= likely & at_edge & names.is_atypical
    in_block = _outside_of(aside, edge)
    # A constant gene does no harm, and is dropped as such later.
    is_constant_gene = names.are_genes & ~statistics.varies & ~likely & (statistics.count > 0)
    aside |= in_block & (likely | names.may_be_gene | outlying) & ~is_constant_gene

    ambiguous = (
        likely | in_block | (at_edge & incompatible) | (names.may_be_gene & _adjacent(aside))
    )
    # A block may reach further inward than the names that are known.
    ambiguous |= _contiguous_with(at_edge & (aside | ambiguous), names.is_atypical & outlying)
    ambiguous |= at_edge & names.is_word & names.are_genes
    if names.are_genes and names.are_uniform:
        numbers = at_edge & (aside | (ambiguous & outlying)) & (statistics.count > 0)
        ambiguous |= _contiguous_with(numbers, names.is_atypical)
    is_enclosed = _adjacent(aside) & _adjacent(ambiguous & ~aside)
    ambiguous |= _outside_of(aside | ambiguous, edge) & (names.is_atypical | is_enclosed)
    return aside, ambiguous & ~aside & ~is_constant_gene & (statistics.count > 0)


def _edges(suspect: np.ndarray) -> np.ndarray:
    """Return -1 for the lines before the first run of ordinary lines, 1 after the last, else 0."""
    edge = np.zeros(len(suspect), dtype=int)
    for length in (_BLOCK_END, 1):
        ends = np.flatnonzero(np.convolve(~suspect, np.ones(length)) == length)
        if len(ends):
            edge[: ends[0] - length + 1] = -1
            edge[ends[-1] + 1 :] = 1
            break
    return edge


def _outside_of(marked: np.ndarray, edge: np.ndarray) -> np.ndarray:
    """Mark the lines from each end of the table to the innermost ``marked`` one at that edge."""
    from_start = np.cumsum((marked & (edge < 0))[::-1])[::-1]
    from_end = np.cumsum(marked & (edge > 0))
    return (from_start > 0) | (from_end > 0)


def _adjacent(marked: np.ndarray) -> np.ndarray:
    return np.append(marked[1:], False) | np.append(False, marked[:-1])


def _contiguous_with(block: np.ndarray, marked: np.ndarray) -> np.ndarray:
    """Return the ``marked`` lines that no unmarked line separates from the ``block``."""
    return binary_propagation(block, mask=block | marked) & marked


def _identifiers(names: Sequence[str]) -> np.ndarray:
    """Mark the names with a long number, or that differ from another only in their numbers."""
    stems = list(map(number_pattern, names))
    counts = Counter(stems)
    in_a_series = np.array(["0" in stem and counts[stem] > 1 for stem in stems])
    return in_a_series | [bool(re.fullmatch(r"\S*\d{3}\S*", name)) for name in names]


def _distinctive_words(names: Sequence[str], candidates: np.ndarray) -> list[str]:
    """Drop the words that most names share: in a table of scores, "score" marks no annotation."""
    words = [words_of(name).split() for name in names]
    counts = Counter(word for line in np.flatnonzero(candidates) for word in set(words[line]))
    most = max(candidates.sum() / 2, 4)
    return [" ".join(word for word in own if counts[word] <= most) for own in words]


def _words_among_ids(names: Sequence[str], middle: np.ndarray, role: str) -> np.ndarray:
    """Mark the plain words, if the lines in the ``middle`` all have identifiers or symbols."""
    identifier = r".*\d.*"
    word = r"\D*"
    if role == "genes":  # many symbols have no digit, but they are not words either
        identifier = r"(?![A-Z][a-z]+\d\d?$)[^ :]*\d[^ :]*|[A-Z-]+"  # names like Cd4 do not count
        word = r"(\D*[ _.])?[A-Za-z][a-z]{4,}([ _.]\D*)?"
    are_ids = all(re.fullmatch(identifier, names[line]) for line in middle)
    return np.array([are_ids and bool(re.fullmatch(word, name)) for name in names])


def _outlying(lines: LineStatistics, typical: np.ndarray) -> np.ndarray:
    """Mark the lines with any statistic far outside the range of the ``typical`` lines."""
    standard_error = 1 / np.sqrt(np.median(lines.count[typical]))
    typical_spread = np.median(lines.spread[typical])
    correlation = _correlation_with_rest(lines, typical)
    is_outlier = _beyond_range(np.arctanh(0.999 * correlation), typical, 2 * standard_error)
    # A sample with few reads, or on another scale, is still correlated with the others.
    is_well_correlated = ~is_outlier & (correlation > 0.7) & (np.median(correlation[typical]) > 0.7)
    other_level = _beyond_range(lines.level, typical, typical_spread)
    other_spread = _beyond_range(np.log(lines.spread + 1e-9), typical, 0.5 + standard_error)
    is_outlier |= (other_level | other_spread) & ~is_well_correlated
    return is_outlier | _beyond_range(lines.decimals, typical, 0.5) | (lines.count == 0)


def _incompatible(lines: LineStatistics, typical: np.ndarray) -> np.ndarray:
    """Mark the lines whose kind of values cannot occur among the ``typical`` ones.

    Examples are fractions among counts, and integer codes among logarithms. The kind is that of
    nine tenths of the typical lines, so a typical line can be marked too.
    """
    sizes = np.abs(np.nan_to_num(lines.values))
    largest = sizes.max(axis=1)
    smallest = np.abs(np.nan_to_num(lines.values, nan=np.inf)).min(axis=1)
    if np.mean(lines.is_whole[typical] & (smallest[typical] < 1000)) > 0.9:  # counts
        return lines.varies & (lines.decimals > 0.7)
    is_codes = lines.varies & lines.is_whole & (largest < 1000) & (lines.count >= 12)
    is_codes &= np.count_nonzero(sizes, axis=1) > 0.2 * lines.count  # or it is a rare gene
    if np.mean(smallest[typical] == 0) > 0.1 or np.mean(lines.decimals[typical] > 0.7) < 0.9:
        is_codes[:] = False  # a rare gene's values are whole in logarithms of counts too
    ceiling = np.quantile(largest[typical], 0.9)
    has_negatives = np.mean((lines.values[typical] < 0).any(axis=1)) > 0.1
    is_logs = ceiling < _LARGEST_LOG and (has_negatives or np.median(lines.spread[typical]) < 0.25)
    is_too_large = np.median(sizes, axis=1) > max(2 * ceiling, 25)
    return is_codes | (is_logs & is_too_large)


def _correlation_with_rest(lines: LineStatistics, typical: np.ndarray) -> np.ndarray:
    """Correlate each line with the sum of the other ``typical`` lines."""
    others = lines.centred[typical].sum(axis=0) - lines.centred * typical[:, None]
    lengths = np.linalg.norm(lines.centred, axis=1) * np.linalg.norm(others, axis=1)
    return (lines.centred * others).sum(axis=1) / np.maximum(lengths, 1e-12)


def _beyond_range(statistic: np.ndarray, typical: np.ndarray, min_margin: float) -> np.ndarray:
    low, high = np.quantile(statistic[typical], [0.05, 0.95])
    margin = max(high - low, min_margin)
    return (statistic < low - margin) | (statistic > high + margin)
