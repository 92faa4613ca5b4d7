"""Stability selection."""

import warnings
from collections.abc import Iterator
from numbers import Integral
from typing import Any, ClassVar

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.pipeline import Pipeline
from sklearn.utils import check_random_state

from .._core.pairs import count_pairs
from .._diagnostics.artefacts import Finding
from .._estimators.base import BaseGraph, Graph
from .._estimators.shrinknet import ShrinkNetGraph
from .._input.parameters import N_JOBS, POSITIVE_INTEGER, PROBABILITY, Range
from .._input.preparation import Prepared
from .._input.validation import MIN_SAMPLES
from .._progress import run_tasks
from ._fitting import findings_of, for_subsets, graph_of_subset, indexable


class StabilitySelection(BaseGraph):
    """Keep the edges that a method selects in most random subsamples.

    The threshold π is the least for which the bound of Meinshausen and Bühlmann (2010)
    on the expected number of false edges, q² / ((2π − 1) P), is
    ``expected_false_edges``. Here q is the mean number of edges in a subsample, and P
    the number of pairs. If even π = 1 cannot meet it, a warning says so and no edge
    is kept. The bound is proved for halves, and for exchangeable false edges.

    Parameters
    ----------
    estimator : estimator, default=None
        A graph estimator, or a pipeline that ends in one. None is ``ShrinkNetGraph()``. The
        refit needs complete data, so an imputer goes before this estimator, not inside it.
    n_subsamples : int, default=100
        The number of subsamples.
    sample_size : float in (0, 1) or int, default=0.5
        The share or the number of samples in each, drawn without replacement.
    expected_false_edges : float, default=30
        The bound. The default is the paper's, for about 3,000 pairs.
    store_precision : bool, default=True
        Fit the precision matrix under the stable graph, on all samples.
    n_jobs : int, default=None
        Fits to run at once. The result does not depend on it.
    random_state : int, RandomState or None, default=None
        Seed of the subsamples.
    verbose : int, default=0
        If positive, show progress.

    Attributes
    ----------
    edge_scores_ : ndarray of shape (n_genes, n_genes)
        The selection frequencies.
    threshold_ : float
        The least frequency of a stable edge (π); above 1 if the bound cannot be met.
    mean_n_edges_ : float
        The mean number of edges in a subsample (q).

    See Also
    --------
    sklearn_shrinknet.ShrinkNetGraph : Describes the attributes that all methods share.

    Examples
    --------
    >>> from sklearn_shrinknet.datasets import load_pbmc
    >>> from sklearn_shrinknet.model_selection import StabilitySelection
    >>> stable = StabilitySelection(n_subsamples=10, random_state=0).fit(load_pbmc().data)
    >>> float(stable.edges_["score"][0])
    1.0
    """

    _allowed: ClassVar = {
        "n_subsamples": (POSITIVE_INTEGER,),
        "sample_size": (PROBABILITY, Range(MIN_SAMPLES, integer=True)),
        "expected_false_edges": (Range(0, ends="()"),),
        "n_jobs": N_JOBS,
    }
    _bytes_per_entry = 32

    def __init__(
        self,
        estimator: BaseEstimator | None = None,
        *,
        n_subsamples: int = 100,
        sample_size: float = 0.5,
        expected_false_edges: float = 30,
        store_precision: bool = True,
        n_jobs: int | None = None,
        random_state: int | np.random.RandomState | None = None,
        verbose: int = 0,
    ) -> None:
        self.estimator = estimator
        self.n_subsamples = n_subsamples
        self.sample_size = sample_size
        self.expected_false_edges = expected_false_edges
        self.store_precision = store_precision
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose

    def _findings(self, data: Prepared) -> Iterator[Finding]:
        graph = self.estimator if isinstance(self.estimator, Pipeline) else self
        for finding in findings_of([graph], data.X, data.covariates):
            if finding.kind != "few_samples":
                yield finding

    def _find_graph(self, data: Prepared) -> Graph:
        n_samples, n_genes = data.standardised.shape
        size = self._subsample_size(n_samples)
        estimator = ShrinkNetGraph() if self.estimator is None else self.estimator
        if not isinstance(estimator, BaseEstimator):
            raise ValueError(f"estimator must be a graph estimator or None; got {estimator!r}.")
        X, covariates = indexable(data.X, data.covariates)
        estimator = for_subsets(estimator, X, data.aliases)

        random = check_random_state(self.random_state)
        tasks = []
        for _ in range(self.n_subsamples):
            rows = random.permutation(n_samples)[:size]
            tasks.append((estimator, X, covariates, rows))
        frequencies = np.zeros((n_genes, n_genes))
        for edges in run_tasks(_edges_of_subset, tasks, "subsamples", self.n_jobs, self.verbose):
            frequencies.flat[edges] += 1
        frequencies /= self.n_subsamples

        self.mean_n_edges_ = float(frequencies.sum() / 2)
        stable, self.threshold_ = stable_edges(frequencies, self.expected_false_edges)
        if self.threshold_ > 1:
            least_bound = self.mean_n_edges_**2 / count_pairs(n_genes)
            warnings.warn(
                f"No threshold can meet expected_false_edges={self.expected_false_edges}: with "
                f"{self.mean_n_edges_:.1f} edges per subsample the bound is at least "
                f"{least_bound:.3g}. No edge is kept. Raise "
                "expected_false_edges, or make the estimator select fewer edges.",
                stacklevel=4,
            )
        first, second = np.nonzero(np.triu(stable))
        return Graph(frequencies, first, second)

    def _subsample_size(self, n_samples: int) -> int:
        if isinstance(self.sample_size, Integral):
            size = int(self.sample_size)
        else:
            size = int(self.sample_size * n_samples)
        if not MIN_SAMPLES <= size < n_samples:
            raise ValueError(
                f"sample_size={self.sample_size} takes {size} of the {n_samples} samples. It must "
                f"take at least {MIN_SAMPLES}, and not all."
            )
        return size


def stable_edges(frequencies: np.ndarray, expected_false: float) -> tuple[np.ndarray, float]:
    """Return the stable graph under the bound, and its threshold."""
    mean_edges = frequencies.sum() / 2
    n_pairs = count_pairs(len(frequencies))
    threshold = float(1 + mean_edges**2 / (n_pairs * expected_false)) / 2
    return frequencies >= threshold, threshold


def _edges_of_subset(
    estimator: BaseEstimator, X: Any, covariates: Any, rows: np.ndarray
) -> np.ndarray:
    """Return the edges as places in the flattened adjacency matrix, which are cheap to send."""
    support, _ = graph_of_subset(estimator, X, covariates, rows)
    return np.flatnonzero(support)
