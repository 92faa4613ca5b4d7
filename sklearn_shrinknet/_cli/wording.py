"""Write the command's own messages."""

import re
import shlex
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from .._messages import message_of

_EXTRA = re.compile(r"sklearn-shrinknet\[\w+\]")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def in_flags(message: str) -> str:
    """Name the one extra that brings all that the command needs."""
    return _EXTRA.sub("sklearn-shrinknet[cli]", message)


def flags(name: str, values: Iterable[str]) -> str:
    """Write an option once for each value, so that it can be pasted into a shell."""
    written = []
    for value in values:
        joint = "=" if value.startswith("-") else " "
        quoted = shlex.quote(harmless(value))
        if quoted.endswith((".", ",", ":")):  # or it would pass for the sentence's own mark
            quoted = f"'{quoted}'"
        written.append(f"--{name}{joint}{quoted}")
    return " ".join(written)


def harmless(text: str) -> str:
    """Spell out the control characters, which a terminal would obey."""
    return _CONTROL.sub(lambda match: ascii(match[0]).strip("'"), text)


def listed(names: Iterable[object], most: int = 5) -> str:
    quoted = [repr(name) for name in names]
    shown = ", ".join(quoted[:most])
    if len(quoted) <= most:
        return shown
    return f"{shown} and {len(quoted) - most:,} more"


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Say which of the files an error is about."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{path}: " + message_of(error)) from error
