"""Pictures of networks and of their fits. Each function takes ``ax=`` and returns it."""

from ._adjacency import plot_adjacency
from ._diagnostics import plot_convergence, plot_global_prior, plot_roc
from ._network import plot_network

__all__ = ["plot_adjacency", "plot_convergence", "plot_global_prior", "plot_network", "plot_roc"]
