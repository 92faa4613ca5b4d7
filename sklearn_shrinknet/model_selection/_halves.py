"""Fit a graph to one half of the samples, and test its edges' signs in the other."""

import warnings
from typing import Any, NamedTuple

import numpy as np
from sklearn.base import clone
from sklearn.utils import _safe_indexing  # public, despite its name

from .._core.reliability.noise_model import Edges, TestedEdges, evidence
from .._core.reliability.sign_test import Profiles, flips, t_values
from .._diagnostics.artefacts import unchecked
from .._estimators.base import BaseGraph, edge_ends, pair_ends
from .._estimators.purpose import as_trial, in_haste
from .._input.profiles import profiles_of, varying_genes

#: With fewer samples in a half, less the rank of its covariates, a sign says too little.
FEWEST_SAMPLES = 8
#: With fewer subjects in a half, it is their differences alone that make the edges.
FEWEST_SUBJECTS = 3


class Split(NamedTuple):
    train: np.ndarray  # the rows to fit
    test: np.ndarray
    genes: np.ndarray


class Half(NamedTuple):
    values: np.ndarray
    covariates: Any


def half_of(values: np.ndarray, covariates: Any, rows: np.ndarray) -> Half:
    own_covariates = None if covariates is None else _safe_indexing(covariates, rows)
    return Half(values[rows], own_covariates)


def free_samples(half: Half) -> int:
    """Count the samples that a half has left once its covariates are taken out."""
    if len(half.values) < FEWEST_SAMPLES:
        return len(half.values)
    try:
        return profiles_of(half.values[:, :1], half.covariates).n_samples
    except ValueError:  # the covariates, which suit all samples, use up this half's
        return 0


def fit_and_test(
    estimator: BaseGraph, values: np.ndarray, covariates: Any, split: Split
) -> TestedEdges | None:
    """Return None if the fit has no edges. The ``estimator`` comes from `for_subsets`."""
    values = values[:, split.genes]
    # The fit to all samples gives any warning that is worth giving.
    with warnings.catch_warnings(action="ignore", category=UserWarning), unchecked(), as_trial():
        fitted = half_of(values, covariates, split.train)
        profiles = profiles_of(*fitted)
        genes = varying_genes(profiles)  # a rare gene may be constant in a half
        if len(genes) < 2:
            return None
        graph = _for_genes(estimator, split.genes[genes])
        with in_haste():
            graph.fit(fitted.values[:, genes], covariates=fitted.covariates)
        held_out = profiles_of(*half_of(values, covariates, split.test))

    edges = edges_of(graph)
    # The noise model's prior knows the paper's rule. Another may find nothing in half of the
    # samples and much in all, so its best pairs have to show how far it can be trusted.
    if not len(edges.first) and getattr(graph, "selection", None) != "bayes_factor":
        best = graph.top_edges(len(genes))
        edges = Edges(*pair_ends(best, graph.gene_names_), best["sign"], best["score"])
    if not len(edges.first):
        return None
    own = Profiles(profiles.rows[genes], profiles.n_samples)
    held_out_t = t_values(held_out, genes[edges.first], genes[edges.second])
    return TestedEdges(evidence(own, edges, graph.compact_.scores), flips(edges.signs * held_out_t))


def edges_of(graph: BaseGraph) -> Edges:
    first, second = edge_ends(graph)
    return Edges(first, second, graph.edges_["sign"], graph.edges_["score"])


def _for_genes(estimator: BaseGraph, genes: np.ndarray) -> BaseGraph:
    """Return a copy whose prior network, if it has one, is cut down to these genes."""
    graph = clone(estimator)
    for name, known in graph.get_params().items():
        if name.endswith("prior_network") and known is not None and len(known) > len(genes):
            graph.set_params(**{name: known[np.ix_(genes, genes)]})
    return graph
