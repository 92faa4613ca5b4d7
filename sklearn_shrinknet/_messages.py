"""Put users' names into messages and outputs."""

import re
import shlex
from collections.abc import Iterable
from typing import Any

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_MOST_SPELT_OUT = 12


def first_few(items: Iterable[Any], shown: int = 5) -> str:
    """List the first items, and count the others: ``'A', 'B' and 3 more``."""
    plain = [item.item() if type(item).__module__ == "numpy" else item for item in items]
    listed = ", ".join(map(repr, plain[:shown]))
    return listed if len(plain) <= shown else f"{listed} and {len(plain) - shown:,} more"


def counted(count: int, noun: str) -> str:
    """Put a count before its noun: ``1 gene``, ``1,200 genes``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def printable(name: Any) -> str:
    """Spell out control characters, which XML cannot hold and terminals would obey."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], str(name))


def distinct_labels(names: Iterable[Any]) -> list[str]:
    """Make names printable, with a number after any that would be empty or like another."""
    names = list(names)
    taken = {
        name for name in names if isinstance(name, str) and name.strip() and printable(name) == name
    }
    labels = []
    for name in names:
        label, number = printable(name), 1
        if name not in taken:
            while not label.strip() or label in taken:
                number += 1
                label = f"{printable(name).strip() or 'unnamed'} ({number})"
            taken.add(label)
        labels.append(label)
    return labels


def leaving_out(samples: list[Any]) -> str:
    """Say how to leave samples out, on the command line and in Python."""
    if not all(isinstance(name, str) for name in samples):
        return f"numpy.delete(X, {samples[:_MOST_SPELT_OUT]!r}, axis=0)"
    if len(samples) > _MOST_SPELT_OUT:
        return "--exclude PATTERN, or X.drop(index=...) in Python"
    flags = " ".join(as_flag("exclude", name) for name in samples)
    return f"{flags}, or X.drop(index={samples!r}) in Python"


def as_flag(name: str, value: str) -> str:
    """Write an option so that it can be pasted into a shell."""
    return f"--{name}{'=' if value.startswith('-') else ' '}{shlex.quote(printable(value))}"
