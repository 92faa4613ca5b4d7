"""Warn of categories that are probably one category, spelt in different ways."""

import operator
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import product, takewhile
from typing import Any

from .._messages import first_few
from .._warnings import warn_user

#: What may differ between two spellings, besides case and accents. Signs, as in ER+, may not.
_INSIGNIFICANT = re.compile(
    r"""
    (?<!\d)[\s_.,;:]+ | [\s_.,;:]+(?!\d)    # separators, unless they are between digits
    | [!?*"“”`()\[\]\u0300-\u036f\u200b\ufeff]
    | (?<=\w)-(?=[^\W\d])                   # a hyphen before a letter
    | (?<![\d.])0+(?=\d)                    # zeros before a number
    """,
    re.VERBOSE,
)
_ZERO_DECIMALS = re.compile(r"(?<=\d)\.0+$")
_LEADING_POINT = re.compile(r"(?<![\w.])\.(?=\d)")
#: AA, Aa and aa are different genotypes.
_GENOTYPE = re.compile(r"([a-z])/?\1", re.IGNORECASE)
#: A word ends where the case changes, so the A of LumA is a word of its own.
_TOKEN = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+|[^\s_.,;:]")
#: Removing one of these from two words leaves the same stem only if they differ on purpose.
_CONTRASTS = (
    re.compile(r"[ivx]+[a-c]?$"),  # stageii and stageiii
    re.compile(r"[a-d]$"),  # groupa and groupb
    re.compile(r"^m[ai]cro"),
    re.compile(r"^.(?=cell)"),
    re.compile(r"^[acgtn]+$"),  # barcodes
)
#: Among more categories than this, some are similar by chance.
_MAX_CATEGORIES = 50


def warn_of_spellings(name: Any, cells: Iterable[Any]) -> None:
    """Warn of categories that differ in case, spaces or punctuation, or by a typing error."""
    counts = Counter(cell for cell in cells if isinstance(cell, str))
    by_plain_form = defaultdict(list)
    for level in counts:
        by_plain_form[_plain(level)].append(level)
    alike = [levels for levels in by_plain_form.values() if len(levels) > 1]
    if len(counts) <= _MAX_CATEGORIES:
        for rare, common in product(counts, repeat=2):
            is_rare = counts[rare] <= min(counts[common] / 3, max(2, counts[common] / 10))
            if is_rare and _plain(rare) != _plain(common) and _is_mistyped(rare, common):
                alike.append([common, rare])
    if alike:
        others = "".join(f" So are {first_few(levels)}." for levels in alike[1:5])
        warn_user(
            UserWarning(
                f"{first_few(alike[0])} are taken as different categories of {first_few([name])}."
                f"{others} If they are the same, spell them alike."
            )
        )


def _plain(level: str) -> str:
    """Reduce a category's name to what all its spellings have in common."""
    level = level.strip()
    if _GENOTYPE.fullmatch(level):
        return level
    text = unicodedata.normalize("NFKD", level).casefold()
    text = _LEADING_POINT.sub("0.", _ZERO_DECIMALS.sub("", text))
    return _INSIGNIFICANT.sub("", text)


def _is_mistyped(rare: str, common: str) -> bool:
    """Return whether the names differ in one letter of one word, which is not a code."""
    rare_tokens = _TOKEN.findall(rare)
    common_tokens = _TOKEN.findall(common)
    if len(rare_tokens) != len(common_tokens):
        return False
    pairs = zip(rare_tokens, common_tokens, strict=True)
    differing = [pair for pair in pairs if pair[0].lower() != pair[1].lower()]
    if len(differing) != 1:
        return False
    typed, meant = differing[0]
    if not (typed.isalpha() and meant.isalpha()) or len(meant) < 4:
        return False
    if typed.isupper() and min(len(typed), len(meant)) < 5:  # abbreviations: KIRC and KIRP
        return False
    typed = typed.lower()
    meant = meant.lower()
    if typed[0] != meant[0] and len(meant) < 5 and len(typed) >= len(meant):  # Kras and Nras
        return False
    if f"a{typed}" == meant or f"a{meant}" == typed:  # typical and atypical
        return False
    for part in _CONTRASTS:
        if part.search(typed) and part.search(meant) and part.sub("", typed) == part.sub("", meant):
            return False
    return _are_one_edit_apart(typed, meant)


def _are_one_edit_apart(first: str, second: str) -> bool:
    """Return whether a letter is added, dropped or replaced, or two adjacent ones are swapped."""
    start = len(list(takewhile(bool, map(operator.eq, first, second))))
    first = first[start:]
    second = second[start:]
    if first[1:] == second[1:] or first[1:] == second or first == second[1:]:
        return True
    return first[:2] == second[:2][::-1] and first[2:] == second[2:]
