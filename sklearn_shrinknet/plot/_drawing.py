"""Draw the genes, edges and legend of a network. Everything is measured in points."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from .._extras import require
from .._results.fit import Edges
from ._layout import place_genes
from ._style import EDGE_COLOURS, LITERAL, label

#: A doubtful edge is dashed, this much of its colour, and never wider than this.
_DOUBTFUL_OPACITY = 0.5
_DOUBTFUL_WIDTH = 1.2
_DASHES = (0, (3, 2))
#: Widths stop at this times the median, or one pair of duplicate genes would dominate.
_WIDEST = 4


def open_canvas(ax: Any, kinds: Iterable[str], wider: str, any_doubtful: bool) -> np.ndarray:
    """Add the legend, and return the width and height of the axes, which become their limits."""
    handles = [*legend_lines(kinds), _line("#555555", 4, wider)]
    if any_doubtful:
        handles.append(_line("#999999", _DOUBTFUL_WIDTH, "doubtful: may be noise"))
        handles[-1].set_linestyle(_DASHES)
    ax.legend(
        handles=handles,
        loc="upper right",
        bbox_to_anchor=(1, 0),
        ncols=len(handles),
        frameon=False,
        fontsize=9,
    )
    canvas = np.array(ax.bbox.size) * 72 / ax.figure.dpi
    ax.set(xlim=(0, canvas[0]), ylim=(0, canvas[1]))
    return canvas


def font_size(names: np.ndarray, area: float) -> float:
    n_letters = sum(len(label(name)) + 2 for name in names)
    return float(np.clip(np.sqrt(area / n_letters / 5.5), 5, 10))


def draw_genes(
    ax: Any,
    network: Edges,
    genes: np.ndarray,
    edges: np.ndarray,
    box: np.ndarray,
    font: float,
    colour: str = "white",
) -> np.ndarray:
    """Place ``genes`` by their ``edges`` in a box of (left, bottom, width, height)."""
    frame = {
        "boxstyle": "round,pad=0.25",
        "facecolor": colour,
        "edgecolor": "#999999",
        "linewidth": 0.5,
    }
    style = {
        "fontsize": font,
        "ha": "center",
        "va": "center",
        "bbox": frame,
        "in_layout": False,
        **LITERAL,
    }
    texts = [ax.text(0, 0, label(name), **style) for name in network.names[genes]]
    pixels = np.array([text.get_window_extent().size for text in texts])
    sizes = pixels * 72 / ax.figure.dpi + font / 2

    places = np.zeros(len(network.names), dtype=int)
    places[genes] = range(len(genes))
    first = places[network.first[edges]].tolist()
    second = places[network.second[edges]].tolist()
    lengths = network.lengths[edges]
    graph = require("networkx", "plot").Graph()
    graph.add_nodes_from(range(len(genes)))
    graph.add_weighted_edges_from(zip(first, second, lengths, strict=True), weight="length")
    centres = place_genes(graph, sizes, box[2:]) + box[:2]
    for text, centre in zip(texts, centres, strict=True):
        text.set_position(centre)
    return centres


def draw_edges(
    ax: Any,
    network: Edges,
    edges: np.ndarray,
    centres: np.ndarray,
    opacity: np.ndarray | float = 1,
) -> None:
    """Draw ``edges``, the first on top, given the ``centres`` of all the genes."""
    if not len(edges):
        return
    edges = edges[::-1]
    opacity = np.flip(opacity)
    # Measured against the edges that are drawn: against all, each of these would be the widest.
    weights = network.weights[edges]
    widest = min(weights.max(), _WIDEST * np.median(weights))
    strength = np.minimum(weights / widest, 1) if widest > 0 else np.ones(len(edges))
    doubtful = network.doubtful[edges]
    widths = 0.4 + 4.6 * strength**1.2
    opacities = opacity * (0.45 + 0.55 * np.sqrt(strength))
    lines = require("matplotlib.collections", "plot").LineCollection(
        np.stack([centres[network.first[edges]], centres[network.second[edges]]], axis=1),
        colors=[EDGE_COLOURS[kind] for kind in network.kinds[edges]],
        linewidths=np.where(doubtful, np.minimum(widths, _DOUBTFUL_WIDTH), widths),
        linestyles=[_DASHES if is_doubtful else "solid" for is_doubtful in doubtful],
        alpha=np.where(doubtful, _DOUBTFUL_OPACITY * opacities, opacities),
    )
    ax.add_collection(lines, autolim=False)


def legend_lines(kinds: Iterable[str]) -> list[Any]:
    return [_line(EDGE_COLOURS[kind], 2.5, kind) for kind in kinds]


def _line(colour: str, width: float, text: str) -> Any:
    return require("matplotlib.lines", "plot").Line2D(
        [], [], color=colour, linewidth=width, label=text
    )
