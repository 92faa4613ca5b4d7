"""Fit users' text into the available space. Everything is measured in points."""

from functools import lru_cache
from typing import Any

import numpy as np

from .._extras import require
from .._messages import printable


def settled_size(ax: Any) -> np.ndarray:
    """Lay the figure out, and return the width and height that the axes then have."""
    figure = ax.figure.figure  # the whole one, also from a subfigure
    engine = figure.get_layout_engine()
    if engine is not None:
        engine.execute(figure)
    return np.array(ax.bbox.size) * 72 / figure.dpi


def readable(title: Any) -> str:
    """Let a gene set's name, such as ``HALLMARK_E2F_TARGETS``, break between its words."""
    text = printable(title)
    return text if ", " in text else text.replace("_", " ")


def text_width(text: str, size: float, weight: str = "normal") -> float:
    family = tuple(require("matplotlib", "plot").rcParams["font.family"])
    return size * sum(_letter_width(letter, family, weight) for letter in text)


@lru_cache(maxsize=1024)
def _letter_width(letter: str, family: tuple[str, ...], weight: str) -> float:
    if not letter.isascii():
        return 1.0  # the font may lack it, and none is wider
    font = require("matplotlib.font_manager", "plot").FontProperties(
        family=list(family), weight=weight, size=100
    )
    measure = require("matplotlib.textpath", "plot").text_to_path.get_text_width_height_descent
    between_bars = measure(f"|{letter}|", font, False)[0]
    return (between_bars - measure("||", font, False)[0]) / 100


def clipped(text: str, width: float, size: float, weight: str = "normal") -> str:
    """Cut off the end of a text that is too wide."""
    if text_width(text, size, weight) <= width:
        return text
    ends = np.cumsum([text_width(letter, size, weight) for letter in text])
    kept = text[: np.searchsorted(ends, width - size)].rstrip(" ,:")
    return f"{kept}…" if kept else ""


def wrapped(text: str, width: float, size: float, max_lines: int) -> list[str]:
    """Break a text between words, and cut off what does not fit."""
    lines: list[str] = []
    for word in text.split():
        is_last = len(lines) >= max_lines
        if lines and (is_last or text_width(f"{lines[-1]} {word}", size) <= width):
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return [clipped(line, width, size) for line in lines[:max_lines]]
