"""The paper's Figure 1, and partial ROC curves."""

from collections.abc import Mapping
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import gamma

from .._messages import printable
from .._results.network import VariationalFit
from .._results.views import Result, network_view
from ._style import LITERAL, POSITIVE, SERIES, get_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_CURVES = 300


def plot_convergence(graph: Result, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the genes' lower bounds (300 at most), and their mean, by iteration.

    The lower bound measures how well a gene's regression fits. The fit has converged if the
    curves end flat; if they still rise steeply, raise ``max_iter``.

    The first two iterations are left out: so far from a fixed point the formula of the
    bound gives values that would flatten the rest.

    Parameters
    ----------
    graph : fitted ShrinkNetGraph
    ax : matplotlib Axes, default=None
        Where to draw.

    Returns
    -------
    ax : matplotlib Axes

    Examples
    --------
    >>> from sklearn_shrinknet import ShrinkNetGraph, plot
    >>> from sklearn_shrinknet.datasets import load_pbmc
    >>> ax = plot.plot_convergence(ShrinkNetGraph().fit(load_pbmc(as_frame=True).data))
    >>> ax.figure.savefig("convergence.png")
    """
    fit = _variational_fit(graph)
    ax = get_axes(ax, (5, 4))
    n_iterations = len(fit.lower_bounds)
    skipped = 2 if n_iterations > 3 else 0
    bounds = fit.lower_bounds[skipped:]
    iterations = np.arange(skipped, n_iterations) + 1
    genes = bounds[:, :: -(-bounds.shape[1] // _MOST_CURVES)]
    ax.plot(iterations, genes, color="#999999", linewidth=0.5, alpha=0.6)[0].set_label("a gene")
    ax.plot(iterations, bounds.mean(axis=1), color=POSITIVE, linewidth=2.5, label="mean")
    ax.set(xlabel="Iteration", ylabel="Variational lower bound")
    ax.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False, loc="lower right", bbox_to_anchor=(1, 1), ncols=2)
    return ax


def plot_global_prior(graph: Result, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the shared prior of τ⁻² over the mixture of the genes' posteriors.

    τ⁻² says how strongly a gene's regression is shrunk. The prior is what the fit has learnt of
    it from all genes together, and the posteriors are each gene's own estimate. In a
    converged fit the two curves peak at about the same place.

    Parameters
    ----------
    graph : fitted ShrinkNetGraph
    ax : matplotlib Axes, default=None
        Where to draw.

    Returns
    -------
    ax : matplotlib Axes

    Examples
    --------
    >>> from sklearn_shrinknet import ShrinkNetGraph, plot
    >>> from sklearn_shrinknet.datasets import load_pbmc
    >>> ax = plot.plot_global_prior(ShrinkNetGraph().fit(load_pbmc(as_frame=True).data))
    >>> ax.figure.savefig("prior.png")
    """
    fit = _variational_fit(graph)
    ax = get_axes(ax, (5, 4))
    a, b = fit.global_prior
    shape = a + (len(fit.local_precision) - 1) / 2
    posteriors = gamma(shape, scale=fit.local_precision[:, None] / shape)
    x = np.linspace(posteriors.ppf(1e-4).min(), posteriors.ppf(0.999).max(), 400)
    ax.fill_between(
        x, posteriors.pdf(x).mean(axis=0), color="#CCCCCC", label="posteriors of the genes"
    )
    ax.plot(
        x,
        gamma.pdf(x, a, scale=1 / b),
        color=POSITIVE,
        linewidth=2.5,
        label=f"prior: gamma({a:.3g}, {b:.3g})",
    )
    ax.set(xlabel=r"Precision of the coefficients, $\tau^{-2}$", ylabel="Density")
    ax.set_ylim(0, 1.2 * ax.get_ylim()[1])  # space for the legend
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False, loc="upper right")
    return ax


def plot_roc(
    curves: Mapping[str, tuple[ArrayLike, ArrayLike]],
    *,
    points: Mapping[str, tuple[float, float]] | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw partial ROC curves.

    Parameters
    ----------
    curves : dict
        From a method's name to its (fpr, tpr), as ``metrics.partial_roc_curve`` gives.
    points : dict, default=None
        From a method's name to the (fpr, tpr) of its selected graph, drawn as a dot.
    ax : matplotlib Axes, default=None
        Where to draw.

    Returns
    -------
    ax : matplotlib Axes

    Examples
    --------
    >>> from sklearn_shrinknet import ShrinkNetGraph, metrics, plot
    >>> from sklearn_shrinknet.datasets import make_graph_data
    >>> truth = make_graph_data(50, 30, random_state=0)
    >>> scores = ShrinkNetGraph().fit(truth.data).edge_scores_
    >>> ax = plot.plot_roc({"ShrinkNet": metrics.partial_roc_curve(truth.support, scores)})
    >>> ax.figure.savefig("roc.png")
    """
    ax = get_axes(ax, (5, 4))
    styles = zip(cycle(SERIES), cycle(["-", "--", "-.", ":", (0, (5, 1))]))
    lines = []
    for (name, (fpr, tpr)), (colour, dashes) in zip(curves.items(), styles, strict=False):
        lines += ax.plot(fpr, tpr, color=colour, linestyle=dashes, linewidth=1.8)
        if points and name in points:
            ax.plot(
                *points[name],
                "o",
                color=colour,
                markersize=max(12 - 2 * len(lines), 6),
                markeredgecolor="white",
                clip_on=False,
                zorder=3,
            )
    ax.set(xlabel="False positive rate", ylabel="True positive rate", ylim=(0, 1))
    ax.margins(x=0.02)
    ax.spines[["top", "right"]].set_visible(False)
    legend = ax.legend(lines, [" "] * len(lines), frameon=False, loc="lower right", fontsize=9)
    for text, name in zip(legend.get_texts(), curves, strict=True):
        text.set(text=printable(name), **LITERAL)
    return ax


def _variational_fit(graph: Result) -> VariationalFit:
    view = network_view(graph, "a fitted ShrinkNetGraph")
    if view.variational_fit is None:
        raise TypeError(f"This plot is of a ShrinkNetGraph's fit; got {view.method.name}.")
    return view.variational_fit
