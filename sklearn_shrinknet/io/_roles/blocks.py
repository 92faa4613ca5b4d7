"""Stop where the samples of a table are really several measures of the same samples."""

import glob
import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations, takewhile

import numpy as np

from ..._messages import counted, first_few
from .._choices import matching
from .summaries import Summaries
from .vocabulary import measure_words

_SEPARATOR = re.compile(r"[\s_.:|/(\[-]+")
_MOST_MEASURES = 12


def check_one_sample(lines: Summaries, names: Sequence[str], candidates: np.ndarray) -> None:
    """Refuse a few columns of different kinds, such as ``TPM`` beside ``NumReads``."""
    headers = [names[line] for line in candidates]
    if not 2 <= len(headers) <= _MOST_MEASURES or _numbered(headers):
        return
    measures, whole = (
        sum(bool(measure_words(name)) for name in headers),
        np.mean(lines.fractions[candidates] == 0),
    )
    mixed = 1 / 3 <= whole <= 2 / 3 and np.median(lines.count) >= 8
    paired = any(len(next(iter(family.values()))) > 2 for family in _families(headers))
    if not paired and (mixed or 2 * measures > len(headers)):
        raise ValueError(
            f"This file seems to hold one sample: {first_few(headers, 8)} are different measures, "
            "and no samples. Join the same column of every sample's file into one table. If they "
            f"are samples after all, say samples={headers!r}."
        )


def find_blocks(lines: Summaries, names: Sequence[str], candidates: np.ndarray) -> list[np.ndarray]:
    """Return the lines of each block, if ``candidates`` fall into blocks that differ in kind."""
    headers = [names[line] for line in candidates]
    for family in _families(headers):
        blocks = [candidates[members] for members in family.values()]
        units = {words for affix in family if (words := measure_words(affix))}
        if len(units) > 1 or any(
            _differ(lines, *pair) or _are_derived(lines, *pair) for pair in combinations(blocks, 2)
        ):
            return sorted(blocks, key=min)
    # Without pairs of names: whole numbers beside fractions, or either side of the widest gap.
    candidates = candidates[lines.distinct[candidates] > 1]
    if len(candidates) < 6:
        return []
    levels = np.sort(lines.location[candidates])
    cut = levels[2 + np.diff(levels[2:-2]).argmax()]
    for side in (lines.fractions[candidates] == 0, lines.location[candidates] <= cut):
        blocks = [candidates[side], candidates[~side]]
        in_order = np.count_nonzero(np.diff(side)) in (1, len(side) - 1)
        if (
            in_order
            and all(_numbered([names[i] for i in block]) for block in blocks)
            and _differ(lines, *blocks)
        ):
            return sorted(blocks, key=min)
    return []


def describe_blocks(lines: Summaries, names: Sequence[str], blocks: list[np.ndarray]) -> str:
    """Say what each block holds, and exactly how to read it."""
    message = [
        f"The samples fall into {len(blocks)} blocks of different kinds, which must not be mixed. "
        "Choose one:"
    ]
    for block in blocks:
        members = [names[line] for line in block]
        values = lines.values[block]
        kind = "values" if lines.fractions[block].any() else "whole numbers"
        message.append(
            f"  {_selector(names, block, blocks)} reads {counted(len(block), 'sample')} "
            f"({first_few(members, 2)}): {kind} around {np.nanmedian(values):.3g}"
        )
    if len(set(names)) < len(names):
        return (
            f"{message[0].removesuffix('Choose one:')}They have the same names: save one block by "
            "itself."
        )
    return "\n".join(
        [
            *message,
            "Give these in place of any earlier choice of samples. To mix blocks, give each "
            "one's together.",
        ]
    )


def _selector(names: Sequence[str], block: np.ndarray, blocks: list[np.ndarray]) -> str:
    """Find the shortest arguments that select a block: its pattern, less those of other blocks."""
    patterns = ["*".join(map(glob.escape, _common(names, members))) for members in blocks]
    own = next(
        pattern for pattern, members in zip(patterns, blocks, strict=True) if members is block
    )
    selected, excluded = matching(own, names), []
    for pattern in patterns:
        marked = matching(pattern, names)
        if (marked & selected).any() and not marked[block].any():
            selected &= ~marked
            excluded.append(pattern)
    strays = [
        name
        for name, stray in zip(names, selected, strict=True)
        if stray and name not in {names[line] for line in block}
    ]
    if len(strays) > len(block) / 2 or not selected[block].all():
        return f"samples={[names[line] for line in block]!r}"
    arguments = {"samples": own if own != "*" else None, "exclude": excluded + strays}
    return " ".join(f"{name}={value!r}" for name, value in arguments.items() if value)


def _common(names: Sequence[str], block: np.ndarray) -> tuple[str, str]:
    """Return the words with which all the names of a block start, and those with which they end."""
    members = [names[line] for line in block]
    start = _shared_start(members)
    end = _shared_start([name[len(start) :][::-1] for name in members])[::-1]
    whole_start = re.match(rf".*{_SEPARATOR.pattern}", start)
    whole_end = re.search(rf"{_SEPARATOR.pattern}.*", end)
    if whole_start or whole_end:
        return whole_start[0] if whole_start else "", whole_end[0] if whole_end else ""
    return start, end


def _shared_start(names: Sequence[str]) -> str:
    alike = takewhile(lambda letters: len(set(letters)) == 1, zip(*names, strict=False))
    return "".join(letters[0] for letters in alike)


def _numbered(names: Sequence[str]) -> bool:
    return sum(any(map(str.isdecimal, name)) for name in names) >= max(3, 0.8 * len(names))


def _families(names: Sequence[str]) -> list[dict[str, list[int]]]:
    """List the ways to read most names as the same stems with different affixes, the best first.

    Each maps an affix to the places of its names, in one order of the stems.
    """
    stems: dict[str, dict[str, int]] = defaultdict(dict)
    for place, name in enumerate(names):
        for gap in _SEPARATOR.finditer(name):
            stems[f"{name[: gap.end()]}*"][name[gap.end() :]] = place
            stems[f"*{name[gap.start() :]}"][name[: gap.start()]] = place
    least = max(2, len(names) / (2 * _MOST_MEASURES))
    large = dict(
        sorted(
            ((a, g) for a, g in stems.items() if len(g) >= least), key=lambda item: -len(item[1])
        )[:200]
    )
    candidates = large | {"*": {name: place for place, name in enumerate(names)}}
    families = {}
    for group in large.values():
        shared = [stem for stem in group if sum(stem in other for other in candidates.values()) > 1]
        family = {
            a: [g[stem] for stem in shared]
            for a, g in candidates.items()
            if g.keys() >= set(shared)
        }
        if len(family) > 1 and len(shared) > 1 and 2 * len(family) * len(shared) > len(names):
            families[-len(family) * len(shared), -len(shared), *family] = family
    return [families[key] for key in sorted(families)]


def _differ(lines: Summaries, first: np.ndarray, second: np.ndarray) -> bool:
    if min(np.median(lines.count[block]) for block in (first, second)) < 6:
        return False
    wholes = sorted(np.mean(lines.fractions[block] == 0) for block in (first, second))
    spreads = sorted(np.median(lines.spread[block]) for block in (first, second))
    gap = abs(np.median(lines.location[first]) - np.median(lines.location[second]))
    # Batches differ too, but by less than this.
    return bool(
        wholes[1] - wholes[0] > 0.9
        or gap > 6 * spreads[1]
        or spreads[1] > 4 * spreads[0]
        or (gap > 8 * spreads[0] > 0)
    )


def _are_derived(lines: Summaries, first: np.ndarray, second: np.ndarray) -> bool:
    """Tell whether one block is the other times factors for samples and genes, or a bound of it."""
    pair = np.array([lines.values[first], lines.values[second]])
    pair = pair[:, :, (pair > 0).all(axis=(0, 1))]
    if pair.shape[2] < 6 or len(first) < 3:
        return False

    def interaction(table: np.ndarray) -> float:
        table = table - table.mean(axis=0)
        return float(np.median(np.abs(table - table.mean(axis=1, keepdims=True))))

    for one, other in ((np.log(pair[0]), np.log(pair[1])), (pair[0], pair[1])):
        left = interaction(one - other)
        # Replicates differ by noise alone, and so by no factor.
        if left < 0.1 * interaction(one) and np.median(np.abs(one - other)) > 5 * left + 1e-9:
            return True
        if (
            left < 0.7 * interaction(one)
            and max(np.mean(one > other), np.mean(one < other)) > 0.995
        ):
            return True
    return False
