"""Read dates, and decide whether they label batches or measure time."""

import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from typing import Any

import numpy as np

from .._messages import first_few

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ].+)?")
#: The other forms that a column may have throughout, each with or without a time of day.
_DAYS = ("%Y/%m/%d", "%d-%b-%Y", "%d %b %Y", "%b %d, %Y", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y")
_TIMES = ("", " %H:%M", " %H:%M:%S")
_LOOKS_LIKE_A_DATE = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/. ](\d\d?|[^\W\d]{3,9})[-/. ](\d\d){1,2}"
    r"|[^\W\d]{3,9} \d\d?, \d{4})([T ].+)?"
)


def are_batches(cells: Collection[Any]) -> bool:
    """Return whether dates label batches, which they do with two or more samples for each."""
    return 2 * len(set(cells)) <= len(cells)


def as_days(cells: Collection[Any]) -> np.ndarray | None:
    """Return the days since 1970, with NaN for None, or None unless all the others are dates."""
    distinct = [cell for cell in dict.fromkeys(cells) if cell is not None]
    if not distinct or not all(map(_looks_like_a_date, distinct)):
        return None
    readings = set()
    for form in (None, *_DAYS):
        with suppress(ValueError):
            readings.add(tuple(_in_days(cell, form) for cell in distinct))
    if len(readings) != 1:  # of two readings, one has the day first and the other the month
        return None
    days = dict(zip(distinct, readings.pop(), strict=True))
    return np.array([days.get(cell, np.nan) for cell in cells])


def why_unreadable(cells: Iterable[Any]) -> str | None:
    """If most cells look like dates but `as_days` refuses them, say what is to be done."""
    distinct = [cell for cell in dict.fromkeys(cells) if cell is not None]
    if 2 * sum(map(_looks_like_a_date, distinct)) <= len(distinct):
        return None
    if as_days(distinct) is not None:
        return None
    example = next((cell for cell in distinct if as_days([cell]) is None), distinct[0])
    return (
        f"dates that are invalid or ambiguous, such as {first_few([example])}; write each as "
        "year-month-day, as in 2024-01-31"
    )


def _looks_like_a_date(cell: Any) -> bool:
    if isinstance(cell, str):
        return bool(_LOOKS_LIKE_A_DATE.fullmatch(cell.strip()))
    return isinstance(cell, date)


def _in_days(cell: str | date, form: str | None) -> float:
    """Read one date. ``form`` is one of `_DAYS`, or None for ISO 8601."""
    moment = _parse(cell.strip(), form) if isinstance(cell, str) else cell
    if not isinstance(moment, datetime):
        moment = datetime(moment.year, moment.month, moment.day)
    return (moment.replace(tzinfo=moment.tzinfo or UTC) - _EPOCH) / timedelta(days=1)


def _parse(text: str, form: str | None) -> datetime:
    if _ISO.fullmatch(text):
        return datetime.fromisoformat(text)
    for time in _TIMES if form else ():
        with suppress(ValueError):
            return datetime.strptime(text, f"{form}{time}")
    raise ValueError(f"{text!r} is not a date of the form {form}.")
