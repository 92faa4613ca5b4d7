"""The rule by which a row or a column is set aside.

A line is no data if the layout says so, if it is a column of text, or if it has a name that no
gene or sample has. Otherwise it takes two of three witnesses: a name that annotations often
have, a place in a block of annotations at the edge of the table, and numbers unlike the others'.
The name or the place alone gives a doubt, which the user is told of. Numbers alone remove nothing.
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


class Verdict(NamedTuple):
    aside: np.ndarray
    doubtful: np.ndarray  # these stay, and the user is told


class _Signs(NamedTuple):
    """What speaks against each line."""

    sure: np.ndarray
    likely: np.ndarray
    is_strange: np.ndarray  # its name is written unlike those in the middle of the table
    is_word: np.ndarray  # and it is a plain word, at the edge of numbered identifiers
    unlike: np.ndarray  # its numbers lie outside the others' range
    impossible: np.ndarray  # or are of a kind that such a table cannot hold
    start: np.ndarray  # it lies before the first run of ordinary lines
    end: np.ndarray  # or after the last


def judge(evidence: Evidence, among: str) -> Verdict:
    """Apply the rule to lines that should be ``"samples"`` or ``"genes"``."""
    names, figures, sure, likely, is_worded = evidence
    likely = likely & ~_share_a_word(names, ~sure)
    middle = [names[line] for line in _middle(np.flatnonzero(~sure & ~likely))]
    is_strange = ~np.isin(list(map(spelling, names)), list(map(spelling, middle)))
    may_be_gene = np.isin(names, ALSO_GENES) & ~is_strange
    likely &= ~may_be_gene | _beside(sure | (likely & ~may_be_gene))
    sure = sure | (is_worded & _beside(sure | likely | is_worded))
    is_named = sure | likely
    is_numbered = _in_a_series(names) & ~is_named
    is_strange &= ~is_numbered

    usual = ~is_named & ~is_strange & figures.varies
    if not figures.can_compare(usual):  # so the names have to decide
        return Verdict(is_named, np.zeros_like(sure))
    unlike = unlike_the_others(figures, usual) & ~is_numbered
    impossible = of_another_kind(figures, usual)
    start, end = _edges(is_named | is_strange | unlike | impossible)
    is_word = (start | end) & _words_among_ids(names, middle, among)
    signs = _Signs(sure, likely, is_strange, is_word, unlike, impossible, start, end)

    anchors = _anchors(signs, among, are_counts=np.mean(figures.is_whole[usual]) > 0.7)
    in_block = _outward_of(anchors, signs)
    # A constant gene does no harm, and is dropped as such later.
    is_harmless = (among == "genes") & ~figures.varies & ~likely & (figures.count > 0)
    aside = anchors | (in_block & (likely | unlike) & ~is_harmless)
    doubtful = _doubts(signs, aside, in_block, among)
    return Verdict(aside, doubtful & ~aside & ~is_harmless & (figures.count > 0))


def _anchors(signs: _Signs, among: str, *, are_counts: bool) -> np.ndarray:
    """Mark the lines that go for their names. They make a block of what lies beyond them."""
    at_edge = signs.start | signs.end
    has_company = at_edge & _beside(signs.sure | signs.likely)
    anchors = signs.sure | (signs.likely & (signs.unlike | has_company))
    if among == "samples":
        return anchors | (signs.is_word & signs.unlike)
    anchors |= signs.is_word & signs.impossible  # genes differ widely, so it takes more
    if are_counts:  # among which any ages would pass
        anchors |= signs.likely & at_edge & signs.is_strange
    return anchors


def _doubts(signs: _Signs, aside: np.ndarray, in_block: np.ndarray, among: str) -> np.ndarray:
    """Mark the lines against which there is one witness."""
    at_edge = signs.start | signs.end
    doubtful = signs.likely | in_block | (at_edge & signs.impossible)
    if among == "genes":
        doubtful |= signs.is_word
    doubtful |= _next_to((aside | doubtful) & at_edge, signs.is_strange & signs.unlike)
    suspect = (aside | doubtful) & at_edge
    is_enclosed = _beside(aside) & _beside(doubtful & ~aside)
    return doubtful | (_outward_of(suspect, signs) & (signs.is_strange | is_enclosed))


def _outward_of(marked: np.ndarray, signs: _Signs) -> np.ndarray:
    """Mark the lines from each end of the table to the innermost ``marked`` one at that edge."""
    from_start = np.cumsum((marked & signs.start)[::-1])[::-1]
    from_end = np.cumsum(marked & signs.end)
    return (from_start > 0) | (from_end > 0)


def _edges(suspect: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Mark the lines before the first few ordinary ones in a row, and those after the last."""
    places = np.arange(len(suspect))
    for length in (_END_OF_BLOCK, 1):
        ordinary = np.convolve(~suspect, np.ones(length))
        ends = np.flatnonzero(ordinary == length)
        if len(ends):
            return places <= ends[0] - length, places > ends[-1]
    return suspect, suspect


def _beside(marked: np.ndarray) -> np.ndarray:
    return np.append(marked[1:], False) | np.append(False, marked[:-1])


def _next_to(block: np.ndarray, marked: np.ndarray) -> np.ndarray:
    """Return the ``marked`` lines that no other line parts from the ``block``."""
    return binary_propagation(block, mask=block | marked) & marked


def _middle(places: np.ndarray) -> np.ndarray:
    quarter = len(places) // 4
    return places[quarter : len(places) - quarter]


def _in_a_series(names: Sequence[str]) -> np.ndarray:
    """Mark the names that differ from another only in their numbers, as S01 and S02 do."""
    stems = [re.sub(r"\d+", "0", name) for name in names]
    counts = Counter(stems)
    return np.array(["0" in stem and counts[stem] > 1 for stem in stems])


def _share_a_word(names: Sequence[str], candidates: np.ndarray) -> np.ndarray:
    """Mark the names with a word that most have: in a table of scores, a score is a feature."""
    words = [set(words_of(name).split()) for name in names]
    counts = Counter(word for line in np.flatnonzero(candidates) for word in words[line])
    least = max(candidates.sum() / 2, 4)
    common = {word for word, count in counts.items() if count > least}
    return np.array([bool(common & own) for own in words])


def _words_among_ids(names: Sequence[str], middle: Sequence[str], among: str) -> np.ndarray:
    """Mark the plain words, if the lines in the ``middle`` all have numbered identifiers."""
    if not all(re.search(r"\d", name) for name in middle):
        return np.zeros(len(names), dtype=bool)
    # Many a gene's symbol has no digit, but it is no word either.
    word = r"\D*" if among == "samples" else r"(\D*[ _.])?[A-Za-z][a-z]{4,}([ _.]\D*)?"
    return np.array([bool(re.fullmatch(word, name)) for name in names])
