"""What `model_selection.replicate` returns, and its view."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from sklearn.utils import Bunch

from .._core.reliability.sign_test import noise_share
from .._input.table import as_names
from .fit import SIGNS, SOLID, Edges, View, columns_of

#: A module is preserved if its q-value is at most this.
PRESERVED = 0.05
_N_STRONGEST = 100


class Replication(Bunch):
    """What `model_selection.replicate` returns. Users' pickles name this class and its module."""


@dataclass(frozen=True)
class EdgeSubset:
    name: str
    n_edges: int
    n_same_sign: int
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
    nodes: Any = None  # a replication that 0.3.0 stored has none

    @property
    def has_modules(self) -> bool:
        return self.modules is not None and len(self.modules) > 0

    @cached_property
    def genes(self) -> np.ndarray:
        """The network's genes; without `nodes`, those that the other fields name."""
        if self.nodes is not None:
            return as_names(self.nodes["gene"].tolist())
        hubs = self.modules["hub"] if self.has_modules else []
        named = [*self.edges["source"], *self.edges["target"], *hubs, *self.missing_genes]
        return as_names(list(dict.fromkeys(named)))

    @cached_property
    def tested_edges(self) -> Edges:
        table = {name: column.to_numpy() for name, column in self.edges.items()}
        first, second = columns_of(self.genes, [table["source"], table["target"]])
        kinds = np.where(table["sign"] > 0, *SIGNS)
        return Edges(self.genes, table, first, second, kinds, table["score"])

    @property
    def members(self) -> list[np.ndarray]:
        """The columns of each module's genes, its hub first; without `nodes`, the hub alone."""
        labels = np.empty(0) if self.nodes is None else self.nodes["module"].to_numpy()
        members = []
        for module, hub in enumerate(columns_of(self.genes, [self.modules["hub"]])[0]):
            genes = np.flatnonzero(labels == module)
            members.append(np.append(hub, genes[genes != hub]))
        return members

    @property
    def original_correlations(self) -> np.ndarray:
        """Each module's mean correlation in the first cohort; NaN where that was not recorded."""
        unknown = np.full(len(self.modules), np.nan)
        return np.asarray(self.modules.get("original_correlation", unknown), dtype=float)

    @property
    def verdicts(self) -> list[str]:
        """Judge each module. One that is "much weaker" is preserved, but has lost half."""
        modules = self.modules
        conditions = {
            "not tested": modules["q_value"].isna(),
            "not preserved": ~modules["preserved"],
            "much weaker": modules["mean_correlation"] < self.original_correlations / 2,
        }
        return np.select(list(conditions.values()), list(conditions), "preserved").tolist()

    def all_edges(self) -> EdgeSubset:
        return _subset("tested edges", self.edges)

    def subsets(self) -> list[EdgeSubset]:
        """Return the subsets of edges that are reported separately, the most reliable first."""
        edges = self.edges
        found = []
        if len(edges) > _N_STRONGEST:
            by = "strength" if "strength" in edges else "score"
            found.append(_subset("strongest edges", edges.nlargest(_N_STRONGEST, by)))
        if "noise_probability" in edges:
            solid = edges["q_value"] <= SOLID
            if 0 < solid.sum() < len(edges):
                found.append(_subset("solid edges", edges[solid]))
                found.append(_subset("edges that are not solid", edges[~solid]))
        return found


def _subset(name: str, edges: Any) -> EdgeSubset:
    share = noise_share(edges["t_value"].to_numpy())
    return EdgeSubset(name, len(edges), int(edges["same_sign"].sum()), share)
