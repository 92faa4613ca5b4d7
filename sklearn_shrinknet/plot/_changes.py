"""A comparison that has no changed edge to draw: its modules and genes, in each group."""

from itertools import cycle
from typing import Any, NamedTuple

import numpy as np

from .._results.comparison import ComparisonView
from .._results.modules import NAMING_GENES
from ._style import INK, LITERAL, NO_MODULE_COLOUR, label

_MOST_MODULES = 15
_MOST_GENES = 15
#: Unlike the colours of the edges' signs, as a group may be named "positive".
_GROUP_COLOURS = ("#000000", "#CC79A7", "#009E73", "#E69F00", "#56B4E9")
_GROUP_MARKERS = "osD^"


class _Row(NamedTuple):
    name: str
    correlations: np.ndarray  # in each group


def draw_correlations(ax: Any, view: ComparisonView) -> None:
    """Draw a row for each changed module and rewired gene, or else for the nearest to that."""
    rows = _rows(view)
    correlations = np.array([row.correlations for row in rows])
    places = np.arange(len(rows))
    ax.set_axis_on()
    ends = (correlations.min(axis=1), correlations.max(axis=1))
    ax.hlines(places, *ends, color=NO_MODULE_COLOUR, linewidth=3, zorder=1)
    marks = []
    for values, colour, marker in zip(correlations.T, cycle(_GROUP_COLOURS), cycle(_GROUP_MARKERS)):
        marks.append(ax.scatter(values, places, color=colour, marker=marker, zorder=2))
    names = [f"Group “{label(group)}”" for group in view.groups]
    legend = ax.legend(marks, names, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    for text in legend.get_texts():
        text.set(**LITERAL)

    ax.set_yticks(places, [row.name for row in rows], fontsize=9, color=INK, **LITERAL)
    ax.set_ylim(len(rows) - 0.5, -0.5)
    ax.set_xlim(min(correlations.min(), 0) - 0.03, 1)
    ax.set_xlabel(
        "Correlation of normal scores: the mean among a module's genes,\n"
        "or that of a gene with its prediction from its neighbours"
    )
    ax.spines[["top", "right"]].set_visible(False)
    shown = "The most significant changed modules and rewired genes"
    if not view.has_discoveries:
        shown = "The modules and genes with the smallest p-values; none is significant"
    title = f"No changed edges among {len(view.genes):,} genes\n{shown}"
    ax.set_title(title, fontsize=11, loc="left")


def _rows(view: ComparisonView) -> list[_Row]:
    assert view.connectedness is not None
    modules = [module for module in view.modules if module.has_changed]
    genes = [gene.column for gene in view.rewired_genes]
    verdict = "rewired"
    if not view.has_discoveries:
        modules = view.modules
        genes = np.argsort(view.gene_table()["p_value"], kind="stable").tolist()
        verdict = "not significant"

    rows = []
    for module in modules[:_MOST_MODULES]:
        hubs = ", ".join(map(label, module.genes[:NAMING_GENES]))
        name = f"Module {module.number}: {module.change}\n{hubs}"
        rows.append(_Row(name, module.mean_correlations))
    for gene in genes[:_MOST_GENES]:
        rows.append(_Row(f"{label(view.genes[gene])}: {verdict}", view.connectedness[:, gene]))
    return rows
