"""Modules against traits, as a coloured table."""

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from .._extras import require
from .._messages import counted, first_few
from .._results.modules import TRAIT_LEVEL, Modules
from .._results.views import Result, modules_view
from ._style import INK, LITERAL, get_axes, label, module_colour
from ._text import clipped, readable, settled_size, text_width

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_MODULES = 120
_MOST_TRAITS = 50
#: Past so many rows, the traits are named below the table as well as above it.
_LONG_TABLE = 40
_FONT = 8
_SLANT = 50  # degrees
_TITLE_WIDTH = 210  # points


def plot_traits(
    table: Any,
    *,
    modules: Result | None = None,
    gene_sets: Mapping[str, Collection[Any]] | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw modules against traits, coloured by the effect.

    A cell shows its number if its q-value is 0.05 or less. Red is a module that rises with the
    trait, and blue one that falls. A trait of many levels has no direction, and is green. Of
    more than 120 modules or 50 traits, those with the smallest p-values are drawn.

    Parameters
    ----------
    table : DataFrame
        What `GeneModules.associate` returned, or some of its rows.
    modules : fitted GeneModules, default=None
        If given, the rows are named by their genes, and sorted into families.
    gene_sets : dict, default=None
        Name each module by the set in which it is most enriched. It needs ``modules``.
    ax : matplotlib Axes, default=None
        Where to draw. None makes a figure that is large enough for the table.

    Returns
    -------
    ax : matplotlib Axes

    Examples
    --------
    >>> from sklearn_shrinknet import GeneModules, plot
    >>> from sklearn_shrinknet.datasets import load_pbmc
    >>> cells = load_pbmc(as_frame=True)
    >>> modules = GeneModules().fit(cells.data)
    >>> table = modules.associate(cells.data, cells.cell_type)
    >>> plot.plot_traits(table, modules=modules).figure.savefig("traits.png")
    """
    _check_table(table)
    view = None
    enrichment = None
    if modules is not None:
        view = modules_view(modules)
        if not table["module"].isin(range(len(view))).all():
            raise ValueError(
                "The table has modules that this fit lacks. Pass the fit that made it."
            )
        enrichment = view.enrichment(gene_sets) if len(view) else None
    elif gene_sets is not None:
        raise ValueError("gene_sets name modules. Pass the fitted GeneModules too, as modules.")
    ax = get_axes(ax, traits_figure_size(table))
    draw_traits(ax, table, view, enrichment)
    return ax


def _check_table(table: Any) -> None:
    needed = ("module", "trait", "effect", "p_value", "q_value")
    lacking = [name for name in needed if name not in getattr(table, "columns", ())]
    if lacking:
        raise ValueError(
            f"table must be a data frame from GeneModules.associate; it lacks {first_few(lacking)}."
        )
    if table.duplicated(["module", "trait"]).any():
        raise ValueError("table has several rows for one module and trait. Keep one of each.")


def traits_figure_size(table: Any) -> tuple[float, float]:
    """Return inches that leave space for a number in each cell."""
    n_rows = min(table["module"].nunique(), _MOST_MODULES)
    n_columns = min(table["trait"].nunique(), _MOST_TRAITS)
    row_height = 0.18 if n_rows > 20 else 0.28
    labels = 3.2 if n_rows > _LONG_TABLE else 2.0
    return max(4.8 + 0.38 * n_columns, 6.0), max(labels + row_height * n_rows, 3.8)


def draw_traits(
    ax: Any, table: Any, modules: Modules | None = None, enrichment: Any = None
) -> None:
    """Draw as `plot_traits` does, given any ``enrichment`` of the modules."""
    if not len(table):
        ax.set_axis_off()
        ax.text(0.5, 0.5, "No modules to relate to traits", ha="center", transform=ax.transAxes)
        return
    rows = sorted(_most_significant(table, "module", _MOST_MODULES))
    if modules is not None:
        rows = [module for module in modules.in_family_order() if module in rows]
    traits = _most_significant(table, "trait", _MOST_TRAITS)
    effects = _grid(table, "effect", rows, traits)
    is_significant = _grid(table, "q_value", rows, traits) <= TRAIT_LEVEL
    parts = table.groupby("trait", sort=False, observed=True)
    by_trait = [parts.get_group(trait) for trait in traits]
    unsigned = np.array([_kind(part) == "many-level" for part in by_trait])

    _colour_cells(ax, effects, unsigned)
    _name_rows(ax, rows, modules, enrichment)
    names = [_trait_label(part) for part in by_trait]
    _name_columns(ax, names, len(rows) > _LONG_TABLE)
    shown = f"{_share(len(rows), table, 'module')} against {_share(len(traits), table, 'trait')}"
    key = (
        f"Numbers mark q ≤ {TRAIT_LEVEL}" if is_significant.any() else f"None has q ≤ {TRAIT_LEVEL}"
    )
    _add_title(ax, f"{shown}\n{key}", names)

    width, height = settled_size(ax)
    row_height = height / len(rows)
    column_width = width / len(traits)
    ax.tick_params(axis="y", labelsize=min(_FONT, 0.85 * row_height))
    ax.tick_params(axis="x", labelsize=min(_FONT, 0.65 * column_width))
    _number_cells(ax, effects, is_significant, min(_FONT, 0.7 * row_height, column_width / 3.2))


def _most_significant(table: Any, column: str, most: int) -> list[Any]:
    """Return the modules or traits with the smallest p-values, in the table's order."""
    smallest = table.groupby(column, sort=False, observed=True)["p_value"].min()
    return smallest.index[smallest.rank(method="first") <= most].tolist()


def _share(n_shown: int, table: Any, column: str) -> str:
    total = table[column].nunique()
    if n_shown == total:
        return counted(total, column)
    return f"{n_shown} of {counted(total, column)} (smallest p-values)"


def _grid(table: Any, column: str, rows: list[int], traits: list[Any]) -> np.ndarray:
    wide = table.pivot(index="module", columns="trait", values=column)
    return wide.reindex(index=rows, columns=traits).to_numpy(dtype=float)


def _kind(part: Any) -> str:
    return part["kind"].iloc[0] if "kind" in part else "numeric"


def _trait_label(part: Any) -> str:
    """Name a trait; of two levels, say which one red stands for."""
    name = label(part["trait"].iloc[0])
    if _kind(part) != "two-level" or "highest_in" not in part:
        return name
    strongest = part.iloc[part["effect"].argmax()]
    level = label(strongest["highest_in"])
    return f"{name}: {level}" if strongest["effect"] > 0 else f"{name}: not {level}"


def _colour_cells(ax: Any, effects: np.ndarray, unsigned: np.ndarray) -> None:
    scales = [(~unsigned, "RdBu_r", -1, "Correlation"), (unsigned, "Greens", 0, "Between levels")]
    scales = [scale for scale in scales if scale[0].any()]
    transforms = require("matplotlib.transforms", "plot")
    # The keys hang from the top right corner, and are measured in inches.
    corner = ax.figure.dpi_scale_trans + transforms.ScaledTranslation(1, 1, ax.transAxes)
    for place, (columns, colours, lowest, name) in enumerate(scales):
        values = np.ma.masked_invalid(np.where(columns, effects, np.nan))
        mesh = ax.pcolormesh(values, cmap=colours, vmin=lowest, vmax=1)
        key_axes = ax.inset_axes([0.35 + 0.65 * place, -1.4, 0.12, 1.4], transform=corner)
        key = ax.figure.colorbar(mesh, cax=key_axes, ticks=np.linspace(lowest, 1, 3))
        key.set_label(name, fontsize=_FONT, labelpad=1)
        key.solids.set_rasterized(False)
        key.solids.set_edgecolor("face")
        key.outline.set_visible(False)
        key_axes.tick_params(labelsize=_FONT, length=2)
    n_rows, n_columns = effects.shape
    ax.vlines(range(1, n_columns), 0, n_rows, color="white", linewidth=0.6)
    ax.set(xlim=(0, n_columns), ylim=(n_rows, 0))
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0)


def _name_rows(ax: Any, rows: list[int], modules: Modules | None, enrichment: Any) -> None:
    names = [f"Module {module}" for module in rows]
    if modules is not None:
        titles = modules.titles(enrichment)
        names = []
        for module in rows:
            names.append(f"{clipped(readable(titles[module]), _TITLE_WIDTH, _FONT)} · {module}")
        _mark_families(ax, modules.family_labels[rows], np.bincount(modules.family_labels))
    ax.set_yticks(np.arange(len(rows)) + 0.5, names, fontsize=_FONT, **LITERAL)


def _mark_families(ax: Any, families: np.ndarray, n_modules: np.ndarray) -> None:
    """Rule off the families, and mark them on the right in the colours of the overview."""
    starts = np.flatnonzero(np.diff(families, prepend=-1))
    ends = np.append(starts[1:], len(families))
    transforms = require("matplotlib.transforms", "plot")
    shift = transforms.ScaledTranslation(8 / 72, 0, ax.figure.dpi_scale_trans)
    beside = {"transform": ax.get_yaxis_transform() + shift, "clip_on": False}
    for start, end in zip(starts, ends, strict=True):
        family = families[start]
        if n_modules[family] == 1:
            continue
        ax.hlines([start, end], *ax.get_xlim(), color=INK, linewidth=0.5)
        colour = module_colour(family)
        ax.plot([1, 1], [start, end], color=colour, lw=11, solid_capstyle="butt", **beside)
        name = f"Family {family}" if end - start >= 4 else f"{family}"
        style = {"fontsize": 7, "ha": "center", "va": "center", "rotation": 90, "color": INK}
        ax.text(1, (start + end) / 2, name, **style, **beside)


def _name_columns(ax: Any, names: list[str], below_too: bool) -> None:
    places = np.arange(len(names)) + 0.5
    style = {"fontsize": _FONT, "rotation": _SLANT, "rotation_mode": "anchor", **LITERAL}
    ax.tick_params(labeltop=True, labelbottom=below_too)
    ax.set_xticks(places, names, **style)
    for tick in ax.xaxis.get_major_ticks():
        tick.label1.set(ha="right", va="center", **style)
        tick.label2.set(ha="left", va="center", **style)


def _add_title(ax: Any, title: str, column_names: list[str]) -> None:
    """Fix the places of the title and labels: to find them, matplotlib measures every name anew."""
    longest = max(text_width(name, _FONT) for name in column_names)
    above_names = longest * np.sin(np.radians(_SLANT)) + 2 * _FONT
    ax.set_title(title, fontsize=10, loc="left", y=1, pad=above_names)
    ax.xaxis.set_label_coords(0.5, 0)
    ax.yaxis.set_label_coords(0, 0.5)


def _number_cells(ax: Any, effects: np.ndarray, is_significant: np.ndarray, font: float) -> None:
    for row, column in np.argwhere(is_significant):
        effect = effects[row, column]
        text = f"{effect:.2f}".replace("-", "−") if font >= 4 else "•"
        colour = "white" if abs(effect) > 0.6 else INK
        style = {"fontsize": max(font, 4), "color": colour, "in_layout": False}
        ax.text(column + 0.5, row + 0.54, text, ha="center", va="center", **style)
