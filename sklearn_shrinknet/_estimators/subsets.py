"""Fit a graph estimator, alone or at the end of a pipeline, to all the data or to a subset.

Whatever is built on a graph estimator fits it through `fit_graph` or `fit_subset`.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.base import clone

from .._diagnostics.finding import ArtefactWarning, Finding, report
from .._diagnostics.sample_size import small_overlap, too_few_samples
from .._input.dataset import Dataset, Genes
from .._input.preparation import standardise, without_constant_genes
from .._input.prior_network import known_pairs
from .._input.steps import fit_steps, split_pipeline
from .._input.validation import MIN_SAMPLES, check_size
from .._messages import Message, message_of
from .._warnings import Warn, distinct
from .base import BaseGraph, FitMode, data_findings

_PACKAGE = __name__.partition(".")[0]
_IMPUTED_TOGETHER = (
    "Some values were imputed from a network of all the samples, so subsets of them agree more "
    "than independent samples would. Give the values with their gaps, and an estimator that is a "
    "pipeline starting with preprocessing.GraphImputer."
)


@dataclass(frozen=True)
class SubsetFit:
    graph: Any  # None if fewer than two genes vary
    data: Dataset  # as the graph saw them
    warnings: list[Warning]

    def matrices_over(self, genes: Genes) -> tuple[np.ndarray, np.ndarray]:
        """Return the adjacency matrix and the scores. Genes that the graph lacks get zeros."""
        shape = (len(genes.names), len(genes.names))
        support = np.zeros(shape, dtype=bool)
        scores = np.zeros(shape)
        if self.graph is None:
            return support, scores
        if np.shape(getattr(self.graph, "precision_support_", ())) != (self.data.shape[1],) * 2:
            raise ValueError(
                f"{type(self.graph).__name__} is no graph estimator, nor a pipeline ending in one."
            )
        places = self.data.genes.places_of(genes.columns)
        is_fitted = places >= 0
        own_places = places[is_fitted]
        found = np.ix_(is_fitted, is_fitted)
        own = np.ix_(own_places, own_places)
        support[found] = self.graph.precision_support_[own]
        scores[found] = self.graph.edge_scores_[own]
        return support, scores


def fit_graph(estimator: Any, data: Dataset, mode: FitMode) -> tuple[Any, Dataset]:
    """Fit a copy of the estimator. Return its last step, and the data as that saw them."""
    transformers, graph = split_pipeline(estimator)
    graph = clone(graph)
    data = fit_steps(transformers, data)
    if has_own_fit(graph):
        return graph, graph._fit_dataset(data, mode)
    # Another package's estimator, or a subclass that overrides `fit`, must go through that.
    if mode.isolate_constant_genes and is_our_graph(graph):
        graph.constant_genes = "isolate"
    if data.covariates is None:
        return graph.fit(data.table()), data
    return graph.fit(data.table(), covariates=data.covariates.given), data


def fit_subset(
    estimator: Any,
    data: Dataset,
    rows: np.ndarray,
    mode: FitMode,
    *,
    genes: np.ndarray | None = None,
    drop_constant: bool = True,
) -> SubsetFit:
    """Fit a copy of the estimator to some samples of data that were checked as a whole.

    The steps of a pipeline are fitted to these samples alone. ``genes`` are places among the
    columns that the steps return. Warnings are returned, and not issued. A gene that is constant
    in the subset is dropped, or else isolated.
    """
    collected: list[Warning] = []
    mode = replace(mode, check_data=False, warn=collected.append)
    is_subset = len(rows) < len(data.samples)
    if is_subset:
        mode = replace(mode, isolate_constant_genes=True)
        if data.is_imputed_from_network:
            collected.append(UserWarning(_IMPUTED_TOGETHER))
    transformers, graph = split_pipeline(estimator)
    with naming_the_subset(rows, data):
        subset = fit_steps(transformers, data.take_samples(rows), is_subset=is_subset)
        if genes is not None:
            present = genes[genes < subset.shape[1]]  # the steps may keep fewer genes here
            subset = subset.checked().take_genes(present)
        if drop_constant and takes_floats(graph) and has_own_fit(graph):
            subset = without_constant_genes(subset.checked())
            if subset.shape[1] < 2:
                return SubsetFit(None, subset, collected)
        return SubsetFit(*fit_graph(graph, subset, mode), collected)


@contextmanager
def naming_the_subset(rows: np.ndarray, data: Dataset) -> Iterator[None]:
    """Say that an error is about some of the samples, as it may not hold for all of them."""
    try:
        yield
    except ValueError as error:
        if len(rows) == len(data.samples):
            raise
        place = f"In a subset of {len(rows)} of the samples:"
        raise ValueError(Message(place, message_of(error))) from error


def pass_on(collected: Iterable[Warning], warn: Warn) -> None:
    """Issue the subsets' warnings, each once. What they found in their data is left out."""
    for warning in distinct(collected):
        if not isinstance(warning, ArtefactWarning):
            warn(warning)


def check_last_step(estimator: Any) -> None:
    """Check the parameters of one of our graph estimators, once for all the subsets."""
    graph = split_pipeline(estimator)[1]
    if is_our_graph(graph):
        graph._check_parameters()


def for_subsets(estimator: Any, data: Dataset, warn: Warn) -> Any:
    """Return a copy that shows no progress, with any prior network matched to the genes once."""
    estimator = clone(estimator)
    last = split_pipeline(estimator)[1]
    if is_our_graph(last):
        shown = [name for name in last.get_params() if name.endswith("verbose")]
        last.set_params(**dict.fromkeys(shown, 0))
    if not takes_floats(estimator):
        return estimator

    priors = {}
    for name, prior in last.get_params().items():
        if name.endswith("prior_network") and has_own_fit(last):
            known = known_pairs(prior, data.panel.names, data.panel.aliases, warn)
            report(small_overlap(known, data.panel.names), warn)
            priors[name] = None if known is None else sparse.csr_array(known)
    last.set_params(**priors)
    return estimator


def findings_of(graph: BaseGraph, seen: Dataset) -> Iterator[Finding]:
    """Check the data from `as_seen_by`, less any constant genes."""
    seen = without_constant_genes(seen)
    check_size(*seen.shape)
    standardised = standardise(seen)
    yield from data_findings(seen, standardised)
    if getattr(graph, "selection", None) == "bayes_factor":
        yield from too_few_samples(standardised.n_samples, seen.shape[1])


def sample_findings(data: Dataset) -> Iterator[Finding]:
    """Check data of any size for artefacts, less any constant genes."""
    data = without_constant_genes(data)
    if len(data.samples) >= MIN_SAMPLES and data.shape[1] >= 2:
        yield from data_findings(data, standardise(data))


def as_seen_by(estimator: Any, data: Dataset) -> Dataset:
    """Put all the samples through every step before the innermost graph."""
    return fit_steps(steps_before_graph(estimator), data).checked()


def steps_before_graph(estimator: Any) -> list[Any]:
    """List the transformers of a pipeline, and those of any pipeline within its last step."""
    transformers, graph = split_pipeline(estimator)
    if is_our_graph(graph):
        transformers += steps_before_graph(getattr(graph, "estimator", None))
    return transformers


def takes_floats(estimator: Any) -> bool:
    """Tell whether this is one of our graph estimators, with no transformer before or within it."""
    graph = split_pipeline(estimator)[1]
    return is_our_graph(graph) and not steps_before_graph(estimator)


def is_our_graph(estimator: Any) -> bool:
    """Tell our graph estimators, and their subclasses, from those of other packages."""
    return isinstance(estimator, BaseGraph)


def has_own_fit(graph: Any) -> bool:
    """Tell whether this is one of our graph estimators, with our own ``fit`` and ``score``."""
    if not is_our_graph(graph):
        return False
    modules = (graph.fit.__module__, graph.score.__module__)
    return all(module.partition(".")[0] == _PACKAGE for module in modules)
