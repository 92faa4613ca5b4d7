"""Cut a rectangle into tiles of given areas, each as square as it can be."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


class Box(NamedTuple):
    left: float
    bottom: float
    width: float
    height: float

    @property
    def top(self) -> float:
        return self.bottom + self.height

    def inset(self, margin: float, heading: float = 0) -> "Box":
        """Leave a margin all round, and space for a heading above."""
        margin = min(margin, self.width / 4, self.height / 4)
        height = self.height - 2 * margin - heading
        return Box(self.left + margin, self.bottom + margin, self.width - 2 * margin, height)


def tiles(sizes: Sequence[float], box: Box) -> list[Box]:
    """Fill the box from its top left, strip by strip along the shorter side of what is left."""
    areas = np.array(sizes) * box.width * box.height / sum(sizes)
    placed: list[Box] = []
    while len(areas):
        side = min(box.width, box.height)
        count = 1
        while count < len(areas) and _worst(areas[: count + 1], side) <= _worst(
            areas[:count], side
        ):
            count += 1
        depth = areas[:count].sum() / side
        lengths = areas[:count] / depth
        for length, end in zip(lengths, np.cumsum(lengths), strict=True):
            if box.width >= box.height:
                placed.append(Box(box.left, box.top - end, depth, length))
            else:
                placed.append(Box(box.left + end - length, box.top - depth, length, depth))
        if box.width >= box.height:
            box = box._replace(left=box.left + depth, width=box.width - depth)
        else:
            box = box._replace(height=box.height - depth)
        areas = areas[count:]
    return placed


def _worst(areas: np.ndarray, side: float) -> float:
    """Return the largest ratio of a tile's sides, if these make one strip."""
    depth = areas.sum() / side
    ratios = areas / depth**2
    return max(ratios.max(), 1 / ratios.min())
