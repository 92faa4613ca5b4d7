"""The paper's study of small and large random splits."""

from itertools import permutations
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import rankdata
from sklearn.base import BaseEstimator
from sklearn.utils import Bunch, check_random_state

from .. import metrics
from .._extras import require
from .._input.artefacts import announce
from .._input.memory import check_memory
from .._input.parameters import Range, check_parameter
from .._input.table import aliases_of
from .._input.validation import MIN_SAMPLES
from .._progress import run_tasks
from ._fitting import findings_of, for_subsets, graph_of_subset, indexable, named_estimators

_CURVE_POINTS = 101


def split_reproducibility(
    estimators: Any,
    X: ArrayLike,
    n_small: int,
    *,
    n_splits: int = 100,
    max_fpr: float = 0.2,
    covariates: Any = None,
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
    data, covariates = indexable(X, covariates)
    named = {name: for_subsets(estimator, data, aliases_of(X)) for name, estimator in named.items()}
    n, p = data.shape
    check_parameter("n_small", n_small, Range(MIN_SAMPLES, n - MIN_SAMPLES, "[]", integer=True))
    check_parameter("n_splits", n_splits, Range(2, integer=True))
    check_parameter("max_fpr", max_fpr, Range(0, 1, "(]"))
    check_memory(n, p, len(named) * (4 * n_splits + 30), " Fewer splits need less.")
    announce(findings_of(named.values(), data, covariates), stacklevel=2)
    random, fpr = (check_random_state(random_state), np.linspace(0, max_fpr, _CURVE_POINTS))
    tasks = [
        (named, data, covariates, *np.split(random.permutation(n), [n_small]), fpr)
        for _ in range(n_splits)
    ]
    splits = list(run_tasks(_one_split, tasks, "splits", n_jobs, verbose))

    def table(key: str) -> Any:
        return pd.DataFrame([{"split": i, **row} for i, s in enumerate(splits) for row in s[key]])

    def mean_curve(pair: tuple[str, str]) -> np.ndarray:
        return pd.DataFrame([split.curves[pair] for split in splits]).mean().to_numpy()

    def rank_correlation(name: str) -> np.ndarray:
        ranks = np.array([split.ranks[name] for split in splits])
        return (ranks @ ranks.T)[np.triu_indices(n_splits, 1)].astype(float)

    return Bunch(
        recovery=table("recovery"),
        edge_counts=table("edge_counts"),
        roc={pair: (fpr, mean_curve(pair)) for pair in splits[0].curves},
        rank_correlation=pd.DataFrame({name: rank_correlation(name) for name in named}),
        selection_frequencies={
            name: sum(split.supports[name] for split in splits) / n_splits for name in named
        },
    )


def _one_split(
    named: dict[str, BaseEstimator],
    X: Any,
    covariates: Any,
    small: np.ndarray,
    large: np.ndarray,
    fpr: np.ndarray,
) -> Bunch:
    split = Bunch(recovery=[], edge_counts=[], curves={}, ranks={}, supports={})
    scores, validated = {}, {}
    for name, estimator in named.items():
        support, scores[name] = graph_of_subset(estimator, X, covariates, small)
        validated[name], _ = graph_of_subset(estimator, X, covariates, large)
        split.supports[name], split.ranks[name] = support, _unit_ranks(scores[name])
        split.edge_counts.append(
            {"method": name, "small": support.sum() // 2, "large": validated[name].sum() // 2}
        )
    for name, partner in list(permutations(named, 2)) or zip(named, named, strict=True):
        benchmark = validated[name] & validated[partner]
        curve = metrics.partial_roc_curve(benchmark, scores[name], max_fpr=fpr[-1])
        split.curves[name, partner] = np.interp(fpr, *curve)
        split.recovery.append(
            {
                "method": name,
                "partner": partner,
                "n_benchmark": benchmark.sum() // 2,
                "tpr": metrics.true_positive_rate(benchmark, split.supports[name]),
                "fpr": metrics.false_positive_rate(benchmark, split.supports[name]),
                "partial_auc": metrics.partial_auc(benchmark, scores[name], max_fpr=fpr[-1]),
            }
        )
    return split


def _unit_ranks(scores: np.ndarray) -> np.ndarray:
    """Rank the pairs, scaled so that inner products are Spearman correlations."""
    ranks = rankdata(scores[~np.tri(len(scores), dtype=bool)])
    ranks -= ranks.mean()
    return (ranks / (np.linalg.norm(ranks) or np.nan)).astype(np.float32)
