"""The network as a drawing."""

import textwrap
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from .._input.parameters import POSITIVE_INTEGER, Range, check_parameter
from .._messages import counted
from .._results.comparison import ComparisonView
from .._results.fit import CHANGES, SIGNS, Edges
from .._results.modules import best_sets
from .._results.network import NetworkView
from .._results.views import Result, view_of
from ._changes import draw_correlations
from ._drawing import draw_edges, draw_genes, font_size, open_canvas
from ._panels import draw_panels
from ._style import LITERAL, get_axes, label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_EDGES = 300
_MOST_GENES = 120
_MOST_LISTED = 12


def plot_network(
    graph: Result,
    *,
    max_edges: int = _MOST_EDGES,
    max_genes: int = _MOST_GENES,
    gene_sets: Mapping[str, Collection[Any]] | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the edges, coloured by sign and as wide as their strength, or else their score.

    Of a `model_selection.EdgeReliability` the solid edges come first, and doubtful ones, with a
    q-value above 0.1, are thin, faint and dashed.

    The same graph always gives the same picture. A large one is cut down, and the title says
    what is shown. Modules are drawn side by side, each with its best-connected genes. Of a
    comparison between groups the changed edges are drawn, coloured by their change; if there is
    none, the correlations of the changed modules and the rewired genes in each group.

    Parameters
    ----------
    graph : fitted graph estimator, GeneModules or DifferentialGraph
        What to draw, alone or at the end of a pipeline.
    max_edges, max_genes : int, default=300 and 120
        The cut: edges are drawn, best first, until either limit would be passed.
    gene_sets : dict, default=None
        For modules: name each by the set in which it is most enriched.
    ax : matplotlib Axes, default=None
        Where to draw. Labels are fitted to its size.

    Returns
    -------
    ax : matplotlib Axes

    Examples
    --------
    >>> from sklearn_shrinknet import GeneModules, plot
    >>> from sklearn_shrinknet.datasets import load_pbmc
    >>> ax = plot.plot_network(GeneModules().fit(load_pbmc(as_frame=True).data))
    >>> ax.figure.savefig("modules.png")
    """
    view = view_of(graph)
    check_parameter("max_edges", max_edges, POSITIVE_INTEGER)
    check_parameter("max_genes", max_genes, Range(2, integer=True))
    modules = view.modules if view.kind == "network" else None
    if gene_sets is not None and modules is None:
        raise ValueError("gene_sets name modules. Pass a fitted GeneModules, or leave them out.")
    ax = get_axes(ax, (10, 8))
    enrichment = modules.enrichment(gene_sets) if modules else None
    draw_network(ax, view, enrichment, max_edges, max_genes)
    return ax


def draw_network(
    ax: Any,
    view: NetworkView | ComparisonView,
    enrichment: Any,
    max_edges: int = _MOST_EDGES,
    max_genes: int = _MOST_GENES,
) -> None:
    """Draw as `plot_network` does, given any ``enrichment`` of the modules."""
    ax.set_axis_off()
    if view.kind == "comparison":
        _draw_changes(ax, view, max_edges, max_genes)
    elif view.modules is not None and len(view.modules):
        titles = best_sets(enrichment)
        draw_panels(ax, view.edges.by_strength(), view.modules, titles, max_edges, max_genes)
    else:
        _draw_strongest(ax, view.edges.by_strength(), "edge", "", SIGNS, max_edges, max_genes)


def _draw_changes(ax: Any, view: ComparisonView, max_edges: int, max_genes: int) -> None:
    if not len(view.edges) and view.connectedness is not None:
        draw_correlations(ax, view)
        return
    groups = [label(name) for name in view.groups]
    span = f" between {', '.join(groups)}"
    if len(groups) == 2:
        span = f" from group “{groups[0]}” to “{groups[1]}”"
    kinds = [kind for kind in CHANGES if kind in view.edges.kinds]
    _draw_strongest(ax, view.edges, "changed edge", span, kinds, max_edges, max_genes)
    _list_rewired(ax, [gene.name for gene in view.rewired_genes])


def _list_rewired(ax: Any, genes: list[Any]) -> None:
    """Name them under the title, as a gene can be rewired without any single changed edge."""
    if not genes:
        return
    line = f"Rewired genes: {', '.join(map(label, genes[:_MOST_LISTED]))}"
    if len(genes) > _MOST_LISTED:
        line += f" and {len(genes) - _MOST_LISTED:,} more"
    title = "\n".join([ax.get_title("left"), *textwrap.wrap(line, 110)]).strip()
    ax.set_title(title, fontsize=11, loc="left", **LITERAL)


def _draw_strongest(
    ax: Any,
    network: Edges,
    noun: str,
    suffix: str,
    kinds: Collection[str],
    max_edges: int,
    max_genes: int,
) -> None:
    n_genes = len(network.names)
    genes, edges = _first_edges(network, max_edges, max_genes)
    if not len(edges):
        nothing = f"No {noun}s among {n_genes:,} genes"
        ax.text(0.5, 0.5, nothing, ha="center", transform=ax.transAxes)
        return
    shown = counted(len(network), noun)
    if len(edges) < len(network):
        shown = f"The {len(edges):,} strongest of {shown}"
    among = f"{n_genes:,}" if len(genes) == n_genes else f"{len(genes):,} of {n_genes:,}"
    ax.set_title(f"{shown}{suffix} among {among} genes", fontsize=11, loc="left", **LITERAL)

    wider = "wider is a larger change" if suffix else "wider is stronger"
    canvas = open_canvas(ax, kinds, wider, bool(network.doubtful[edges].any()))
    font = font_size(network.names[genes], canvas.prod())
    centres = np.zeros((n_genes, 2))
    centres[genes] = draw_genes(ax, network, genes, edges, np.append([0, 0], canvas), font)
    draw_edges(ax, network, edges, centres)


def _first_edges(network: Edges, max_edges: int, max_genes: int) -> tuple[np.ndarray, np.ndarray]:
    """Take edges in their order until a limit would be passed; return their genes, and them."""
    genes: list[int] = []
    n_edges = 0
    for pair in np.column_stack([network.first, network.second])[:max_edges].tolist():
        new_genes = [gene for gene in pair if gene not in genes]
        if len(genes) + len(new_genes) > max_genes:
            break
        genes += new_genes
        n_edges += 1
    return np.array(genes), np.arange(n_edges)
