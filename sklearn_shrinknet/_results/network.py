"""One view of any fitted result, for the pictures, the report and the writers."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from .._estimators.base import BaseGraph, edge_ends
from .._estimators.differential import DifferentialGraph
from .._estimators.gene_modules import GeneModules
from ..model_selection import EdgeReliability

Result = BaseGraph | GeneModules | DifferentialGraph

SIGNS = ("positive", "negative")
CHANGES = ("gained", "stronger", "lost", "weaker", "reversed")

#: A gene set names a module if its q-value is at most this.
NAMING_LEVEL = 0.05
#: An edge is solid if its q-value is at most this.
SOLID = 0.1


@dataclass(frozen=True)
class Network:
    names: np.ndarray
    edges: dict[str, np.ndarray]  # best first
    first: np.ndarray  # the columns of each edge's genes
    second: np.ndarray
    kinds: np.ndarray  # each edge's sign or change, in words
    weights: np.ndarray  # its strength or score, or the size of its change
    labels: np.ndarray | None  # each gene's module
    members: list[np.ndarray]  # each module's columns, its hub first

    @property
    def strengths(self) -> np.ndarray:
        """Weights from 0 to 1. Capped, or one pair of copies would make hairlines of all others."""
        if not len(self.weights):
            return self.weights
        return np.minimum(self.weights / min(self.weights.max(), 6 * np.median(self.weights)), 1)

    @property
    def lengths(self) -> np.ndarray:
        """Strong edges are short, so that they and not the many weak ones shape a layout."""
        return 1 / np.sqrt(np.maximum(self.strengths, 0.05))

    @property
    def doubtful(self) -> np.ndarray:
        """Mark the edges that were weighed, and are not solid."""
        if "noise_probability" not in self.edges:
            return np.zeros(len(self.first), dtype=bool)
        return self.edges["q_value"] > SOLID

    @property
    def degrees(self) -> np.ndarray:
        return np.bincount(np.append(self.first, self.second), minlength=len(self.names))


def network_of(result: Result) -> Network:
    """Return the network to show: the solid edges first, and the strongest first among them."""
    network = stored_network_of(result)
    if isinstance(result, DifferentialGraph):
        return network
    weights = network.edges.get("strength", network.weights)
    order = np.lexsort((-weights, network.doubtful))
    return replace(
        network,
        edges={name: column[order] for name, column in network.edges.items()},
        first=network.first[order],
        second=network.second[order],
        kinds=network.kinds[order],
        weights=weights[order],
    )


def stored_network_of(result: Result) -> Network:
    """Return the network to write: in the order of ``edges_``, and weighted by the score."""
    if not isinstance(result, Result):
        raise TypeError(
            "Expected a fitted graph estimator, GeneModules or DifferentialGraph; got "
            f"{type(result).__name__}. Of a pipeline, pass the step itself: pipeline[-1]."
        )
    check_is_fitted(result)
    if isinstance(result, DifferentialGraph):
        return _changed_network(result)

    graph = graph_of(result)
    first, second = edge_ends(graph)
    labels = None
    members = []
    if isinstance(result, GeneModules):
        labels = result.labels_
        members = _member_columns(result)
    return Network(
        names=graph.gene_names_,
        edges=graph.edges_,
        first=first,
        second=second,
        kinds=np.where(graph.edges_["sign"] > 0, "positive", "negative"),
        weights=graph.edges_["score"],
        labels=labels,
        members=members,
    )


def _changed_network(test: DifferentialGraph) -> Network:
    first, second = edge_ends(test)
    partial_correlations = [test.edges_[column] for column in partial_columns(test)]
    return Network(
        names=test.gene_names_,
        edges=test.edges_,
        first=first,
        second=second,
        kinds=test.edges_["change"],
        weights=np.ptp(partial_correlations, axis=0),
        labels=None,
        members=[],
    )


def _member_columns(modules: GeneModules) -> list[np.ndarray]:
    column_of = {name: gene for gene, name in enumerate(modules.graph_.gene_names_.tolist())}
    members = []
    for names in modules.members_:
        members.append(np.array([column_of[name] for name in names.tolist()]))
    return members


def graph_of(result: Result) -> BaseGraph:
    """Return the graph estimator behind a result; of a comparison, the first group's."""
    if isinstance(result, DifferentialGraph):
        return result.graphs_[0]
    if isinstance(result, GeneModules):
        return result.graph_
    return result


def method_of(result: Result) -> BaseGraph:
    """Return the estimator that found the edges, and not one that only weighed them."""
    graph = graph_of(result)
    return graph.estimator_ if isinstance(graph, EdgeReliability) else graph


def partial_columns(test: DifferentialGraph) -> list[str]:
    return [f"partial_correlation_{label}" for label in test.classes_]


def best_sets(enrichment: Any) -> dict[int, str]:
    """Name each module that can be by the gene set in which it is most enriched."""
    if enrichment is None:
        return {}
    best = enrichment[enrichment["q_value"] <= NAMING_LEVEL].drop_duplicates("module")
    return dict(zip(best["module"].tolist(), map(str, best["gene_set"]), strict=True))
