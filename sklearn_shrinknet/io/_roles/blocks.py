"""Stop where the samples of a table are really several measures of the same samples."""

import glob
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, takewhile

import numpy as np

from ..._messages import counted, first_few
from .._choices import matching
from .summaries import Summaries
from .vocabulary import is_measure

_SEPARATOR = re.compile(r"[\s_.:|/(\[-]+")
_MOST_MEASURES = 12


def check_one_sample(lines: Summaries, names: Sequence[str], candidates: np.ndarray) -> None:
    """Refuse a few columns of different kinds, such as ``TPM`` beside ``NumReads``."""
    headers = [names[line] for line in candidates]
    if not 2 <= len(headers) <= _MOST_MEASURES or _numbered(headers):
        return
    measures, whole = sum(map(is_measure, headers)), np.mean(lines.fractions[candidates] == 0)
    mixed = 1 / 3 <= whole <= 2 / 3 and np.median(lines.count) >= 8
    paired = any(len(family[0]) > 2 and len(family) > 1 for family in _families(headers))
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
        blocks = [candidates[members] for members in family]
        labels = [_common(names, block) for block in blocks]
        if sum(is_measure("".join(label)) for label in labels) > 1 or any(
            _differ(lines, *pair) or _are_rescaled(lines, *pair) for pair in combinations(blocks, 2)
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
    return "\n".join([*message, "If they are all samples of one kind, give all of these together."])


def _selector(names: Sequence[str], block: np.ndarray, blocks: list[np.ndarray]) -> str:
    def pattern(members: np.ndarray) -> str | None:
        text = "*".join(map(glob.escape, _common(names, members)))
        return (
            text
            if np.array_equal(np.flatnonzero(matching(text, names)), np.sort(members))
            else None
        )

    if own := pattern(block):
        return f"samples={own!r}"
    others = [pattern(other) for other in blocks if other is not block]
    return f"exclude={others!r}" if all(others) else f"samples={[names[line] for line in block]!r}"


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


def _families(names: Sequence[str]) -> Iterator[list[list[int]]]:
    """Yield groups of names that are the same stems, in the same order, with different affixes."""
    stems: dict[tuple[str, str], dict[str, int]] = defaultdict(dict)
    for place, name in enumerate(names):
        stems["", ""][name] = place
        for gap in _SEPARATOR.finditer(name):
            stems[name[: gap.end()], ""][name[gap.end() :]] = place
            stems["", name[gap.start() :]][name[: gap.start()]] = place
    bare = stems.pop(("", ""), {})
    large = sorted((group for group in stems.values() if len(group) >= 2), key=len, reverse=True)
    large = [group for group in large[:200] if len(group) * 2 * _MOST_MEASURES >= len(names)]
    seen: set[frozenset[str]] = set()
    for group in large:
        if (shared := frozenset(group)) not in seen:
            seen.add(shared)
            family = [[g[stem] for stem in group] for g in (*large, bare) if shared <= g.keys()]
            if len(family) > 1 and 2 * len(family) * len(shared) > len(names):
                yield family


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


def _are_rescaled(lines: Summaries, first: np.ndarray, second: np.ndarray) -> bool:
    """Tell whether one block is the other times a factor per sample and a factor per gene."""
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
    return False
