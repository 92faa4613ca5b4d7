"""Place the labelled genes of a network on a canvas, without random numbers."""

from typing import Any

import numpy as np

from .._extras import require


def place_genes(network: Any, sizes: np.ndarray, canvas: np.ndarray) -> np.ndarray:
    """Return the centres of labels of these ``sizes``, on a canvas of (width, height).

    The nodes of ``network`` are 0, 1, 2, … Everything is measured in points.
    """
    nx = require("networkx", "plot")
    groups = sorted(
        (sorted(group) for group in nx.connected_components(network)), key=lambda g: (-len(g), g)
    )
    shapes = [_shape(nx, network.subgraph(group), group) for group in groups]
    # The longest edge length at which the components still fit, by bisection.
    short = 1.0
    long = float(canvas.min()) / 3
    for _ in range(16):
        length = (short + long) / 2
        fits = (_pack(groups, shapes, sizes, length, canvas)[1] <= canvas).all()
        short, long = (length, long) if fits else (short, length)
    centres, extent = _pack(groups, shapes, sizes, short, canvas)
    centres = (centres - extent / 2) * np.minimum(canvas / extent, 1.25) + canvas / 2
    return _separate(centres, sizes, canvas)


def _shape(nx: Any, component: Any, genes: list[int]) -> np.ndarray:
    """Lay out one component, lying flat, with a typical edge of length 1."""
    if len(genes) <= 2:
        return np.array([[0, 0.6], [0, 0]])[-len(genes) :]
    ordered = nx.Graph()  # a subgraph's order is that of a set
    ordered.add_nodes_from(genes)
    ordered.add_edges_from(component.edges(data=True))
    found = nx.kamada_kawai_layout(ordered, weight="length")
    points = np.array([found[gene] for gene in genes])
    points -= points.mean(axis=0)
    points = points @ np.linalg.svd(points, full_matrices=False)[2].T
    ends = np.searchsorted(genes, np.array(ordered.edges))
    points /= np.median(np.linalg.norm(points[ends[:, 0]] - points[ends[:, 1]], axis=1))
    if ordered.number_of_edges() > 1.5 * len(genes):  # a dense one needs more space
        points *= ordered.number_of_edges() / (1.5 * len(genes))
    if np.ptp(points[:, 1]) < 0.5 and len(genes) < 5:  # labels are wide, so stand a chain up
        points = points[:, ::-1] * 0.6
    return points - points.min(axis=0)


def _pack(
    groups: list[list[int]],
    shapes: list[np.ndarray],
    sizes: np.ndarray,
    length: float,
    canvas: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Put each component as high, then as far left, as it goes; return the extent too."""
    centres = np.empty_like(sizes)
    boxes = np.zeros((0, 4))  # left, top, right, bottom, measured downwards
    for genes, shape in zip(groups, shapes, strict=True):
        points = shape * length
        points -= (points - sizes[genes] / 2).min(axis=0)
        width, height = (points + sizes[genes] / 2).max(axis=0)
        gap = 8 + length / 5
        lefts = np.unique(np.append(boxes[:, 2] + gap, 0))
        lefts = lefts[(lefts + width <= canvas[0]) | (lefts == 0)]
        above = (boxes[:, 0] < lefts[:, None] + width + gap) & (boxes[:, 2] + gap > lefts[:, None])
        tops = np.where(above, boxes[:, 3] + gap, 0).max(axis=1, initial=0)
        left = lefts[tops.argmin()]
        top = tops.min()
        boxes = np.vstack([boxes, [left, top, left + width, top + height]])
        centres[genes] = points + np.array([left, top])
    extent = boxes[:, 2:].max(axis=0)
    centres[:, 1] = extent[1] - centres[:, 1]
    return centres, extent


def _separate(centres: np.ndarray, sizes: np.ndarray, canvas: np.ndarray) -> np.ndarray:
    """Push overlapping labels apart, each pair along its shorter way out."""
    reach = (sizes[:, None] + sizes) / 2 + 7
    order = np.sign(np.subtract.outer(np.arange(len(sizes)), np.arange(len(sizes))))[:, :, None]
    for _ in range(400):
        centres = np.clip(centres, sizes / 2, canvas - sizes / 2)
        offsets = centres[:, None] - centres + 1e-6 * order
        depth = reach - np.abs(offsets)
        overlapping = (depth > 0.5).all(axis=2, keepdims=True) & (order != 0)
        if not overlapping.any():
            break
        shorter = depth == depth.min(axis=2, keepdims=True)
        centres = centres + 0.4 * (np.sign(offsets) * depth * shorter * overlapping).sum(axis=1)
    return np.clip(centres, sizes / 2, canvas - sizes / 2)
