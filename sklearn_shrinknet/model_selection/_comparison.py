"""Several methods on one data set."""

import time
from dataclasses import replace
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.model_selection import KFold, check_cv

from .. import metrics
from .._diagnostics.finding import report
from .._estimators.base import FitMode
from .._estimators.subsets import SubsetFit, fit_subset, has_own_fit, naming_the_subset, pass_on
from .._extras import require
from .._input.dataset import Dataset, read_dataset
from .._input.steps import apply_steps
from .._input.validation import as_symmetric, column_labels
from .._progress import run_tasks
from .._warnings import warn_user
from ._methods import findings_of_all, named_estimators

if TYPE_CHECKING:
    import pandas


def compare_graphs(
    estimators: Any,
    X: ArrayLike,
    *,
    true_support: ArrayLike | None = None,
    cv: Any = 5,
    covariates: Any = None,
    n_jobs: int | None = None,
    random_state: int | np.random.RandomState | None = None,
    verbose: int = 0,
) -> "pandas.DataFrame":
    """Score methods against a known graph or, without one, by held-out likelihood.

    Parameters
    ----------
    estimators : dict or list of estimators, or None
        Graph estimators, or pipelines that end in one. None is the paper's five.
    X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_genes)
        Expression values.
    true_support : array-like of shape (n_genes, n_genes), default=None
        The known graph, symmetric, with the genes in the order of ``X`` or named as in it.
    cv : int, splitter or iterable of splits, default=5
        The folds, random if a number; to stratify, pass the splits themselves. Not used
        with ``true_support``.
    covariates : {array-like, data frame} of shape (n_samples, n_covariates), default=None
        Passed to every fit.
    n_jobs : int, default=None
        Fits to run at once. Only the times depend on it.
    random_state : int, RandomState or None, default=None
        Seed of the folds.
    verbose : int, default=0
        If positive, show progress.

    Returns
    -------
    table : DataFrame
        A row per method, with ``n_edges`` and ``fit_time`` (seconds) on all samples.
        With a known graph: ``tpr``, ``fpr``, ``fdp``, ``f_score``, ``partial_auc``
        (normalised, up to 0.2) and ``average_precision``. Otherwise the mean
        ``log_likelihood`` over the folds, and ``log_likelihood_std``. A likelihood is in
        the units that the graph sees: compare pipelines only if they transform alike.

    Examples
    --------
    >>> from sklearn_shrinknet.datasets import make_graph_data
    >>> from sklearn_shrinknet.model_selection import compare_graphs
    >>> simulated = make_graph_data(50, 20, "hub", random_state=0)
    >>> list(compare_graphs(None, simulated.data, true_support=simulated.support).index)
    ['ShrinkNet', 'NoShrink', 'SEM lasso', 'Graphical lasso', 'GeneNet']
    """
    pd = require("pandas", "tables")
    named = named_estimators(estimators)
    data = read_dataset(X, covariates=covariates)
    report(findings_of_all(named.values(), data), warn_user)
    n_samples, n_genes = data.shape
    everything = np.arange(n_samples)
    if true_support is None:
        truth = None
        folds = list(_splitter(cv, random_state).split(everything))
    else:
        labels = column_labels(data.values)
        truth = as_symmetric(true_support, "true_support", n_genes, labels) != 0
        folds = []

    # Each method is fitted to all the samples, and then to each fold.
    tasks = []
    for estimator in named.values():
        tasks.append((estimator, data, everything, None, truth))
        for train, test in folds:
            tasks.append((estimator, data, train, test, truth))
    results = []
    collected: list[Warning] = []
    for result, warnings in run_tasks(_evaluate, tasks, "fits", n_jobs, verbose):
        results.append(result)
        collected += warnings
    pass_on(collected, warn_user)

    fits_per_method = 1 + len(folds)
    rows = []
    for start in range(0, len(results), fits_per_method):
        row = results[start]
        of_folds = results[start + 1 : start + fits_per_method]
        if of_folds:
            held_out = [result["log_likelihood"] for result in of_folds]
            row["log_likelihood"] = np.mean(held_out)
            row["log_likelihood_std"] = np.std(held_out)
        rows.append(row)
    return pd.DataFrame(rows, index=pd.Index(list(named), name="method"))


def _splitter(cv: Any, random_state: int | np.random.RandomState | None) -> Any:
    if isinstance(cv, Integral):
        return KFold(cv, shuffle=True, random_state=random_state)
    return check_cv(cv)


def _evaluate(
    estimator: BaseEstimator,
    data: Dataset,
    train: np.ndarray,
    test: np.ndarray | None,
    truth: np.ndarray | None,
) -> tuple[dict[str, Any], list[Warning]]:
    """Fit to the ``train`` rows. Score the ``test`` rows or, without any, describe the graph."""
    start = time.perf_counter()
    fit = fit_subset(estimator, data, train, FitMode(), drop_constant=False)
    seconds = time.perf_counter() - start
    if test is None:
        return _describe(*fit.matrices_over(data.genes), seconds, truth), fit.warnings
    with naming_the_subset(test, data):
        return {"log_likelihood": _log_likelihood(fit, data.take_samples(test))}, fit.warnings


def _log_likelihood(fit: SubsetFit, held_out: Dataset) -> float:
    if has_own_fit(fit.graph):  # which applies the steps itself
        return fit.graph.score(held_out.values, covariates=held_out.covariates)
    values = apply_steps(fit.data.steps, held_out.values, held_out.covariates)
    table = replace(fit.data, values=values, samples=held_out.samples).table()
    if held_out.covariates is None:
        return fit.graph.score(table)
    return fit.graph.score(table, covariates=held_out.covariates.given)


def _describe(
    support: np.ndarray, scores: np.ndarray, seconds: float, truth: np.ndarray | None
) -> dict[str, Any]:
    row = {"n_edges": int(support.sum()) // 2, "fit_time": seconds}
    if truth is None:
        return row
    return row | {
        "tpr": metrics.true_positive_rate(truth, support),
        "fpr": metrics.false_positive_rate(truth, support),
        "fdp": metrics.false_discovery_proportion(truth, support),
        "f_score": metrics.f_score(truth, support),
        "partial_auc": metrics.partial_auc(truth, scores),
        "average_precision": metrics.average_precision(truth, scores),
    }
