"""The largest modules of a network, each in a panel of its own."""

import math
import textwrap
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from .._extras import require
from .._messages import counted, printable
from .._results.fit import SIGNS, Edges
from .._results.modules import Modules
from ._drawing import draw_edges, draw_genes, font_size, open_canvas
from ._style import LITERAL, module_colour

_MOST_PANELS = 12
#: In place of a gene's panel; that of the genes outside modules is −1.
_NOT_DRAWN = -2
_GAP = 8
_LINE_HEIGHT = 11
#: In choosing a module's central genes, a doubtful edge counts this much of a solid one.
_DOUBTFUL_PULL = 0.01


def draw_panels(
    ax: Any,
    network: Edges,
    modules: Modules,
    titles: Mapping[int, str],
    max_edges: int,
    max_genes: int,
) -> None:
    panels, whole = _choose_genes(network, modules, max_genes, titles)
    panel_of = np.full(len(network.names), _NOT_DRAWN)
    for module, genes in panels.items():
        panel_of[genes] = module
    one = panel_of[network.first]
    other = panel_of[network.second]
    both_drawn = (one != _NOT_DRAWN) & (other != _NOT_DRAWN)
    inside = np.flatnonzero(both_drawn & (one == other))[:max_edges]
    n_between = max_edges - len(inside) if whole else 0
    between = np.flatnonzero(both_drawn & (one != other))[:n_between]
    edges = np.append(inside, between)

    title = _title(network, modules, len(panels), whole, has_titles=bool(titles))
    if len(between):
        title += "; those between modules are faint"
    ax.set_title(title, fontsize=11, loc="left")
    canvas = open_canvas(ax, SIGNS, "wider is stronger", bool(network.doubtful[edges].any()))
    font = font_size(network.names[panel_of != _NOT_DRAWN], 0.8 * canvas.prod())
    boxes = _boxes([len(genes) + 3 for genes in panels.values()], canvas)

    centres = np.zeros((len(network.names), 2))
    for (module, genes), box in zip(panels.items(), boxes, strict=True):
        colour = module_colour(module)
        heading = _heading(modules, module)
        interior = _draw_panel(ax, box, colour, heading, titles.get(module, ""), bool(titles))
        own_edges = inside[one[inside] == module]
        centres[genes] = draw_genes(ax, network, genes, own_edges, interior, font, colour)
    opacities = np.repeat([1, 0.22], [len(inside), len(between)])
    draw_edges(ax, network, edges, centres, opacities)


def _title(network: Edges, modules: Modules, n_panels: int, whole: bool, has_titles: bool) -> str:
    shown = counted(len(modules), "module")
    if not whole:
        which = "most clearly enriched or largest" if has_titles else "largest"
        shown = f"The central genes of the {n_panels} {which} of {shown}"
    edges = counted(len(network), "edge")
    return f"{shown} among {len(network.names):,} genes with {edges}"


def _heading(modules: Modules, module: int) -> str:
    if module < 0:
        return "No module"
    return f"Module {module}: {counted(len(modules.members[module]), 'gene')}"


def _choose_genes(
    network: Edges, modules: Modules, max_genes: int, first: Iterable[int]
) -> tuple[dict[int, np.ndarray], bool]:
    """Return the genes of each panel, and whether those are all the genes with an edge.

    If not all modules fit, those that are ``first`` go before the largest.
    """
    loose = np.flatnonzero((modules.labels < 0) & (network.degrees > 0))
    n_genes = sum(map(len, modules.members)) + len(loose)
    if len(modules) <= _MOST_PANELS and n_genes <= max_genes:
        panels = dict(enumerate(modules.members))
        if len(loose):
            panels[-1] = loose
        return panels, True
    order = list(dict.fromkeys([*first, *range(len(modules))]))
    chosen = order[: min(_MOST_PANELS, max(max_genes // 4, 1))]
    size = max_genes // max(len(chosen), 1)
    return {module: _core(network, modules.members[module], size) for module in chosen}, False


def _core(network: Edges, members: np.ndarray, size: int) -> np.ndarray:
    """Start at the hub, and keep adding the gene that is most strongly linked to those so far."""
    own = (
        np.isin(network.first, members)
        & np.isin(network.second, members)
        & (network.kinds == SIGNS[0])
    )
    first = network.first[own]
    second = network.second[own]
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
    boxes = []
    top = canvas[1]
    for row in np.array_split(np.array(sizes), min(n_rows, len(sizes))):
        height = canvas[1] * row.sum() / sum(sizes)
        borders = canvas[0] * np.append(0, row.cumsum()) / row.sum()
        top -= height
        for left, right in pairwise(borders):
            box = [left + _GAP / 2, top + _GAP / 2, right - left - _GAP, height - _GAP]
            boxes.append(np.array(box))
    return boxes


def _draw_panel(
    ax: Any, box: np.ndarray, colour: str, heading: str, title: str, any_titles: bool
) -> np.ndarray:
    """Draw a panel's background and headings, and return the box that is left for its genes."""
    left, bottom, width, height = box
    patches = require("matplotlib.patches", "plot")
    look = {"facecolor": colour, "alpha": 0.16, "linewidth": 0, "zorder": 0}
    shape = "round,pad=0,rounding_size=6"
    ax.add_patch(patches.FancyBboxPatch((left, bottom), width, height, shape, **look))

    words = printable(title).replace("_", " ")
    short = textwrap.shorten(words, max(int(width / 4.4), 8), placeholder="…")
    top = bottom + height - 5
    style = {"va": "top", "color": "#333333", "in_layout": False, **LITERAL}
    ax.annotate(heading, (left + 6, top), fontsize=8.5, fontweight="bold", **style)
    ax.annotate(short, (left + 6, top - _LINE_HEIGHT), fontsize=7.5, **style)
    return box + np.array([6, 6, -12, -14 - _LINE_HEIGHT * (1 + any_titles)])
