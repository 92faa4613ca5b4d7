"""A result with all that is told beside it, worked out once for the tables, pictures and report."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._estimators.base import BaseGraph
from .._estimators.differential import DifferentialGraph
from .._estimators.gene_modules import GeneModules
from .._input.containers import names_of
from .._input.history import history_of
from .._input.subjects import read_subjects
from .._input.table import unwrap
from .._input.traits import Trait, read_traits
from .network import Result, graph_of, network_of
from .samples import Components, sample_components
from .summary import what_was_fitted


@dataclass(frozen=True)
class Analysis:
    result: Any  # a GeneModules or a DifferentialGraph
    X: Any  # the values that were fitted; this and the next six may be None
    y: Any  # the groups of a comparison
    covariates: Any
    subjects: Any
    enrichment: Any  # the table of `GeneModules.enrichment`
    traits: list[Trait]  # those that can be tested
    associations: Any  # the table of `GeneModules.associate`
    title: str | None
    steps: list[str]  # what was done to the data
    warnings: list[str]
    command: str  # what repeats the run

    @property
    def sample_names(self) -> np.ndarray:
        return names_of(self.X).samples

    @cached_property
    def components(self) -> Components:
        return sample_components(self.X, self.covariates)


def analyse(
    fitted: Result,
    X: Any = None,
    y: Any = None,
    *,
    covariates: Any = None,
    subjects: Any = None,
    gene_sets: Mapping[str, Collection[Any]] | None = None,
    traits: Any = None,
    title: str | None = None,
    record: Mapping[str, Any] | None = None,
) -> Analysis:
    """The arguments are those of `io.write_results`."""
    network_of(fitted)  # refuses what is not fitted
    record = record or {}
    is_adjusted = graph_of(fitted).training_.adjustment is not None
    if X is not None and is_adjusted and covariates is None:
        raise ValueError("The fit had covariates. Pass them beside X, as covariates=.")
    n_fitted = graph_of(fitted).training_.n_rows
    if X is not None and not isinstance(fitted, DifferentialGraph) and np.shape(X)[0] != n_fitted:
        raise ValueError(
            f"X has {np.shape(X)[0]:,} samples, and {n_fitted:,} were fitted. Pass the values that "
            "were fitted. To try others, use model_selection.replicate."
        )
    result = GeneModules.from_graph(fitted) if isinstance(fitted, BaseGraph) else fitted
    usable = usable_traits(result, X, traits, subjects)
    associations = None
    if traits is not None:
        associations = result.associate(X, traits, covariates=covariates, subjects=subjects)
    steps = [*history_of(X).notes, what_was_fitted(result)]
    return Analysis(
        result=result,
        X=X,
        y=y,
        covariates=covariates,
        subjects=subjects,
        enrichment=_enrichment(result, gene_sets),
        traits=usable,
        associations=associations,
        title=title,
        steps=record.get("notes", steps),
        warnings=record.get("warnings", _findings(result)),
        command=record.get("command", _python_call(fitted, is_adjusted)),
    )


def usable_traits(result: Result, X: Any, traits: Any, subjects: Any) -> list[Trait]:
    """Read the traits. ``result`` need not be fitted, so that a fault can be found early."""
    if traits is None:
        return []
    if X is None or isinstance(result, DifferentialGraph):
        raise ValueError("traits are related to the modules of one network. Pass that, and X.")
    X = unwrap(X)
    usable, skipped = read_traits(traits, X, read_subjects(subjects, X, np.shape(X)[0]))
    if not usable:
        reasons = "; ".join(f"{name!r} is {reason}" for name, reason in skipped.items())
        raise ValueError(f"No trait can be tested: {reasons or 'there is none'}. Choose others.")
    return usable


def _enrichment(result: Any, gene_sets: Mapping[str, Collection[Any]] | None) -> Any:
    if gene_sets is None:
        return None
    if not isinstance(result, GeneModules):
        raise ValueError(
            "gene_sets name the modules of one network, not a comparison of groups. Leave them out."
        )
    return result.enrichment(gene_sets)


def _findings(result: Any) -> list[str]:
    return result.graph_.findings_ if isinstance(result, GeneModules) else result.findings_


def _python_call(fitted: Result, is_adjusted: bool) -> str:
    arguments = ["X"]
    if isinstance(fitted, DifferentialGraph):
        arguments.append("y")
    if is_adjusted:
        arguments.append("covariates=covariates")
    if isinstance(fitted, DifferentialGraph) and fitted.details_.subjects is not None:
        arguments.append("subjects=subjects")
    estimator = " ".join(repr(fitted).split())
    return f"{estimator}.fit({', '.join(arguments)})"
