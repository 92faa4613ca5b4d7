"""A view together with the user's data, and what the tables, pictures and report share of it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._core.outliers import few_dominant_values
from .._input.containers import names_of
from .._input.history import history_of
from .._input.subjects import read_subjects
from .._input.table import unwrap
from .._input.traits import Trait, read_traits
from .._messages import Wording
from .comparison import ComparisonView
from .fit import Columns, View
from .modules import Dominance, Modules
from .network import NetworkView
from .samples import Components, sample_components
from .summary import what_was_fitted
from .views import Kind


@dataclass(frozen=True)
class Analysis(View):
    view: NetworkView | ComparisonView  # a network always has its modules here
    X: Any  # the data as they were given to ``fit``; this and the next five may be None
    y: Any  # the groups of a comparison
    covariates: Any
    subjects: Any
    enrichment: Any  # the table of `GeneModules.enrichment`
    associations: Any  # the table of `GeneModules.associate`
    traits: list[Trait]  # those that can be tested
    title: str | None
    steps: list[str]  # what was done to the data
    warnings: list[str]
    command: str  # what repeats the run

    @property
    def network(self) -> NetworkView:
        """The view, for code that serves networks alone."""
        assert self.view.kind == "network"
        return self.view

    @property
    def modules(self) -> Modules:
        assert self.network.modules is not None
        return self.network.modules

    @property
    def comparison(self) -> ComparisonView:
        """The view, for code that serves comparisons alone."""
        assert self.view.kind == "comparison"
        return self.view

    @property
    def sample_names(self) -> np.ndarray:
        return names_of(self.X).samples

    @cached_property
    def values(self) -> Any:
        """``X`` after the steps of any pipeline: the values from which the network was fitted."""
        return self.view.preprocess(self.X, self.covariates)

    @cached_property
    def components(self) -> Components:
        return sample_components(self.values, self.covariates)

    @cached_property
    def eigengenes(self) -> Columns:
        return self.network.eigengenes(self.X, self.covariates)

    @cached_property
    def dominated_modules(self) -> dict[int, Dominance]:
        """The modules that rest on a few samples. Without ``X``, none is known to."""
        if self.X is None:
            return {}
        found = {}
        for module, eigengene in enumerate(self.eigengenes.values()):
            rows, share = few_dominant_values(eigengene)
            if len(rows):
                found[module] = Dominance(self.sample_names[rows].tolist(), share)
        return found

    @property
    def dropped(self) -> dict[str, list[Any]]:
        """From each reason to the genes or samples that were left out for it before the fit."""
        dropped = history_of(self.X).dropped
        if self.view.input_columns is not None:
            fitted = set(self.view.genes.tolist())
            removed = [name for name in self.view.input_columns.tolist() if name not in fitted]
            if removed:
                dropped["columns that the pipeline's steps removed"] = removed
        return dropped


def analyse(
    view: NetworkView | ComparisonView,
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
    """The arguments after ``view`` are those of `io.write_results`."""
    record = record or {}
    if X is not None:
        _check_data(view, X, covariates)
    usable = usable_traits(view.kind, X, traits, subjects)
    enrichment = None
    associations = None
    if view.kind == "network":
        view = view.with_modules()
        assert view.modules is not None
        if traits is not None:
            associations = view.associate(X, traits, covariates, subjects)
        enrichment = view.modules.enrichment(gene_sets)
    elif gene_sets is not None:
        raise ValueError(
            "gene_sets name the modules of one network, not a comparison of groups. Leave them out."
        )
    return Analysis(
        view=view,
        X=X,
        y=y,
        covariates=covariates,
        subjects=subjects,
        enrichment=enrichment,
        associations=associations,
        traits=usable,
        title=title,
        steps=record.get("notes", [*history_of(X).notes, what_was_fitted(view)]),
        warnings=record.get("warnings", view.warnings),
        command=record.get("command", _python_call(view)),
    )


def usable_traits(kind: Kind | None, X: Any, traits: Any, subjects: Any) -> list[Trait]:
    """Read the traits. This needs no fit, so that a fault in them can be found before it."""
    if traits is None:
        return []
    if X is None or kind != "network":
        raise ValueError("traits are related to the modules of one network. Pass that, and X.")
    X = unwrap(X)
    usable, skipped = read_traits(traits, X, read_subjects(subjects, X, np.shape(X)[0]))
    if not usable:
        reasons = "; ".join(f"{name!r} is {reason}" for name, reason in skipped.items())
        raise ValueError(f"No trait can be tested: {reasons or 'there is none'}. Choose others.")
    return usable


def _check_data(view: NetworkView | ComparisonView, X: Any, covariates: Any) -> None:
    if view.covariates is not None and covariates is None:
        raise ValueError("The fit had covariates. Pass them beside X, as the argument covariates.")
    n_given = np.shape(X)[0]
    if view.kind == "network" and n_given != view.n_samples:
        raise ValueError(
            f"X has {n_given:,} samples, and {view.n_samples:,} were fitted. Pass the values that "
            "were fitted. To test the network in other samples, use model_selection.replicate."
        )


def _python_call(view: NetworkView | ComparisonView) -> str:
    arguments = ["X"]
    if view.kind == "comparison":
        arguments.append("y")
    if view.covariates is not None:
        arguments.append(Wording(python="covariates=covariates"))
    if view.kind == "comparison" and view.subjects is not None:
        arguments.append(Wording(python="subjects=subjects"))
    return f"{view.code}.fit({', '.join(arguments)})"
