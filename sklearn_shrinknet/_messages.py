"""Put users' names into messages and outputs."""

import re
from collections.abc import Iterable
from typing import Any

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def first_few(items: Iterable[Any], shown: int = 5) -> str:
    """List the first items, and count the others: ``'A', 'B' and 3 more``."""
    items = list(items)
    listed = ", ".join(_quoted(item) for item in items[:shown])
    if len(items) <= shown:
        return listed
    return f"{listed} and {len(items) - shown:,} more"


def _quoted(item: Any) -> str:
    """Write a value as Python would: ``7157``, and not ``np.int64(7157)``."""
    if type(item).__module__ == "numpy":
        item = item.item()
    return repr(item)


def counted(count: int, noun: str) -> str:
    """Put a count before its noun: ``1 gene``, ``1,200 genes``."""
    ending = "" if count == 1 else "s"
    return f"{count:,} {noun}{ending}"


def printable(name: Any) -> str:
    """Spell out control characters, which XML cannot hold and terminals would obey."""
    return _CONTROL.sub(_escaped, str(name))


def _escaped(character: re.Match[str]) -> str:
    return ascii(character[0]).strip("'")


def distinct_labels(names: Iterable[Any]) -> list[str]:
    """Make names printable, with a number after any that would be empty or like another."""
    names = list(names)
    taken = {name for name in names if _is_good_label(name)}
    labels = []
    for name in names:
        label = printable(name)
        if name not in taken:
            stem = label.strip() or "unnamed"
            number = 1
            while not label.strip() or label in taken:
                number += 1
                label = f"{stem} ({number})"
            taken.add(label)
        labels.append(label)
    return labels


def _is_good_label(name: Any) -> bool:
    return isinstance(name, str) and name.strip() != "" and printable(name) == name
