"""Check parameters, with messages that say what was passed and what is allowed."""

from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np


class Range(NamedTuple):
    """Numbers from ``low`` to ``high``; ``ends`` says which ends belong, as in ``[)``."""

    low: float
    high: float = np.inf
    ends: str = "[)"
    integer: bool = False

    def admits(self, value: Any) -> bool:
        kind = Integral if self.integer else Real
        if isinstance(value, bool) or not isinstance(value, kind):
            return False
        opening = self.ends[0]
        closing = self.ends[1]
        number = float(value)
        above_low = number >= self.low if opening == "[" else number > self.low
        below_high = number <= self.high if closing == "]" else number < self.high
        return above_low and below_high

    def __repr__(self) -> str:
        kind = "an integer" if self.integer else "a number"
        opening = self.ends[0]
        closing = self.ends[1]
        if self.high == np.inf:
            relation = ">=" if opening == "[" else ">"
            return f"{kind} {relation} {self.low:g}"
        if self.low == -np.inf:
            return f"{kind} <= {self.high:g}"
        return f"{kind} in {opening}{self.low:g}, {self.high:g}{closing}"


PROBABILITY = Range(0, 1, "()")
POSITIVE_INTEGER = Range(1, integer=True)
BOOLEAN = (True, False)
CONSTANT_GENES = ("raise", "isolate")
N_JOBS = (None, POSITIVE_INTEGER, Range(-np.inf, -1, "(]", integer=True))
VERBOSE = (Range(0, integer=True), *BOOLEAN)


def check_parameter(name: str, value: Any, *allowed: Any) -> None:
    """Require ``value`` to be one of the constants, or in one of the ranges."""
    plain = value.item() if isinstance(value, np.generic) else value
    for option in allowed:
        if isinstance(option, Range):
            if option.admits(plain):
                return
        elif type(plain) is type(option) and plain == option:
            return
    *others, last = map(repr, allowed)
    options = f"{', '.join(others)} or {last}" if others else last
    raise ValueError(f"{name} must be {options}; got {plain!r}.")
