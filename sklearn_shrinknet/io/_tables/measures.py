"""Refuse a table whose "samples" are several measures of the same samples, such as counts and TPM.

The columns, or rows, of one measure are called a *block*.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ..._messages import Arguments, Message, Remedy, counted, first_few
from .._options import SEPARATOR, common_pattern, match_sample_pattern
from .annotation_rule import LineStatistics
from .vocabulary import measure_words

_MAX_MEASURES = 12


def check_one_measure(lines: LineStatistics, names: list[str], patterns: Sequence[str]) -> None:
    """Raise if the samples are of several kinds, unless the ``patterns`` ask for each kind."""
    families = _families(names)
    blocks = _blocks_by_name(lines, families) or _blocks_by_place(lines, names)
    if not blocks:
        _check_not_one_sample(lines, names, families)
        return
    asked = [match_sample_pattern(pattern, names) for pattern in patterns]
    blocks_per_pattern = [sum(marks[block].any() for block in blocks) for marks in asked]
    if max(blocks_per_pattern, default=2) > 1:
        raise ValueError(_describe(lines, names, sorted(blocks, key=min)))


def _check_not_one_sample(
    lines: LineStatistics, names: list[str], families: list[dict[str, list[int]]]
) -> None:
    """Refuse a few columns of different kinds, such as ``TPM`` beside ``NumReads``."""
    if not 2 <= len(names) <= _MAX_MEASURES or _are_numbered(names):
        return
    if any(len(block) > 2 for family in families for block in family.values()):
        return
    n_measures = sum(bool(measure_words(name)) for name in names)
    is_mixed = 1 / 3 <= lines.is_whole.mean() <= 2 / 3 and np.median(lines.count) >= 8
    if is_mixed or 2 * n_measures > len(names):
        raise ValueError(
            Message(
                f"This file seems to hold one sample: {first_few(names, 8)} are different "
                "measures, not samples. Give the folder that holds every sample's file.",
                Remedy("If they are samples, use", Arguments(samples=names) + "."),
            )
        )


def _blocks_by_name(lines: LineStatistics, families: list[dict[str, list[int]]]) -> list[list[int]]:
    """Find paired names, such as ``S1_count`` and ``S1_tpm``, whose units or values differ."""
    for family in families:
        blocks = list(family.values())
        units = set(map(measure_words, family)) - {frozenset()}
        if len(units) > 1:
            return blocks
        for first, second in combinations(blocks, 2):
            if _differ(lines, first, second) or _are_derived(lines, first, second):
                return blocks
    return []


def _blocks_by_place(lines: LineStatistics, names: list[str]) -> list[list[int]]:
    """Find consecutive or alternating blocks that differ in range, or in being whole numbers."""
    varying = np.flatnonzero(lines.varies)
    if len(varying) < 6:
        return []
    levels = np.sort(lines.level[varying])
    widest_gap = levels[2 + np.diff(levels[2:-2]).argmax()]
    for side in (lines.is_whole[varying], lines.level[varying] <= widest_gap):
        blocks = [varying[side].tolist(), varying[~side].tolist()]
        in_order = np.count_nonzero(np.diff(side)) in (1, len(side) - 1)
        are_samples = all(_are_numbered([names[line] for line in block]) for block in blocks)
        if in_order and are_samples and _differ(lines, *blocks):
            return blocks
    return []


def _are_numbered(names: Sequence[str]) -> bool:
    return sum(any(map(str.isdecimal, name)) for name in names) >= max(3, 0.8 * len(names))


def _families(names: Sequence[str]) -> list[dict[str, list[int]]]:
    """List the ways to split most names into shared stems and different affixes, the best first.

    Each way maps an affix to the indices of its names, in the same order of the stems.
    """
    stems: dict[str, dict[str, int]] = defaultdict(dict)
    for place, name in enumerate(names):
        for gap in SEPARATOR.finditer(name):
            stems[f"{name[: gap.end()]}*"][name[gap.end() :]] = place
            stems[f"*{name[gap.start() :]}"][name[: gap.start()]] = place
    least = max(2, len(names) / (2 * _MAX_MEASURES))
    common = [affix for affix in stems if len(stems[affix]) >= least]
    common = sorted(common, key=lambda affix: -len(stems[affix]))[:200]
    stems["*"] = {name: place for place, name in enumerate(names)}
    affixes = [*common, "*"]
    families = {}
    for affix in common:
        shared = [s for s in stems[affix] if sum(s in stems[other] for other in affixes) > 1]
        members = [other for other in affixes if stems[other].keys() >= set(shared)]
        size = len(members) * len(shared)
        if len(members) > 1 and len(shared) > 1 and 2 * size > len(names):
            family = {member: [stems[member][stem] for stem in shared] for member in members}
            families[-size, -len(shared), *members] = family
    return [families[key] for key in sorted(families)]


def _differ(lines: LineStatistics, first: list[int], second: list[int]) -> bool:
    """Return whether two blocks differ by more than batches do."""
    if min(np.median(lines.count[first]), np.median(lines.count[second])) < 6:
        return False
    if abs(lines.is_whole[first].mean() - lines.is_whole[second].mean()) > 0.9:
        return True
    narrow, wide = sorted([np.median(lines.spread[first]), np.median(lines.spread[second])])
    gap = abs(np.median(lines.level[first]) - np.median(lines.level[second]))
    return bool(gap > 6 * wide or wide > 4 * narrow or gap > 8 * narrow > 0)


def _are_derived(lines: LineStatistics, first: list[int], second: list[int]) -> bool:
    """Return whether one block is the other scaled by sample and by gene, or a bound on it."""
    pair = lines.values[[first, second]]
    pair = pair[:, :, (pair > 0).all(axis=(0, 1))]
    if pair.shape[2] < 6 or len(first) < 3:
        return False
    for one, other in (np.log(pair), pair):
        residual = _interaction(one - other)
        # Replicates differ only by noise, and not by a factor.
        has_factors = np.median(np.abs(one - other)) > 5 * residual + 1e-9
        is_bound = max(np.mean(one > other), np.mean(one < other)) > 0.995
        if has_factors and residual < 0.1 * _interaction(one):
            return True
        if is_bound and residual < 0.7 * _interaction(one):
            return True
    return False


def _interaction(table: np.ndarray) -> float:
    """Return the median absolute residual after removing the row and column means."""
    table = table - table.mean(axis=0)
    return float(np.median(np.abs(table - table.mean(axis=1, keepdims=True))))


def _describe(lines: LineStatistics, names: list[str], blocks: list[list[int]]) -> str:
    """Say what each block holds, and which arguments select it."""
    opening = (
        f"The samples fall into {len(blocks)} blocks of different kinds, which must not be mixed."
    )
    if len(set(names)) < len(names):
        return f"{opening} They have the same names: save one block as a separate file."
    members = [[names[line] for line in block] for block in blocks]
    patterns = list(map(common_pattern, members))
    message = [f"{opening} Choose one:"]
    for block, own, pattern in zip(blocks, members, patterns, strict=True):
        kind = "whole numbers" if lines.is_whole[block].all() else "values"
        message.append(
            "  "
            + _selector(names, own, pattern, patterns)
            + f" reads {counted(len(own), 'sample')} ({first_few(own, 2)}): {kind} around "
            f"{np.nanmedian(lines.values[block]):.3g}"
        )
    message.append(
        "These replace any earlier choice of samples. To mix blocks deliberately, give the "
        "patterns of several blocks together."
    )
    return Message(*message, sep="\n")


def _selector(names: list[str], wanted: list[str], own: str, patterns: list[str]) -> str:
    """Return short arguments that select a block: its pattern, minus those of other blocks."""
    is_wanted = np.isin(names, wanted)
    selected = match_sample_pattern(own, names)
    excluded = []
    for pattern in patterns:
        marked = match_sample_pattern(pattern, names)
        if (marked & selected).any() and not (marked & is_wanted).any():
            selected &= ~marked
            excluded.append(pattern)
    unwanted = np.array(names)[selected & ~is_wanted].tolist()
    if len(unwanted) > len(wanted) / 2:
        return Arguments(samples=wanted)
    arguments: dict[str, str | list[str]] = {} if own == "*" else {"samples": own}
    if excluded or unwanted:
        arguments["exclude"] = excluded + unwanted
    return Arguments(**arguments)
