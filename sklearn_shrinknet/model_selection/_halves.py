"""Fit a graph to one half of the samples, and test its edges' signs in the other."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._core.reliability.noise_model import Edges, TestedEdges, edge_features
from .._core.reliability.sign_test import Profiles, flips, t_values
from .._estimators.base import BaseGraph, FitMode, edge_ends, pair_ends
from .._estimators.subsets import fit_subset, naming_the_subset, takes_floats
from .._input.covariates import project_out, uncorrelated_residuals
from .._input.dataset import Dataset
from .._input.profiles import profiles_of
from .._input.steps import refit_steps
from ..preprocessing._graph_imputer import fill_from_network

#: With fewer samples in a half, less the rank of its covariates, a sign says too little.
FEWEST_SAMPLES = 8
#: With fewer subjects in a half, it is their differences alone that make the edges.
FEWEST_SUBJECTS = 3


class Split(NamedTuple):
    train: np.ndarray  # the rows to fit
    test: np.ndarray
    genes: np.ndarray | None  # None is all of them


def free_samples(data: Dataset, rows: np.ndarray) -> int:
    """Count the samples that a half has left once its covariates are taken out."""
    if data.covariates is None or len(rows) < FEWEST_SAMPLES:
        return len(rows)
    try:
        _, adjustment = project_out(np.empty((len(rows), 0)), data.covariates.take(rows), None)
    except ValueError:  # the covariates, which suit all samples, use up this half's
        return 0
    return len(rows) - adjustment.rank


def share_of_freedom(data: Dataset, split: Split) -> float:
    """Return the share of the degrees of freedom that two halves keep, as each is adjusted."""
    of_halves = free_samples(data, split.train) + free_samples(data, split.test)
    return of_halves / free_samples(data, np.arange(len(data.samples)))


def adjusted_once(data: Dataset) -> Dataset:
    """Take the covariates out of checked data, in a way that leaves the samples independent."""
    assert data.covariates is not None
    values = uncorrelated_residuals(data.values, data.covariates)
    samples = np.arange(len(values))
    return replace(data, values=values, samples=samples, covariates=None, subjects=None, gaps=None)


def imputed_by_halves(estimator: Any, data: Dataset, split: Split) -> list[tuple[Dataset, Split]]:
    """Impute each half anew, from its own network, so that neither holds anything of the other.

    Return the data with the ``split``, and with its opposite. As imputing is costly, the two have
    the same genes, and no others are imputed unless the ``estimator`` has steps that need them.
    """
    data = data.checked()
    genes = split.genes
    if genes is not None and takes_floats(estimator):
        data = data.take_genes(genes)
        genes = None
    imputed = data.imputed
    if imputed is not None:
        values = np.where(imputed, np.nan, data.values)
        for rows in (split.train, split.test):
            values[rows] = fill_from_network(values[rows])
        data = replace(data, values=values)
    if not takes_floats(estimator):
        data = replace(data, values=data.table(), is_checked=False)
    return [
        (data, Split(split.train, split.test, genes)),
        (data, Split(split.test, split.train, genes)),
    ]


def fit_and_test(estimator: Any, data: Dataset, split: Split) -> TestedEdges | None:
    """Return None if the fit has no edges. The ``estimator`` comes from `for_subsets`."""
    mode = FitMode(edges_only=True, rough_null_proportion=True)
    # Its warnings are dropped: the fit to all samples gives any that is worth giving.
    fit = fit_subset(estimator, data, split.train, mode, genes=split.genes)
    if fit.graph is None:
        return None
    graph = fit.graph
    edges = edges_of(graph)
    # The noise model's prior knows the paper's rule. Another may find nothing in half of the
    # samples and much in all, so its best pairs have to show how far it can be trusted.
    if not len(edges.first) and getattr(graph, "selection", None) != "bayes_factor":
        best = graph.top_edges(len(graph.gene_names_))
        edges = Edges(*pair_ends(best, graph.gene_names_), best["sign"], best["score"])
    if not len(edges.first):
        return None

    features = features_of(graph, edges, fit.data)
    held_out = _held_out_profiles(data, split.test, fit.data)
    held_out_t = t_values(held_out, edges.first, edges.second)
    return TestedEdges(features, flips(edges.signs * held_out_t))


def edges_of(graph: BaseGraph) -> Edges:
    first, second = edge_ends(graph)
    return Edges(first, second, graph.edges_["sign"], graph.edges_["score"])


def features_of(graph: BaseGraph, edges: Edges, fitted: Dataset) -> np.ndarray:
    """Describe edges by their support in the data to which their graph was ``fitted``."""
    profiles = profiles_of(fitted.checked().values, fitted.covariates)
    return edge_features(profiles, edges, graph.compact_.scores)


def _held_out_profiles(data: Dataset, rows: np.ndarray, fitted: Dataset) -> Profiles:
    """Process the other half by itself, and return its profiles of the ``fitted`` genes."""
    steps = fitted.steps[len(data.steps) :]
    with naming_the_subset(rows, data):
        held_out = refit_steps(steps, data.take_samples(rows)).checked()
    places = held_out.genes.places_of(fitted.genes.columns)
    values = held_out.values[:, places]
    values[:, places < 0] = 0  # a step has dropped the gene here, so it confirms nothing
    return profiles_of(values, held_out.covariates)
