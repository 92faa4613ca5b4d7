"""The largest modules of a network, each in a panel of its own."""

import math
import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .._extras import require
from .._messages import counted, printable
from .._results.network import SIGNS, Network
from ._drawing import draw_edges, draw_genes, font_size, open_canvas
from ._style import LITERAL, module_colour

_MOST_PANELS = 12
_GAP, _LINE_HEIGHT = 8, 11
#: In choosing a module's central genes, a doubtful edge counts this much of a solid one.
_DOUBTFUL_PULL = 0.01


def draw_panels(
    ax: Any, network: Network, titles: Mapping[int, str], max_edges: int, max_genes: int
) -> None:
    panels, whole = _choose_genes(network, max_genes, titles)
    panel_of = np.full(len(network.names), -2)
    for module, genes in panels.items():
        panel_of[genes] = module
    one, other = panel_of[network.first], panel_of[network.second]
    inside = np.flatnonzero((one == other) & (one > -2))[:max_edges]
    between = np.flatnonzero((one != other) & (np.minimum(one, other) > -2))[
        : (max_edges - len(inside)) * whole
    ]

    n_modules, p = len(network.members), len(network.names)
    shown = counted(n_modules, "module")
    if not whole:
        which = "most clearly enriched or largest" if titles else "largest"
        shown = f"The central genes of the {len(panels)} {which} of {shown}"
    faint = "; those between modules are faint" if len(between) else ""
    ax.set_title(
        f"{shown} among {p:,} genes with {counted(len(network.first), 'edge')}{faint}",
        fontsize=11,
        loc="left",
    )
    any_doubtful = network.doubtful[np.append(inside, between)].any()
    canvas = open_canvas(ax, SIGNS, "wider is stronger", any_doubtful)
    centres = np.zeros((p, 2))
    font = font_size(network.names[panel_of > -2], 0.8 * canvas.prod())
    boxes = _boxes([len(genes) + 3 for genes in panels.values()], canvas)
    for (module, genes), box in zip(panels.items(), boxes, strict=True):
        heading = (
            f"Module {module}: {counted(len(network.members[module]), 'gene')}"
            if module >= 0
            else "No module"
        )
        room = _draw_panel(
            ax, box, module_colour(module), heading, titles.get(module, ""), bool(titles)
        )
        centres[genes] = draw_genes(
            ax, network, genes, inside[one[inside] == module], room, font, module_colour(module)
        )
    opacities = np.repeat([1, 0.22], [len(inside), len(between)])
    draw_edges(ax, network, np.append(inside, between), centres, opacities)


def _choose_genes(
    network: Network, max_genes: int, first: Iterable[int]
) -> tuple[dict[int, np.ndarray], bool]:
    """Return the genes of each panel, and whether those are all the genes with an edge.

    If not all modules fit, those that are ``first`` go before the largest.
    """
    loose = np.flatnonzero((np.asarray(network.labels) < 0) & (network.degrees > 0))
    if (
        len(network.members) <= _MOST_PANELS
        and sum(map(len, network.members)) + len(loose) <= max_genes
    ):
        return dict(enumerate(network.members)) | ({-1: loose} if len(loose) else {}), True
    order = list(dict.fromkeys([*first, *range(len(network.members))]))
    chosen = order[: min(_MOST_PANELS, max(max_genes // 4, 1))]
    size = max_genes // max(len(chosen), 1)
    return {module: _core(network, network.members[module], size) for module in chosen}, False


def _core(network: Network, members: np.ndarray, size: int) -> np.ndarray:
    """Start at the hub, and keep adding the gene that is most strongly linked to those so far."""
    own = (
        np.isin(network.first, members)
        & np.isin(network.second, members)
        & (network.kinds == SIGNS[0])
    )
    first, second = network.first[own], network.second[own]
    weights = network.weights[own] ** 2 * np.where(network.doubtful[own], _DOUBTFUL_PULL, 1)
    chosen = [members[0]]
    pull = np.full(len(network.names), -1.0)
    pull[members] = 0  # a member may have no edge to the others
    for _ in range(min(size, len(members)) - 1):
        for near, far in ((first, second), (second, first)):
            pull[far[near == chosen[-1]]] += weights[near == chosen[-1]]
        pull[chosen] = -1
        chosen.append(pull.argmax())
    return np.array(chosen)


def _boxes(sizes: list[int], canvas: np.ndarray) -> list[np.ndarray]:
    """Fill the canvas with rows of (left, bottom, width, height), with areas as the ``sizes``."""
    n_rows = max(1, round(math.sqrt(len(sizes) * canvas[1] / canvas[0])))
    boxes, top = [], canvas[1]
    for row in np.array_split(np.array(sizes), min(n_rows, len(sizes))):
        height, edges = (
            canvas[1] * row.sum() / sum(sizes),
            canvas[0] * np.append(0, row.cumsum()) / row.sum(),
        )
        boxes += [
            np.array([left, top - height, width, height])
            for left, width in zip(edges, np.diff(edges), strict=False)
        ]
        top -= height
    return [box + np.array([0.5, 0.5, -1, -1]) * _GAP for box in boxes]


def _draw_panel(
    ax: Any, box: np.ndarray, colour: str, heading: str, title: str, any_titles: bool
) -> np.ndarray:
    """Draw a panel's ground and headings, and return the box that is left for its genes."""
    left, bottom, width, height = box
    patches = require("matplotlib.patches", "plot")
    style = "round,pad=0,rounding_size=6"
    ax.add_patch(
        patches.FancyBboxPatch(
            (left, bottom),
            width,
            height,
            style,
            facecolor=colour,
            alpha=0.16,
            linewidth=0,
            zorder=0,
        )
    )
    short = (
        textwrap.shorten(
            printable(title).replace("_", " "), max(int(width / 4.4), 8), placeholder="…"
        )
        if title
        else ""
    )
    for line, (text, weight, size) in enumerate([(heading, "bold", 8.5), (short, "normal", 7.5)]):
        top = bottom + height - 5 - line * _LINE_HEIGHT
        ax.annotate(
            text,
            (left + 6, top),
            va="top",
            fontsize=size,
            fontweight=weight,
            color="#333333",
            in_layout=False,
            **LITERAL,
        )
    return box + np.array([6, 6, -12, -14 - _LINE_HEIGHT * (1 + any_titles)])
