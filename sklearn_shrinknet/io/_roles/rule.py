"""The rule by which a row or a column is set aside.

A line goes if the layout says so, if its name does, or if it lies in a block of annotations at the
edge of the table. Its numbers only confirm a name or a place that would not be enough by itself.
A line against which there is less than that stays, and the user is told of the doubt.
"""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
from scipy.ndimage import binary_propagation

from .._text.decoding import words_of
from .likeness import Figures, of_another_kind, unlike_the_others
from .vocabulary import ALSO_GENES, annotation_names, spelling

#: This many ordinary lines in a row end a block at the edge.
_END_OF_BLOCK = 3


class Names:
    """What their names say of some lines, which should be ``"samples"`` or ``"genes"``."""

    def __init__(self, names: list[str], among: str, sure: np.ndarray, likely: np.ndarray):
        likely = likely & np.any(annotation_names(_own_words(names, ~sure), among), axis=0)
        spellings = np.array(list(map(spelling, names)))
        others = np.flatnonzero(~sure & ~likely)
        middle = others[len(others) // 4 : len(others) - len(others) // 4]
        is_numbered = _identifiers(names)
        if among == "samples" and np.sum(is_numbered[others]) > len(others) / 2:
            middle = others[is_numbered[others]]  # a few samples may be far from the middle
        also_genes = np.array([bool(ALSO_GENES.fullmatch(name)) for name in names])

        self.are_genes = among == "genes"
        self.sure = sure  # no data, whatever their numbers
        self.may_be_gene = likely & also_genes & np.isin(spellings, spellings[others])
        self.likely = likely & ~self.may_be_gene  # as annotations often have
        self.telling = self.sure | self.likely
        self.is_identifier = is_numbered & ~self.telling
        self.is_strange = ~np.isin(spellings, spellings[middle]) & ~self.is_identifier
        self.is_word = self.is_strange & _words_among_ids(names, middle, among)
        # Among names of many kinds, a new kind is no surprise.
        n_unique = list(Counter(spellings[middle]).values()).count(1)
        self.are_uniform = n_unique < 0.1 * len(middle)


def judge(names: Names, figures: Figures, is_worded: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Mark the lines that go, and the doubtful. Rows of text go if they join other annotations."""
    sure = names.sure | (is_worded & _beside(names.telling | is_worded))
    likely = names.likely
    is_named = sure | likely
    usual = ~is_named & ~names.is_strange & figures.varies
    if not figures.can_compare(usual):  # so the names have to decide
        return is_named, np.zeros_like(sure)
    unlike = unlike_the_others(figures, usual) & ~names.is_identifier
    impossible = of_another_kind(figures, usual)
    edge = _edges(is_named | names.is_strange | unlike | impossible)
    at_edge = edge != 0
    impossible &= not np.any(impossible & usual & ~at_edge)  # such a table does hold them

    # First those that go for their names, and then the blocks that lie beyond them.
    aside = sure | (likely & unlike) | (likely & at_edge & _beside(is_named))
    aside |= at_edge & names.is_word & (impossible if names.are_genes else unlike)
    if names.are_genes and np.mean(figures.is_whole[usual]) > 0.7:  # ages would pass as counts
        aside |= likely & at_edge & names.is_strange
    in_block = _outward_of(aside, edge)
    # A constant gene does no harm, and is dropped as such later.
    is_harmless = names.are_genes & ~figures.varies & ~likely & (figures.count > 0)
    aside |= in_block & (likely | names.may_be_gene | unlike) & ~is_harmless

    doubtful = likely | in_block | (at_edge & impossible) | (names.may_be_gene & _beside(aside))
    # A block may reach further inward than the names that are known.
    doubtful |= _next_to(at_edge & (aside | doubtful), names.is_strange & unlike)
    doubtful |= at_edge & names.is_word & names.are_genes
    if names.are_genes and names.are_uniform:
        numbers = at_edge & (aside | (doubtful & unlike)) & (figures.count > 0)
        doubtful |= _next_to(numbers, names.is_strange)
    is_enclosed = _beside(aside) & _beside(doubtful & ~aside)
    doubtful |= _outward_of(aside | doubtful, edge) & (names.is_strange | is_enclosed)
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


def _own_words(names: Sequence[str], candidates: np.ndarray) -> list[str]:
    """Leave out the words that most names have: in a table of scores, a score is a feature."""
    words = [words_of(name).split() for name in names]
    counts = Counter(word for line in np.flatnonzero(candidates) for word in set(words[line]))
    most = max(candidates.sum() / 2, 4)
    return [" ".join(word for word in own if counts[word] <= most) for own in words]


def _words_among_ids(names: Sequence[str], middle: np.ndarray, among: str) -> np.ndarray:
    """Mark the plain words, if the lines in the ``middle`` all have identifiers or symbols."""
    identifier = r".*\d.*"
    word = r"\D*"
    if among == "genes":  # many a symbol has no digit, but it is no word either
        identifier = r"(?![A-Z][a-z]+\d\d?$)[^ :]*\d[^ :]*|[A-Z-]+"  # Gapdh goes with Cd4
        word = r"(\D*[ _.])?[A-Za-z][a-z]{4,}([ _.]\D*)?"
    are_ids = all(re.fullmatch(identifier, names[line]) for line in middle)
    return np.array([are_ids and bool(re.fullmatch(word, name)) for name in names])
