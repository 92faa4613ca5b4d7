"""Ignore the warnings of a library that reads a file, in a way that is safe in threads."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any


@contextmanager
def warnings_ignored(*, message: str = "", module: str = "") -> Iterator[None]:
    """Ignore the warnings whose text and module start with these regular expressions.

    ``warnings.catch_warnings`` replaces the process's list of filters, so two threads that overlap
    can restore each other's lists, and leave warnings switched off. This only adds one entry to the
    list, and removes it again.
    """
    entry = ("ignore", re.compile(message), Warning, re.compile(module), 0)
    filters: Any = warnings.filters
    filters.insert(0, entry)
    try:
        yield
    finally:
        with suppress(ValueError):  # the list has been reset meanwhile
            filters.remove(entry)
