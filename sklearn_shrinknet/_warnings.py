"""Issue warnings to the user, or collect them as data.

``warnings.catch_warnings`` swaps a list that all threads share, so it cannot silence one fit. Code
that may run within a larger fit therefore takes a function, `Warn`, and hands it its warnings.
"""

import inspect
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

Warn = Callable[[Warning], object]


def warn_user(warning: Warning) -> None:
    """Issue a warning, in the name of the line that called this package."""
    level = 1
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == __package__:
        frame = frame.f_back
        level += 1
    warnings.warn(warning, stacklevel=level)


def discard(warning: Warning) -> None:
    """Drop a warning that the fit to all the samples gives anyway."""


def distinct(collected: Iterable[Warning]) -> list[Warning]:
    """Keep the first of the warnings that have the same text."""
    by_text: dict[str, Warning] = {}
    for warning in collected:
        by_text.setdefault(str(warning), warning)
    return list(by_text.values())


@contextmanager
def warnings_ignored(
    category: type[Warning] = Warning, *, message: str = "", module: str = ""
) -> Iterator[None]:
    """Ignore another library's warnings, whose text and module start with these patterns.

    Each caller adds one filter and removes that one, so threads may enter and leave in any order.
    """
    entry = ("ignore", re.compile(message), category, re.compile(module), 0)
    filters: Any = warnings.filters
    filters.insert(0, entry)
    try:
        yield
    finally:
        with suppress(ValueError):  # another thread has reset the filters
            filters.remove(entry)
