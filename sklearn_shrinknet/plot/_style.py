"""What the plots share: colours, axes and labels."""

from typing import TYPE_CHECKING, Any

from .._extras import require
from .._messages import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's palette, which survives the common kinds of colour blindness.
POSITIVE = "#D55E00"
NEGATIVE = "#0072B2"
SERIES = (POSITIVE, "#E69F00", NEGATIVE, "#CC79A7", "#009E73", "#56B4E9", "#000000")
EDGE_COLOURS = {
    "positive": POSITIVE,
    "negative": NEGATIVE,
    "gained": POSITIVE,
    "stronger": "#E69F00",
    "lost": NEGATIVE,
    "weaker": "#56B4E9",
    "reversed": "#009E73",
}
#: For modules, in turn. They are pale, so that names and edges stand out on them.
MODULE_COLOURS = (
    *("#8FB8E6", "#F2B58C", "#8FD1B0", "#E8A6C8", "#E3D57A", "#B7A6E3"),
    *("#8ED4DE", "#E89C9C", "#B8CF7E", "#D1B394", "#A3AEDB", "#F0C9E8"),
)
NO_MODULE_COLOUR = "#D5D8DC"
INK = "#222222"

#: Text properties under which ``$`` and ``_`` in a name are no formula.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}

_LONGEST_LABEL = 24


def get_axes(ax: "Axes | None", size: tuple[float, float]) -> "Axes":
    if ax is not None:
        return ax
    return require("matplotlib.pyplot", "plot").subplots(figsize=size, layout="constrained")[1]


def module_colour(module: int) -> str:
    return NO_MODULE_COLOUR if module < 0 else MODULE_COLOURS[module % len(MODULE_COLOURS)]


def label(name: Any) -> str:
    """Shorten a long name in the middle: its ends tell it from its neighbours."""
    text = printable(name)
    return text if len(text) <= _LONGEST_LABEL else f"{text[:12]}…{text[-11:]}"
