"""The rule by which a row or a column is set aside.

A line goes if the layout says so, if its name does, or if it lies in a block of annotations at the
edge of the table. Its numbers only confirm a name or a place that would not be enough by itself.
A line against which there is less than that stays, and the user is told of the doubt.
"""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import binary_propagation

from .._text.decoding import words_of
from .likeness import Figures, of_another_kind, unlike_the_others
from .vocabulary import ALSO_GENES, spelling

#: This many ordinary lines in a row end a block at the edge.
_END_OF_BLOCK = 3


class Evidence(NamedTuple):
    """What is known of some lines, in their order in the table."""

    names: list[str]
    figures: Figures
    sure: np.ndarray  # marks those that are no data whatever their numbers
    likely: np.ndarray  # marks those with a name that annotations often have
    is_worded: np.ndarray  # marks the rows of text, which go if they join other annotations


def judge(evidence: Evidence, among: str) -> tuple[np.ndarray, np.ndarray]:
    """Of lines that should be ``"samples"`` or ``"genes"``, mark those that go and the doubtful."""
    names, figures, sure, likely, is_worded = evidence
    likely = likely & ~_share_a_word(names, ~sure)
    others = [names[line] for line in np.flatnonzero(~sure & ~likely)]
    middle = others[len(others) // 4 : len(others) - len(others) // 4]
    spellings = Counter(map(spelling, middle))
    is_strange = np.array([spelling(name) not in spellings for name in names])
    may_be_gene = likely & [bool(ALSO_GENES.fullmatch(name)) for name in names]
    may_be_gene &= np.isin(list(map(spelling, names)), list(map(spelling, others)))
    likely &= ~may_be_gene
    sure = sure | (is_worded & _beside(sure | likely | is_worded))
    is_named = sure | likely
    is_identifier = _identifiers(names) & ~is_named
    is_strange &= ~is_identifier

    usual = ~is_named & ~is_strange & figures.varies
    if not figures.can_compare(usual):  # so the names have to decide
        return is_named, np.zeros_like(sure)
    unlike = unlike_the_others(figures, usual) & ~is_identifier
    impossible = of_another_kind(figures, usual)
    edge = _edges(is_named | is_strange | unlike | impossible)
    at_edge = edge != 0
    impossible &= not np.any(impossible & usual & ~at_edge)  # such a table does hold them
    is_word = at_edge & is_strange & _words_among_ids(names, middle, among)

    # First those that go for their names, and then the blocks that lie beyond them.
    aside = sure | (likely & unlike) | (likely & at_edge & _beside(is_named))
    aside |= is_word & (unlike if among == "samples" else impossible)  # genes differ widely
    if among == "genes" and np.mean(figures.is_whole[usual]) > 0.7:  # ages would pass as counts
        aside |= likely & at_edge & is_strange
    in_block = _outward_of(aside, edge)
    # A constant gene does no harm, and is dropped as such later.
    is_harmless = (among == "genes") & ~figures.varies & ~likely & (figures.count > 0)
    aside |= in_block & (likely | may_be_gene | unlike) & ~is_harmless

    # A block may reach further inward than the names that are known.
    doubtful = likely | in_block | (at_edge & impossible) | (may_be_gene & _beside(aside))
    doubtful |= _next_to(at_edge & (aside | doubtful), is_strange & unlike)
    if among == "genes":
        doubtful |= is_word
    if among == "genes" and list(spellings.values()).count(1) < 0.1 * len(middle):
        numbers = at_edge & (aside | (doubtful & unlike)) & (figures.count > 0)
        doubtful |= _next_to(numbers, is_strange)
    is_enclosed = _beside(aside) & _beside(doubtful & ~aside)
    doubtful |= _outward_of(aside | doubtful, edge) & (is_strange | is_enclosed)
    return aside, doubtful & ~aside & ~is_harmless & (figures.count > 0)


def _edges(suspect: np.ndarray) -> np.ndarray:
    """Give -1 to the lines before the first few ordinary ones in a row, and 1 after the last."""
    edge = np.zeros(len(suspect), dtype=int)
    for length in (_END_OF_BLOCK, 1):
        ends = np.flatnonzero(np.convolve(~suspect, np.ones(length)) == length)
        if len(ends):
            edge[: ends[0] - length + 1] = -1
            edge[ends[-1] + 1 :] = 1
            break
    return edge


def _outward_of(marked: np.ndarray, edge: np.ndarray) -> np.ndarray:
    """Mark the lines from each end of the table to the innermost ``marked`` one at that edge."""
    from_start = np.cumsum((marked & (edge < 0))[::-1])[::-1]
    from_end = np.cumsum(marked & (edge > 0))
    return (from_start > 0) | (from_end > 0)


def _beside(marked: np.ndarray) -> np.ndarray:
    return np.append(marked[1:], False) | np.append(False, marked[:-1])


def _next_to(block: np.ndarray, marked: np.ndarray) -> np.ndarray:
    """Return the ``marked`` lines that no other line parts from the ``block``."""
    return binary_propagation(block, mask=block | marked) & marked


def _identifiers(names: Sequence[str]) -> np.ndarray:
    """Mark the names with a long number, or that differ from another only in their numbers."""
    stems = [re.sub(r"\d+", "0", name) for name in names]
    counts = Counter(stems)
    in_a_series = np.array(["0" in stem and counts[stem] > 1 for stem in stems])
    return in_a_series | [bool(re.fullmatch(r"\S*\d{3}\S*", name)) for name in names]


def _share_a_word(names: Sequence[str], candidates: np.ndarray) -> np.ndarray:
    """Mark the names with a word that most have: in a table of scores, a score is a feature."""
    words = [set(words_of(name).split()) for name in names]
    counts = Counter(word for line in np.flatnonzero(candidates) for word in words[line])
    least = max(candidates.sum() / 2, 4)
    common = {word for word, count in counts.items() if count > least}
    return np.array([bool(common & own) for own in words])


def _words_among_ids(names: Sequence[str], middle: Sequence[str], among: str) -> np.ndarray:
    """Mark the plain words, if the lines in the ``middle`` all have identifiers or symbols."""
    identifier = r".*\d.*"
    word = r"\D*"
    if among == "genes":  # many a symbol has no digit, but it is no word either
        identifier = r"(?![A-Z][a-z]+\d\d?$)[^ :]*\d[^ :]*|[A-Z-]+"  # Gapdh goes with Cd4
        word = r"(\D*[ _.])?[A-Za-z][a-z]{4,}([ _.]\D*)?"
    are_ids = all(re.fullmatch(identifier, name) for name in middle)
    return np.array([are_ids and bool(re.fullmatch(word, name)) for name in names])
