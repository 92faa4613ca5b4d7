"""One view of any fitted result, for the pictures, the report and the writers."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from ._base import BaseGraph, edge_ends
from ._differential import DifferentialGraph
from ._gene_modules import GeneModules

Result = BaseGraph | GeneModules | DifferentialGraph

SIGNS = ("positive", "negative")
CHANGES = ("gained", "stronger", "lost", "weaker", "reversed")

#: A gene set names a module if its q-value is at most this.
NAMING_LEVEL = 0.05


@dataclass(frozen=True)
class Network:
    names: np.ndarray
    edges: dict[str, np.ndarray]  # best first
    first: np.ndarray  # the columns of each edge's genes
    second: np.ndarray
    kinds: np.ndarray  # each edge's sign or change, in words
    weights: np.ndarray  # its score, or the size of its change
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
    def degrees(self) -> np.ndarray:
        return np.bincount(np.append(self.first, self.second), minlength=len(self.names))


def network_of(result: Result) -> Network:
    if not isinstance(result, Result):
        raise TypeError(
            "Expected a fitted graph estimator, GeneModules or DifferentialGraph; got "
            f"{type(result).__name__}. Of a pipeline, pass the step itself: pipeline[-1]."
        )
    check_is_fitted(result)
    graph = result.graph_ if isinstance(result, GeneModules) else result
    names, edges, labels, members = graph.gene_names_, graph.edges_, None, []
    if isinstance(result, DifferentialGraph):
        kinds, weights = (
            edges["change"],
            np.ptp([edges[column] for column in partial_columns(result)], axis=0),
        )
    else:
        kinds, weights = np.where(edges["sign"] > 0, *SIGNS), edges["score"]
    if isinstance(result, GeneModules):
        place = {name: gene for gene, name in enumerate(names.tolist())}
        labels, members = (
            result.labels_,
            [np.array([place[name] for name in genes.tolist()]) for genes in result.members_],
        )
    return Network(names, edges, *edge_ends(graph), kinds, weights, labels, members)


def partial_columns(test: DifferentialGraph) -> list[str]:
    return [f"partial_correlation_{label}" for label in test.classes_]


def best_sets(enrichment: Any) -> dict[int, str]:
    """Name each module that can be by the gene set in which it is most enriched."""
    if enrichment is None:
        return {}
    best = enrichment[enrichment["q_value"] <= NAMING_LEVEL].drop_duplicates("module")
    return dict(zip(best["module"].tolist(), map(str, best["gene_set"]), strict=True))
