"""The samples on their first two principal components."""

from typing import TYPE_CHECKING, Any

import numpy as np

from .._input.table import is_anndata, unwrap
from .._input.traits import Trait, as_frame, match_rows, read_trait
from .._messages import counted
from .._results.samples import Components, sample_components
from ._style import INK, LITERAL, NEGATIVE, NO_MODULE_COLOUR, get_axes, label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NAMED = 10
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = ("o", "^", "s")
_MOST_LEVELS = len(_COLOURS) * len(_MARKERS) - 1


def plot_samples(
    X: Any, *, color: Any = None, covariates: Any = None, ax: "Axes | None" = None
) -> "Axes":
    """Draw the samples on the first two principal components of the standardised genes.

    Batches show as separate clouds. Outliers are named: samples that lie far from the others
    here, or that hold far more than their share of all the variance.

    Parameters
    ----------
    X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_genes)
        Expression values on a log scale. A gap counts as its gene's mean.
    color : array-like, Series or str, default=None
        A trait to colour by: numbers or categories, with gaps in grey. A Series is matched to
        the samples by its index. A string names a column of an AnnData's ``obs``.
    covariates : {array-like, data frame} of shape (n_samples, n_covariates), default=None
        To be taken out of every gene first, as in a fit.
    ax : matplotlib Axes, default=None
        Where to draw.

    Returns
    -------
    ax : matplotlib Axes

    Examples
    --------
    >>> from sklearn_shrinknet import plot
    >>> from sklearn_shrinknet.datasets import load_pbmc
    >>> cells = load_pbmc(as_frame=True)
    >>> plot.plot_samples(cells.data, color=cells.cell_type).figure.savefig("samples.png")
    """
    if isinstance(color, str) and is_anndata(X) and color in X.obs:
        color = X.obs[color]
    X = unwrap(X)
    components = sample_components(X, covariates)
    trait = colouring(color, X, len(components.names))
    ax = get_axes(ax, samples_figure_size())
    draw_samples(ax, components, trait)
    return ax


def colouring(color: Any, X: Any, n_samples: int) -> Trait | None:
    """Read the ``color`` of `plot_samples`."""
    if color is None:
        return None
    frame = as_frame(color, "color")
    if frame.shape[1] != 1:
        raise ValueError(f"color must be one trait; got {counted(frame.shape[1], 'column')}.")
    column = match_rows(frame, X, n_samples, "color").iloc[:, 0]
    return read_trait(column.name, column)


def samples_figure_size() -> tuple[float, float]:
    return 8, 5.5


def draw_samples(ax: Any, components: Components, trait: Trait | None = None) -> None:
    """Draw as `plot_samples` does."""
    points = components.scores[:, :2]
    style = {"s": float(np.clip(4000 / len(points), 4, 40)), "linewidths": 0, "alpha": 0.85}
    if trait is None:
        ax.scatter(*points.T, color=NEGATIVE, **style)
    else:
        _colour_by(ax, points, trait, style)
    ax.margins(0.07)
    _name_outliers(ax, components, style["s"])

    title = f"{counted(len(points), 'sample')}, by {counted(components.n_genes, 'gene')}"
    if components.adjusted:
        title += ", adjusted for the covariates"
    if len(components.outliers):
        title += f"; {counted(len(components.outliers), 'outlier')}, ringed"
    ax.set_title(title, fontsize=11, loc="left")
    ax.set_xlabel(f"Component 1 ({components.explained[0]:.0%} of the variance)")
    ax.set_ylabel(f"Component 2 ({components.explained[1]:.0%})")
    ax.spines[["top", "right"]].set_visible(False)


def _colour_by(ax: Any, points: np.ndarray, trait: Trait, style: dict[str, Any]) -> None:
    entries = []
    coloured = trait.known
    if trait.levels is None:
        values = trait.values[coloured]
        dots = ax.scatter(*points[coloured].T, c=values, cmap="viridis", **style)
        below_legend = ax.inset_axes([1.04, 0.15, 0.03, 0.65])
        key = ax.figure.colorbar(dots, cax=below_legend)
        key.set_label(label(trait.name), **LITERAL)
        key.solids.set(rasterized=False, edgecolor="face", alpha=1)
    else:
        counts = np.bincount(trait.values[coloured].astype(int))
        commonest = np.sort(np.argsort(-counts, kind="stable")[:_MOST_LEVELS])
        for place, code in enumerate(commonest):
            shape, colour = divmod(place, len(_COLOURS))
            chosen = points[trait.values == code]
            dots = ax.scatter(*chosen.T, color=_COLOURS[colour], marker=_MARKERS[shape], **style)
            entries.append((dots, label(trait.levels[code])))
        coloured = np.isin(trait.values, commonest)

    rest = (
        ("other", trait.known & ~coloured, "#8C8C8C"),
        ("no value", ~trait.known, NO_MODULE_COLOUR),
    )
    for name, rows, grey in rest:
        if rows.any():
            entries.append((ax.scatter(*points[rows].T, color=grey, zorder=0.5, **style), name))
    if entries:
        _add_legend(ax, entries, None if trait.levels is None else label(trait.name))


def _add_legend(ax: Any, entries: list[tuple[Any, str]], title: str | None) -> None:
    # The names are set afterwards, as matplotlib would leave out one that starts with "_".
    legend = ax.legend(
        [dots for dots, _ in entries],
        [" "] * len(entries),
        title=title,
        loc="upper left",
        bbox_to_anchor=(1, 1),
        alignment="left",
        frameon=False,
        fontsize=9,
    )
    legend.get_title().set(**LITERAL)
    for text, handle, (_, name) in zip(legend.texts, legend.legend_handles, entries, strict=True):
        text.set(text=name, **LITERAL)
        handle.set_sizes([40])


def _name_outliers(ax: Any, components: Components, dot_size: float) -> None:
    points = components.scores[:, :2]
    if not len(components.outliers):
        return
    rings = points[components.outliers]
    ax.scatter(*rings.T, s=2 * dot_size + 40, facecolors="none", edgecolors=INK, linewidths=0.8)
    places = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-300)
    named = components.outliers[:_MOST_NAMED]
    taken: list[tuple[float, float]] = []
    for row in named[np.argsort(-places[named, 1])]:
        x, y = places[row]
        # Going down the picture, a name moves below any that it would cover.
        lowered = min([y] + [top - 0.04 for left, top in taken if abs(left - x) < 0.25])
        taken.append((x, lowered))
        ax.annotate(
            label(components.names[row]),
            points[row],
            xytext=(8 if x < 0.5 else -8, 280 * (lowered - y)),
            textcoords="offset points",
            ha="left" if x < 0.5 else "right",
            va="center",
            fontsize=8,
            color=INK,
            in_layout=False,
            **LITERAL,
        )
