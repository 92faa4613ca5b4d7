"""Write numbers in few characters, so that the page stays small enough to send."""

from base64 import b64encode
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

#: As in the tables. The page rounds for display, and from fewer digits it would round twice:
#: 0.7251 would become 0.725, and then 0.72.
_DIGITS = 10
#: For the lists that have a number for each edge, which make up most of a page's size.
EDGE_DIGITS = 6


def rounded(values: ArrayLike, digits: int = _DIGITS) -> list[float | None]:
    """Keep so many significant digits. What is not a finite number becomes None."""
    numbers: list[float | None] = []
    for value in np.asarray(values, dtype=float).tolist():
        if np.isfinite(value):
            numbers.append(float(f"{value:.{digits}g}"))
        else:
            numbers.append(None)
    return numbers


def packed(values: np.ndarray) -> dict[str, Any]:
    """Store each value in one byte, which is enough to draw it. The script's `unpack` reads it."""
    low = float(values.min())
    step = float(np.ptp(values)) / 255 or 1.0
    codes = np.rint((values - low) / step).astype(np.uint8)
    return {"low": low, "step": step, "bytes": b64encode(codes.tobytes()).decode("ascii")}


def some_of(count: int, most: int) -> np.ndarray:
    """Choose at most so many of ``count`` places, at random but always the same, in order."""
    if count <= most:
        return np.arange(count)
    return np.sort(np.random.default_rng(0).choice(count, most, replace=False))
