"""The overview of families and modules, as tiles."""

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from .._extras import require
from .._messages import counted
from .._results.modules import Family, Modules
from .._results.views import Result, modules_view
from ._style import INK, LITERAL, NO_MODULE_COLOUR, get_axes, module_colour
from ._text import clipped, readable, settled_size, text_width, wrapped
from ._treemap import Box, tiles

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: A tile is drawn as if it had so many more genes, so that the smallest can hold a name.
_EXTRA_GENES = 4
#: More could not be read on a page.
_MOST_TILES = 120
_HEADING_FONT = 9
_TILE_FONTS = (10, 9, 8, 7, 6)
_LINE_SPACING = 1.25


def plot_modules(
    modules: Result,
    *,
    gene_sets: Mapping[str, Collection[Any]] | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the overview: a tile for each module, and the modules of a family in one colour.

    A tile grows with the module's genes. It has the module's number and size, and its gene set
    or its best connected genes. Modules outside any family are grey. Of more than 120
    modules, the largest are drawn.

    Parameters
    ----------
    modules : fitted GeneModules
    gene_sets : dict, default=None
        Name each module and family by the set in which it is most enriched.
    ax : matplotlib Axes, default=None
        Where to draw. None makes a figure that is large enough for the modules.

    Returns
    -------
    ax : matplotlib Axes

    Examples
    --------
    >>> from sklearn_shrinknet import GeneModules, plot
    >>> from sklearn_shrinknet.datasets import load_pbmc
    >>> ax = plot.plot_modules(GeneModules().fit(load_pbmc(as_frame=True).data))
    >>> ax.figure.savefig("modules.png")
    """
    view = modules_view(modules)
    enrichment = view.enrichment(gene_sets) if len(view) else None
    ax = get_axes(ax, modules_figure_size(view))
    draw_modules(ax, view, enrichment)
    return ax


def modules_figure_size(modules: Modules) -> tuple[float, float]:
    """Return inches that leave space for each module's name."""
    width = float(max(1.35 * np.sqrt(min(len(modules), _MOST_TILES)), 7))
    return width, 0.7 * width


def draw_modules(ax: Any, modules: Modules, enrichment: Any = None) -> None:
    """Draw as `plot_modules` does, given any ``enrichment`` of the modules."""
    ax.set_axis_off()
    n_genes = len(modules.labels)
    if not len(modules):
        ax.text(
            0.5, 0.5, f"No modules among {n_genes:,} genes", ha="center", transform=ax.transAxes
        )
        return
    families = [
        family for family in modules.families(enrichment) if family.modules[0] < _MOST_TILES
    ]
    large = [family for family in families if len(family.modules) > 1]
    lone = [family.modules[0] for family in families if len(family.modules) == 1]
    ax.set_title(_title(modules, has_families=bool(large)), fontsize=11, loc="left")
    width, height = settled_size(ax)
    ax.set(xlim=(0, width), ylim=(0, height))

    groups = [[module for module in family.modules if module < _MOST_TILES] for family in large]
    if lone:
        groups.append(lone)
    sizes = np.array(modules.sizes)
    areas = sizes + _EXTRA_GENES
    heading_area = 0.01 * areas[:_MOST_TILES].sum()
    group_areas = [areas[group].sum() + heading_area for group in groups]
    titles = modules.titles(enrichment)
    hubs = modules.titles()
    boxes = _group_boxes(group_areas, Box(0, 0, width, height), last_apart=bool(large and lone))
    for place, (group, box) in enumerate(zip(groups, boxes, strict=True)):
        if place < len(large):
            colour = module_colour(large[place].number)
            interior = _draw_frame(ax, box, colour, *_headings(large[place]))
        else:
            colour = NO_MODULE_COLOUR
            interior = _draw_frame(ax, box, colour, "No family", "") if large else box
        for module, tile in zip(group, tiles(areas[group].tolist(), interior), strict=True):
            _fill(ax, tile.inset(1), colour if large else module_colour(module), opacity=0.85)
            _name_tile(ax, tile.inset(1), module, sizes[module], titles[module], hubs[module])


def _title(modules: Modules, has_families: bool) -> str:
    title = (
        f"{counted(len(modules), 'module')}, with "
        f"{np.count_nonzero(modules.labels >= 0):,} of the {len(modules.labels):,} genes"
    )
    if len(modules) > _MOST_TILES:
        title += f"; the {_MOST_TILES} largest are drawn"
    if has_families:
        title += "\nThe modules of a family have correlated eigengenes"
    return title


def _group_boxes(areas: list[float], box: Box, last_apart: bool) -> list[Box]:
    """Tile the box. A large last group gets a strip, or it would squeeze the one before it."""
    if not last_apart or areas[-1] < 0.15 * sum(areas):
        return tiles(areas, box)
    strip = box.width * areas[-1] / sum(areas)
    rest = box._replace(width=box.width - strip)
    return [*tiles(areas[:-1], rest), box._replace(left=box.left + rest.width, width=strip)]


def _headings(family: Family) -> tuple[str, str]:
    return f"Family {family.number}", readable(family.title)


def _draw_frame(ax: Any, box: Box, colour: str, heading: str, title: str) -> Box:
    """Draw a family's background and name, and return the box that is left for its modules."""
    box = box.inset(3)
    _fill(ax, box, colour, opacity=0.3)
    width = box.width - 8
    lines = [f"{heading}: {title}" if title else heading]
    if title and text_width(lines[0], _HEADING_FONT, "bold") > width:
        lines = [heading, title]
    line_height = _LINE_SPACING * _HEADING_FONT
    lines = lines[: int(0.45 * box.height / line_height)]
    text = "\n".join(clipped(line, width, _HEADING_FONT, "bold") for line in lines)
    _write(ax, box.left + 4, box.top - 4, text, _HEADING_FONT, "bold")
    return box.inset(2, heading=len(lines) * line_height + min(3, box.height / 10))


def _name_tile(ax: Any, box: Box, module: int, n_genes: int, title: str, hubs: str) -> None:
    """Write the module's title; and if that is a gene set, its hubs too where there is space."""
    hubs = "" if hubs == title else readable(hubs)
    width = box.width - 5
    title = readable(title)
    for font in _TILE_FONTS:
        n_lines = int((box.height - 4) / (_LINE_SPACING * font))
        lines = wrapped(title, width, font, max(n_lines - 1, 0))
        if " ".join(lines) == " ".join(title.split()):
            break
    lines += wrapped(hubs, width, font, max(n_lines - 1 - len(lines), 0))
    headings = (
        f"Module {module} ({n_genes:,} genes)",
        f"{module} ({n_genes:,} genes)",
        f"{module} ({n_genes:,})",
        f"{module}",
    )
    fitting = [text for text in headings if text_width(text, font, "bold") <= width]
    if n_lines < 1 or not fitting:
        return
    _write(ax, box.left + 3, box.top - 3, fitting[0], font, "bold")
    _write(ax, box.left + 3, box.top - 3 - _LINE_SPACING * font, "\n".join(lines), font, "normal")


def _fill(ax: Any, box: Box, colour: str, opacity: float) -> None:
    rectangle = require("matplotlib.patches", "plot").Rectangle(
        (box.left, box.bottom), box.width, box.height, facecolor=colour, alpha=opacity, linewidth=0
    )
    ax.add_artist(rectangle)  # add_patch would spend as long on the limits, which are fixed


def _write(ax: Any, left: float, top: float, text: str, font: float, weight: str) -> None:
    style = {"fontsize": font, "fontweight": weight, "color": INK, "in_layout": False}
    ax.text(left, top, text, va="top", linespacing=1.15, **style, **LITERAL)
