"""What `model_selection.replicate` returns, and its view."""

from dataclasses import dataclass
from typing import Any

from sklearn.utils import Bunch

from .._core.reliability.sign_test import noise_share
from .fit import SOLID, View

#: A module is preserved if its q-value is at most this.
PRESERVED = 0.05
_N_STRONGEST = 100


class Replication(Bunch):
    """What `model_selection.replicate` returns. Users' pickles name this class and its module."""


@dataclass(frozen=True)
class EdgeSubset:
    name: str
    n_edges: int
    same_sign: float  # the share of its edges that keep their sign
    noise_share: float


@dataclass(frozen=True)
class ReplicationView(View):
    """A network that was tested in a second cohort. The fields are those of `replicate`."""

    edges: Any
    modules: Any
    noise_share: float
    missing_genes: list[Any]
    n_samples: int
    n_genes: int
    n_edges: int

    @property
    def has_modules(self) -> bool:
        return self.modules is not None and len(self.modules) > 0

    def strongest_edges(self, count: int) -> Any:
        by = "strength" if "strength" in self.edges else "score"
        return self.edges.sort_values(by, ascending=False, kind="stable").head(count)

    def all_edges(self) -> EdgeSubset:
        return _subset("all edges", self.edges)

    def subsets(self) -> list[EdgeSubset]:
        """Return the subsets of edges that are reported separately, the most reliable first."""
        edges = self.edges
        found = []
        if len(edges) > _N_STRONGEST:
            strongest = self.strongest_edges(_N_STRONGEST)
            found.append(_subset(f"the {_N_STRONGEST} strongest", strongest))
        if "noise_probability" in edges:
            solid = edges["q_value"] <= SOLID
            if 0 < solid.sum() < len(edges):
                found.append(_subset("the solid edges", edges[solid]))
                found.append(_subset("the other edges", edges[~solid]))
        return found


def _subset(name: str, edges: Any) -> EdgeSubset:
    share = noise_share(edges["t_value"].to_numpy())
    return EdgeSubset(name, len(edges), edges["same_sign"].mean(), share)
