"""The network as a drawing, and as a matrix."""

from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee
from sklearn.utils.validation import check_is_fitted

from .._base import BaseGraph
from .._extras import require
from .._input.parameters import BOOLEAN, POSITIVE_INTEGER, Range, check_parameter
from .._messages import counted
from ._layout import place_genes
from ._style import LITERAL, NEGATIVE, POSITIVE, get_axes, label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_TICK_LABELS = 80


def plot_network(
    graph: BaseGraph, *, max_edges: int = 300, max_genes: int = 120, ax: "Axes | None" = None
) -> "Axes":
    """Draw the edges, coloured by sign and as wide as their score.

    The same graph always gives the same picture. Genes without edges are left out, and
    a large graph is cut to its strongest edges; the title says what is shown.

    Parameters
    ----------
    graph : fitted graph estimator
    max_edges, max_genes : int, default=300 and 120
        The cut: edges are drawn, best first, until either limit would be passed.
    ax : matplotlib Axes, default=None
        Where to draw. Labels are fitted to its size.

    Returns
    -------
    ax : matplotlib Axes
    """
    check_is_fitted(graph)
    check_parameter("max_edges", max_edges, POSITIVE_INTEGER)
    check_parameter("max_genes", max_genes, Range(2, integer=True))
    ax = get_axes(ax, (10, 8))
    ax.set_axis_off()
    edges, nodes, pairs = graph.edges_, dict[Any, int](), []
    for pair in zip(edges["source"][:max_edges], edges["target"], strict=False):
        if len(nodes) + sum(name not in nodes for name in pair) > max_genes:
            break
        pairs.append([nodes.setdefault(name, len(nodes)) for name in pair])
    total, p = len(edges["score"]), len(graph.location_)
    if not pairs:
        ax.text(0.5, 0.5, f"No edges among {p:,} genes", ha="center", transform=ax.transAxes)
        return ax
    shown = (
        counted(total, "edge")
        if len(pairs) == total
        else f"The {len(pairs):,} strongest of {total:,} edges"
    )
    among = f"{p:,}" if len(nodes) == p else f"{len(nodes):,} of {p:,}"
    ax.set_title(f"{shown} among {among} genes", fontsize=11, loc="left")
    scores = edges["score"][: len(pairs)]
    # Capped, or one pair of identical genes would make hairlines of all the others.
    strength = np.minimum(scores / min(scores[0], 6 * np.median(scores)), 1)
    _draw(
        ax, [label(name) for name in nodes], np.array(pairs), strength, edges["sign"][: len(pairs)]
    )
    return ax


def _draw(
    ax: Any, labels: list[str], pairs: np.ndarray, strength: np.ndarray, signs: np.ndarray
) -> None:
    ax.legend(
        handles=[*_sign_handles(), _line("#555555", 4, "wider is stronger")],
        loc="upper right",
        bbox_to_anchor=(1, 0),
        ncols=3,
        frameon=False,
        fontsize=9,
    )
    canvas = np.array(ax.bbox.size) * 72 / ax.figure.dpi
    room = canvas.prod() / sum(len(text) + 2 for text in labels)
    font = float(np.clip(np.sqrt(room / 5.5), 5, 10))
    box = {
        "boxstyle": "round,pad=0.25",
        "facecolor": "white",
        "edgecolor": "#999999",
        "linewidth": 0.5,
    }
    texts = [
        ax.text(
            0,
            0,
            text,
            fontsize=font,
            ha="center",
            va="center",
            bbox=box,
            in_layout=False,
            **LITERAL,
        )
        for text in labels
    ]
    sizes = (
        np.array([text.get_window_extent().size for text in texts]) * 72 / ax.figure.dpi + font / 2
    )

    network = require("networkx", "plot").Graph()
    network.add_nodes_from(range(len(labels)))
    # Strong edges are short, so that they and not the many weak ones shape the picture.
    lengths = 1 / np.sqrt(np.maximum(strength, 0.05))
    network.add_weighted_edges_from(zip(*pairs.T.tolist(), lengths, strict=True), weight="length")
    centres = place_genes(network, sizes, canvas)
    for text, centre in zip(texts, centres, strict=True):
        text.set_position(centre)
    lines = require("matplotlib.collections", "plot").LineCollection(
        centres[pairs][::-1],
        colors=np.where(signs > 0, POSITIVE, NEGATIVE)[::-1],
        linewidths=(0.2 + 5 * strength**1.2)[::-1],
        alpha=(0.45 + 0.55 * np.sqrt(strength))[::-1],
    )
    ax.add_collection(lines)
    ax.set(xlim=(0, canvas[0]), ylim=(0, canvas[1]))


def plot_adjacency(graph: BaseGraph, *, reorder: bool = True, ax: "Axes | None" = None) -> "Axes":
    """Draw the adjacency matrix, coloured by sign; up to 80 genes are named.

    Parameters
    ----------
    graph : fitted graph estimator
    reorder : bool, default=True
        Put linked genes near each other, instead of in the order of the data.
    ax : matplotlib Axes, default=None
        Where to draw.

    Returns
    -------
    ax : matplotlib Axes
    """
    check_is_fitted(graph)
    check_parameter("reorder", reorder, *BOOLEAN)
    ax = get_axes(ax, (8, 8))
    names, edges = graph.gene_names_, graph.edges_
    p = len(names)
    if reorder:
        names = names[reverse_cuthill_mckee(sparse.csr_array(graph.precision_support_), True)]
    place = {name: index for index, name in enumerate(names)}
    first, second = ([place[name] for name in edges[end]] for end in ("source", "target"))
    # Markers, not an image: in a large matrix an edge would be smaller than a pixel.
    cell = min(ax.bbox.size) * 72 / ax.figure.dpi / p
    colours = np.tile(np.where(edges["sign"] > 0, POSITIVE, NEGATIVE), 2)
    ax.scatter(
        first + second, second + first, max(0.85 * cell, 1) ** 2, colours, marker="s", linewidths=0
    )
    ax.set(xlim=(-0.5, p - 0.5), ylim=(p - 0.5, -0.5), aspect="equal")
    if p <= _MOST_TICK_LABELS:
        style = {"fontsize": float(np.clip(0.8 * cell, 4, 10)), **LITERAL}
        ax.set_xticks(range(p), [label(name) for name in names], rotation=90, **style)
        ax.set_yticks(range(p), [label(name) for name in names], **style)
        ax.tick_params(length=0)
    else:
        ax.set(xlabel="Gene", ylabel="Gene")
    ax.legend(
        handles=_sign_handles(), loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False
    )
    return ax


def _line(colour: str, width: float, text: str) -> Any:
    return require("matplotlib.lines", "plot").Line2D(
        [], [], color=colour, linewidth=width, label=text
    )


def _sign_handles() -> list[Any]:
    return [_line(POSITIVE, 2.5, "positive"), _line(NEGATIVE, 2.5, "negative")]
