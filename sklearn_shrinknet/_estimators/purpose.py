"""Tell a fit that it is a part of another, so that it can leave out what that does not need."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

_checked = ContextVar("checked", default=False)
_trial = ContextVar("trial", default=False)
_haste = ContextVar("haste", default=False)


def already_checked() -> AbstractContextManager[None]:
    """Let a fit skip the checks of its data, and make only those of its own method."""
    return _switched_on(_checked)


def as_trial() -> AbstractContextManager[None]:
    """Let a fit whose edges no user sees take their signs from each gene's own regression."""
    return _switched_on(_trial)


def in_haste() -> AbstractContextManager[None]:
    """Let a fit that only has to yield typical edges make do with a rough p₀."""
    return _switched_on(_haste)


def is_checked() -> bool:
    return _checked.get()


def is_trial() -> bool:
    return _trial.get()


def is_hasty() -> bool:
    return _haste.get()


@contextmanager
def _switched_on(switch: ContextVar[bool]) -> Iterator[None]:
    token = switch.set(True)
    try:
        yield
    finally:
        switch.reset(token)
