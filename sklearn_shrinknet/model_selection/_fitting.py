"""Fit graph estimators to subsets of the samples."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from scipy import sparse
from sklearn import config_context
from sklearn.base import BaseEstimator, clone
from sklearn.pipeline import Pipeline
from sklearn.utils import _safe_indexing  # public, despite its name

from .._diagnostics.artefacts import Finding, announce, small_overlap, unchecked
from .._estimators.base import BaseGraph
from .._estimators.purpose import as_trial
from .._estimators.shrinknet import ShrinkNetGraph
from .._input.covariates import check_rows
from .._input.prior_network import known_pairs
from .._input.table import unwrap
from .._input.validation import as_floats, constant_columns, gene_names
from ..baselines import GeneNetGraph, GraphicalLassoGraph, SEMLassoGraph
from ..preprocessing import check_expression


def named_estimators(estimators: Any) -> dict[str, BaseEstimator]:
    """Name the estimators; None stands for the five methods of the paper."""
    if estimators is None:
        return {
            "ShrinkNet": ShrinkNetGraph(),
            "NoShrink": ShrinkNetGraph(global_shrinkage=None),
            "SEM lasso": SEMLassoGraph(),
            "Graphical lasso": GraphicalLassoGraph(),
            "GeneNet": GeneNetGraph(),
        }
    if isinstance(estimators, list | tuple):
        named = {" ".join(repr(estimator).split()): estimator for estimator in estimators}
        if len(named) < len(estimators):
            raise ValueError("Some estimators print alike. Name them, in a dict.")
        estimators = named
    values = list(estimators.values()) if isinstance(estimators, Mapping) else []
    if not values or not all(isinstance(estimator, BaseEstimator) for estimator in values):
        raise ValueError(
            "estimators must be a list or a dict of graph estimators, or None for the "
            f"paper's five; got {estimators!r}."
        )
    return dict(estimators)


def indexable(X: Any, covariates: Any) -> tuple[Any, Any]:
    """Return ``X`` and its covariates, checked, in forms whose rows can be taken."""
    X = unwrap(X)
    if not hasattr(X, "shape"):
        X = np.asarray(X)
    if covariates is not None:
        check_rows(covariates, X, X.shape[0])
    if sparse.issparse(X):
        X = X.tocsr()
    if sparse.issparse(covariates):
        covariates = covariates.tocsr()
    return X, covariates


def findings_of(estimators: Iterable[BaseEstimator], X: Any, covariates: Any) -> Iterator[Finding]:
    """Check all the samples as each estimator's graph would see them, and list a finding once."""
    seen: set[str] = set()
    for estimator in estimators:
        graph = estimator
        data = X
        if isinstance(estimator, Pipeline):
            graph = estimator[-1]
            data = clone(estimator[:-1]).fit_transform(X) if len(estimator) > 1 else X
        if isinstance(graph, BaseGraph):
            papers_rule = getattr(graph, "selection", None) == "bayes_factor"
            for finding in check_expression(data, covariates=covariates):
                if finding.kind not in seen and (papers_rule or finding.kind != "few_samples"):
                    seen.add(finding.kind)
                    yield finding


def for_subsets(
    estimator: BaseEstimator, X: Any, aliases: Mapping[str, np.ndarray]
) -> BaseEstimator:
    """Return a copy that skips the refit, with any prior network matched to ``X`` once."""
    estimator = clone(estimator)
    if isinstance(estimator, BaseGraph) and "store_precision" in estimator.get_params(deep=False):
        estimator.set_params(store_precision=False)
    if isinstance(estimator, ShrinkNetGraph):
        names = gene_names(X, X.shape[1])
        known = known_pairs(estimator.prior_network, names, aliases)
        announce(small_overlap(known, names), stacklevel=4)
        estimator.set_params(prior_network=known)
    return estimator


def call_on_rows(method: Any, X: Any, covariates: Any, rows: np.ndarray) -> Any:
    """Call an estimator's ``fit`` or ``score`` on some of the samples."""
    try:
        with unchecked(), as_trial():
            if covariates is None:
                return method(_safe_indexing(X, rows))
            with config_context(enable_metadata_routing=True):  # for pipelines
                return method(_safe_indexing(X, rows), covariates=_safe_indexing(covariates, rows))
    except ValueError as error:
        if len(rows) == X.shape[0]:
            raise
        raise ValueError(f"In a subset of {len(rows)} of the samples: {error}") from error


def graph_over_genes(fitted: Any, X: Any) -> tuple[np.ndarray, np.ndarray]:
    """Return the adjacency matrix and the scores, over the columns of ``X``.

    The steps of a pipeline may drop genes, or reorder them.
    """
    graph = fitted[-1] if isinstance(fitted, Pipeline) else fitted
    p = X.shape[1]
    if not hasattr(graph, "precision_support_"):
        raise ValueError(
            f"{type(graph).__name__} is no graph estimator, nor a pipeline ending in one."
        )
    places = list(range(p)) if len(graph.precision_support_) == p else [-1]
    if graph is not fitted and len(fitted) > 1:
        with suppress(AttributeError):  # a step that names no outputs is taken to keep them
            places = _input_columns(fitted, p)
    return _spread(graph, places, p)


def _input_columns(pipeline: Pipeline, p: int) -> list[int]:
    """Return the column of X behind each gene that the last step sees, or -1."""
    inputs = getattr(pipeline, "feature_names_in_", [f"x{gene}" for gene in range(p)])
    index = {name: gene for gene, name in enumerate(inputs)}
    outputs = pipeline[:-1].get_feature_names_out(np.array(inputs, dtype=object))
    return [index.get(name, index.get(name.rpartition("__")[2], -1)) for name in outputs]


def graph_of_subset(
    estimator: BaseEstimator, X: Any, covariates: Any, rows: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Fit an estimator from `for_subsets` to some rows, and return its graph.

    A rarely expressed gene can be constant in a subset. It gets no edges there.
    """
    estimator = clone(estimator)
    p = X.shape[1]
    varying = np.arange(p)
    if isinstance(estimator, BaseGraph):
        varying = np.flatnonzero(~constant_columns(as_floats(_safe_indexing(X, rows))))
    if len(varying) == p:
        return graph_over_genes(call_on_rows(estimator.fit, X, covariates, rows), X)
    if len(varying) < 2:
        return np.zeros((p, p), dtype=bool), np.zeros((p, p))
    known = getattr(estimator, "prior_network", None)
    if known is not None:
        estimator.set_params(prior_network=known[np.ix_(varying, varying)])
    graph = call_on_rows(estimator.fit, _safe_indexing(X, varying, axis=1), covariates, rows)
    return _spread(graph, varying.tolist(), p)


def _spread(graph: Any, places: list[int], p: int) -> tuple[np.ndarray, np.ndarray]:
    if -1 in places or len(set(places)) < len(places):
        raise ValueError(
            "The pipeline's last step does not see the genes of X. Use only steps that "
            "transform, drop or reorder genes, and that have get_feature_names_out."
        )
    support = np.zeros((p, p), dtype=bool)
    scores = np.zeros((p, p))
    pairs = np.ix_(places, places)
    support[pairs] = graph.precision_support_
    scores[pairs] = graph.edge_scores_
    return support, scores
