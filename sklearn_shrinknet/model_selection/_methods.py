"""The methods that a study compares."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from sklearn.base import BaseEstimator

from .._diagnostics.finding import Finding
from .._estimators.shrinknet import ShrinkNetGraph
from .._estimators.subsets import as_seen_by, check_last_step, findings_of, is_our_graph
from .._input.dataset import Dataset
from .._input.steps import split_pipeline
from ..baselines import GeneNetGraph, GraphicalLassoGraph, SEMLassoGraph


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
    for estimator in values:
        check_last_step(estimator)
    return dict(estimators)


def findings_of_all(estimators: Iterable[BaseEstimator], data: Dataset) -> Iterator[Finding]:
    """Check all the samples as each estimator's graph would see them, and list a kind once."""
    by_kind: dict[str, Finding] = {}
    for estimator in estimators:
        graph = split_pipeline(estimator)[1]
        if not is_our_graph(graph):
            continue
        seen = as_seen_by(estimator, data)
        graph.check_memory(*seen.shape)
        for finding in findings_of(graph, seen):
            by_kind.setdefault(finding.kind, finding)
    yield from by_kind.values()
