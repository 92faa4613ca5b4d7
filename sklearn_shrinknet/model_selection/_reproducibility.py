"""The paper's study of small and large random splits."""

from dataclasses import dataclass, field
from itertools import permutations
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import rankdata
from sklearn.base import BaseEstimator
from sklearn.utils import Bunch, check_random_state

from .. import metrics
from .._core.reliability.halves import random_subsample
from .._diagnostics.finding import report
from .._estimators.base import FitMode
from .._estimators.subsets import fit_subset, for_subsets, pass_on, takes_floats
from .._extras import require
from .._input.dataset import Dataset, read_dataset
from .._input.memory import check_memory
from .._input.parameters import Range, check_parameter
from .._input.validation import MIN_SAMPLES
from .._progress import run_tasks
from .._warnings import warn_user
from ._methods import findings_of_all, named_estimators

_CURVE_POINTS = 101


def split_reproducibility(
    estimators: Any,
    X: ArrayLike,
    n_small: int,
    *,
    n_splits: int = 100,
    max_fpr: float = 0.2,
    covariates: Any = None,
    subjects: Any = None,
    n_jobs: int | None = None,
    random_state: int | np.random.RandomState | None = None,
    verbose: int = 0,
) -> Bunch:
    """See how well methods find, in a few samples, what all the other samples show.

    Each split has a small part and a large one. For two methods, the benchmark is the
    edges that both select in the large part; each is then scored on the small part.

    Parameters
    ----------
    estimators : dict or list of estimators, or None
        Graph estimators, or pipelines that end in one. None is the paper's five. A
        single method is scored against its own large graph.
    X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_genes)
        Expression values.
    n_small : int
        The samples in the small part.
    n_splits : int, default=100
        The number of random splits.
    max_fpr : float, default=0.2
        Where the partial ROC curves end.
    covariates : {array-like, data frame} of shape (n_samples, n_covariates), default=None
        Split with the samples, and passed to every fit.
    subjects : array-like of shape (n_samples,), default=None
        The patient, animal or culture of each sample. The samples of a subject stay in one part,
        so the small part may have a few more than ``n_small``.
    n_jobs : int, default=None
        Splits to run at once. The result does not depend on it.
    random_state : int, RandomState or None, default=None
        Seed of the splits.
    verbose : int, default=0
        If positive, show progress.

    Returns
    -------
    study : Bunch
        ``recovery``, a frame with a row per ``split``, ``method`` and ``partner``:
        ``n_benchmark``, ``tpr``, ``fpr`` and ``partial_auc`` (normalised).
        ``edge_counts``, a frame with a row per ``split`` and ``method``: ``small`` and
        ``large``. ``roc``, a dict from (method, partner) to the mean curve (fpr, tpr),
        over the splits that have a benchmark. ``rank_correlation``, a frame with a column
        per method: Spearman's correlation of the small parts' scores, for every two
        splits. ``selection_frequencies``, a dict from method to a genes × genes matrix.

    Examples
    --------
    >>> from sklearn_shrinknet import ShrinkNetGraph
    >>> from sklearn_shrinknet.baselines import GeneNetGraph
    >>> from sklearn_shrinknet.datasets import load_pbmc
    >>> from sklearn_shrinknet.model_selection import split_reproducibility
    >>> methods = {"ShrinkNet": ShrinkNetGraph(), "GeneNet": GeneNetGraph()}
    >>> study = split_reproducibility(methods, load_pbmc().data, 60, n_splits=3, random_state=0)
    >>> study.recovery.groupby("method")["tpr"].mean().idxmax()
    'ShrinkNet'
    """
    pd = require("pandas", "tables")
    named = named_estimators(estimators)
    data = read_dataset(X, covariates=covariates, subjects=subjects)
    n_samples, n_genes = data.shape
    small_sizes = Range(MIN_SAMPLES, n_samples - MIN_SAMPLES, "[]", integer=True)
    check_parameter("n_small", n_small, small_sizes)
    check_parameter("n_splits", n_splits, Range(2, integer=True))
    check_parameter("max_fpr", max_fpr, Range(0, 1, "(]"))
    bytes_per_entry = len(named) * (4 * n_splits + 30)
    check_memory(n_samples, n_genes, bytes_per_entry, " Fewer splits need less.")
    named = {name: for_subsets(estimator, data, warn_user) for name, estimator in named.items()}
    if all(map(takes_floats, named.values())):
        data = data.checked()
    report(findings_of_all(named.values(), data), warn_user)

    random = check_random_state(random_state)
    fpr = np.linspace(0, max_fpr, _CURVE_POINTS)
    tasks = []
    for _ in range(n_splits):
        small, large = random_subsample(data.subject_codes, n_small, random)
        tasks.append((named, data, small, large, fpr))
    splits = list(run_tasks(_one_split, tasks, "splits", n_jobs, verbose))
    pass_on([warning for split in splits for warning in split.warnings], warn_user)

    roc = {}
    for pair in splits[0].curves:
        curves = pd.DataFrame([split.curves[pair] for split in splits])
        roc[pair] = (fpr, curves.mean().to_numpy())  # without the splits that have no benchmark
    rank_correlation = {}
    frequencies = {}
    for name in named:
        rank_correlation[name] = _correlations([split.ranks[name] for split in splits])
        frequencies[name] = sum(split.supports[name] for split in splits) / n_splits
    return Bunch(
        recovery=pd.DataFrame(_numbered([split.recovery for split in splits])),
        edge_counts=pd.DataFrame(_numbered([split.edge_counts for split in splits])),
        roc=roc,
        rank_correlation=pd.DataFrame(rank_correlation),
        selection_frequencies=frequencies,
    )


@dataclass
class _Split:
    """What one split adds to the study."""

    recovery: list[dict[str, Any]] = field(default_factory=list)
    edge_counts: list[dict[str, Any]] = field(default_factory=list)
    curves: dict[tuple[str, str], np.ndarray] = field(default_factory=dict)  # by method, partner
    ranks: dict[str, np.ndarray] = field(default_factory=dict)  # of the small part, by method
    supports: dict[str, np.ndarray] = field(default_factory=dict)  # likewise
    warnings: list[Warning] = field(default_factory=list)


def _one_split(
    named: dict[str, BaseEstimator],
    data: Dataset,
    small: np.ndarray,
    large: np.ndarray,
    fpr: np.ndarray,
) -> _Split:
    split = _Split()
    small_scores = {}
    large_supports = {}
    for name, estimator in named.items():
        of_small = fit_subset(estimator, data, small, FitMode(edges_only=True))
        of_large = fit_subset(estimator, data, large, FitMode(edges_only=True))
        split.warnings += of_small.warnings + of_large.warnings
        support, scores = of_small.matrices_over(data.genes)
        large_support, _ = of_large.matrices_over(data.genes)
        small_scores[name] = scores
        large_supports[name] = large_support
        split.supports[name] = support
        split.ranks[name] = _unit_ranks(scores)
        counts = {"method": name, "small": support.sum() // 2, "large": large_support.sum() // 2}
        split.edge_counts.append(counts)

    max_fpr = fpr[-1]
    for name, partner in _partnerships(list(named)):
        benchmark = large_supports[name] & large_supports[partner]
        support = split.supports[name]
        scores = small_scores[name]
        corner_fpr, corner_tpr = metrics.partial_roc_curve(benchmark, scores, max_fpr=max_fpr)
        split.curves[name, partner] = np.interp(fpr, corner_fpr, corner_tpr)
        row = {
            "method": name,
            "partner": partner,
            "n_benchmark": benchmark.sum() // 2,
            "tpr": metrics.true_positive_rate(benchmark, support),
            "fpr": metrics.false_positive_rate(benchmark, support),
            "partial_auc": metrics.partial_auc(benchmark, scores, max_fpr=max_fpr),
        }
        split.recovery.append(row)
    return split


def _partnerships(names: list[str]) -> list[tuple[str, str]]:
    """Pair each method with each other one, or a single method with itself."""
    if len(names) == 1:
        return [(names[0], names[0])]
    return list(permutations(names, 2))


def _numbered(rows_by_split: list[list[dict[str, Any]]]) -> list[dict[str, Any]]:
    """Put the rows of all the splits in one list, each with the number of its split."""
    numbered = []
    for number, rows in enumerate(rows_by_split):
        for row in rows:
            numbered.append({"split": number, **row})
    return numbered


def _correlations(unit_ranks: list[np.ndarray]) -> np.ndarray:
    """Return Spearman's correlation for every two splits."""
    ranks = np.array(unit_ranks)
    products = ranks @ ranks.T
    return products[np.triu_indices(len(ranks), 1)].astype(float)


def _unit_ranks(scores: np.ndarray) -> np.ndarray:
    """Rank the pairs, scaled so that inner products are Spearman correlations."""
    upper = ~np.tri(len(scores), dtype=bool)
    ranks = rankdata(scores[upper])
    ranks -= ranks.mean()
    length = np.linalg.norm(ranks)
    if length == 0:  # all the pairs are tied
        return np.full(len(ranks), np.nan, dtype=np.float32)
    return (ranks / length).astype(np.float32)
