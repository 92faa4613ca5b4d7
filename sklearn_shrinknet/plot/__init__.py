"""Pictures of networks, modules and fits. Each function takes ``ax=`` and returns it."""

from ._adjacency import plot_adjacency
from ._diagnostics import plot_convergence, plot_global_prior, plot_roc
from ._modules import plot_modules
from ._network import plot_network
from ._samples import plot_samples
from ._traits import plot_traits

__all__ = [
    "plot_adjacency",
    "plot_convergence",
    "plot_global_prior",
    "plot_modules",
    "plot_network",
    "plot_roc",
    "plot_samples",
    "plot_traits",
]
