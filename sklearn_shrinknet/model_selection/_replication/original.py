"""The network to try, whether it is a fitted estimator or a folder that was read back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from ..._estimators.base import BaseGraph
from ..._estimators.gene_modules import GeneModules
from ..._input.training import Training


@dataclass(frozen=True)
class Original:
    genes: np.ndarray
    edges: dict[str, np.ndarray]
    labels: np.ndarray | None = None  # each gene's module, or −1
    hubs: list[Any] = field(default_factory=list)  # of each module
    gene_sets: list[str] = field(default_factory=list)  # that name the modules, if known
    was_adjusted: bool = False
    # What is known of the samples. An estimator has the first, and a folder the others.
    training: Training | None = None
    samples: list[str] = field(default_factory=list)
    eigengenes: np.ndarray | None = None


def original_of(fitted: Any) -> Original:
    if isinstance(fitted, Mapping) and "run" in fitted:
        return _of_folder(fitted)
    if not isinstance(fitted, BaseGraph | GeneModules):
        raise TypeError(
            "Expected a fitted graph estimator, GeneModules, or what io.read_results returns; got "
            f"{type(fitted).__name__}. Of a pipeline, pass the step itself: pipeline[-1]."
        )
    check_is_fitted(fitted)
    has_modules = isinstance(fitted, GeneModules)
    graph = fitted.graph_ if has_modules else fitted
    return Original(
        genes=graph.gene_names_,
        edges=graph.edges_,
        labels=fitted.labels_ if has_modules else None,
        hubs=list(fitted.hubs_) if has_modules else [],
        was_adjusted=graph.training_.adjustment is not None,
        training=graph.training_,
    )


def _of_folder(results: Any) -> Original:
    if results.nodes is None:
        raise ValueError(
            "This result is no network of one cohort. Give a folder that shrinknet fit wrote."
        )
    has_modules = results.modules is not None  # 0.1.0 found none
    options = results.run.get("options", {})
    samples = results.run.get("fitted", {}).get("samples", [])
    eigengenes = None
    if results.eigengenes is not None:
        eigengenes = results.eigengenes.drop(columns="sample").to_numpy(float)
    return Original(
        genes=results.nodes["gene"].to_numpy(object),
        edges={name: column.to_numpy() for name, column in results.edges.items()},
        labels=results.nodes["module"].to_numpy() if has_modules else None,
        hubs=results.modules["hub"].tolist() if has_modules else [],
        gene_sets=results.modules["gene_set"].tolist() if has_modules else [],
        was_adjusted=bool(options.get("covariates") or options.get("adjust_for")),
        samples=[str(name) for name in samples],
        eigengenes=eigengenes,
    )
