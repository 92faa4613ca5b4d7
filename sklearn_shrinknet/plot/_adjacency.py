"""The network as a matrix."""

from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse.csgraph import reverse_cuthill_mckee

from .._core.pairs import symmetric
from .._input.parameters import BOOLEAN, check_parameter
from .._results.fit import SIGNS
from .._results.views import Result, network_view
from ._drawing import legend_lines
from ._style import LITERAL, NEGATIVE, POSITIVE, get_axes, label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_TICK_LABELS = 80


def plot_adjacency(graph: Result, *, reorder: bool = True, ax: "Axes | None" = None) -> "Axes":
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

    Examples
    --------
    >>> from sklearn_shrinknet import ShrinkNetGraph, plot
    >>> from sklearn_shrinknet.datasets import load_pbmc
    >>> ax = plot.plot_adjacency(ShrinkNetGraph().fit(load_pbmc(as_frame=True).data))
    >>> ax.figure.savefig("adjacency.png")
    """
    edges = network_view(graph).edges
    check_parameter("reorder", reorder, *BOOLEAN)
    ax = get_axes(ax, (8, 8))
    names = edges.names
    p = len(names)
    ends = np.array([edges.first, edges.second])
    if reorder:
        signs = symmetric(edges.table["sign"], edges.first, edges.second, p)
        order = reverse_cuthill_mckee(signs, True)
        names = names[order]
        ends = np.argsort(order)[ends]
    first, second = ends.tolist()
    # Markers, not an image: in a large matrix an edge would be smaller than a pixel.
    cell = min(ax.bbox.size) * 72 / ax.figure.dpi / p
    colours = np.tile(np.where(edges.table["sign"] > 0, POSITIVE, NEGATIVE), 2)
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
        handles=legend_lines(SIGNS),
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=2,
        frameon=False,
    )
    return ax
