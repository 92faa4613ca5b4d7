"""Where the pickled fits of 0.1.0 look for this class."""

from .ranking.posterior_rows import Penalties

__all__ = ["Penalties"]
