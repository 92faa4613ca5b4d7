"""Stability selection."""

from collections.abc import Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.utils import check_random_state

from .._core.pairs import count_pairs
from .._core.reliability.halves import random_subsample
from .._estimators.base import BaseGraph, FitMode, Graph
from .._estimators.subsets import (
    as_seen_by,
    check_last_step,
    findings_of,
    fit_subset,
    for_subsets,
    pass_on,
    steps_before_graph,
    takes_floats,
)
from .._estimators.wrapping import Wrapper
from .._input.dataset import Dataset, Genes
from .._input.parameters import N_JOBS, POSITIVE_INTEGER, PROBABILITY, Range
from .._input.steps import FittedStep, fit_steps, is_selector
from .._input.validation import MIN_SAMPLES, as_floats
from .._messages import counted
from .._progress import run_tasks
from ..preprocessing import CovariateRemover


class StabilitySelection(Wrapper, BaseGraph):
    """Keep the edges that a method selects in most random subsamples.

    The threshold π is the least for which the bound of Meinshausen and Bühlmann (2010)
    on the expected number of false edges, q² / ((2π − 1) P), is
    ``expected_false_edges``. Here q is the mean number of edges in a subsample, and P
    the number of pairs. If even π = 1 cannot meet it, a warning says so and no edge
    is kept. The bound is proved for halves, and for exchangeable false edges.

    Parameters
    ----------
    estimator : estimator, default=None
        A graph estimator, or a pipeline that ends in one. None is ``ShrinkNetGraph()``. A
        pipeline's steps are fitted anew in each subsample. The signs and partial correlations
        come from all the samples, after the steps that transform them; steps that select genes
        are skipped there, since each subsample may select others. A gene that the steps drop, or
        leave constant, stays in place without edges.
    n_subsamples : int, default=100
        The number of subsamples.
    sample_size : float in (0, 1) or int, default=0.5
        The share or the number of samples in each, drawn without replacement.
    expected_false_edges : float, default=30
        The bound. The default is the paper's, for about 3,000 pairs.
    constant_genes : {"raise", "isolate"}, default="raise"
        Refuse a gene that does not vary, or keep it in its place without edges. The other genes
        then get the network that they would get without it.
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

    __metadata_request__fit: ClassVar = {"covariates": True, "subjects": True}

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
        constant_genes: str = "raise",
        store_precision: bool = True,
        n_jobs: int | None = None,
        random_state: int | np.random.RandomState | None = None,
        verbose: int = 0,
    ) -> None:
        self.estimator = estimator
        self.n_subsamples = n_subsamples
        self.sample_size = sample_size
        self.expected_false_edges = expected_false_edges
        self.constant_genes = constant_genes
        self.store_precision = store_precision
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose

    def fit(
        self, X: ArrayLike, y: Any = None, *, covariates: Any = None, subjects: Any = None
    ) -> Self:
        """Fit the subsamples, and keep the stable edges.

        Parameters
        ----------
        X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_genes)
            Expression values on a log scale, or whatever the pipeline takes.
        y : array-like of shape (n_samples,), default=None
            Passed to the steps of a pipeline, and otherwise ignored.
        covariates : {array-like, data frame} of shape (n_samples, n_covariates), default=None
            Batch, age and the like, to be taken out of every gene, in each subsample by itself.
        subjects : array-like of shape (n_samples,), default=None
            The patient, animal or culture of each sample. Whole subjects are then drawn, until
            the subsample has its size.

        Returns
        -------
        self : object
        """
        return self._fit_input(X, y=y, covariates=covariates, subjects=subjects)

    def _check_parameters(self) -> None:
        super()._check_parameters()
        if not isinstance(self._estimator_or_default(), BaseEstimator):
            raise ValueError(
                f"estimator must be a graph estimator or None; got {self.estimator!r}."
            )
        check_last_step(self.estimator)

    def _fit_network(self, data: Dataset, mode: FitMode) -> Dataset:
        if takes_floats(self):
            data = data.checked()
        all_genes = self._data_to_refit(data).checked()
        prepared = self._prepare(self._genes_to_fit(all_genes, mode))
        if mode.check_data:
            self._report(findings_of(self, as_seen_by(self, data)), mode)
        frequencies = self._selection_frequencies(data, prepared.dataset.genes, mode)
        self._store_graph(self._stable_graph(frequencies, mode), prepared, mode)
        return self._insert_constant_genes(all_genes, prepared.dataset)

    def _data_to_refit(self, data: Dataset) -> Dataset:
        """Transform all the samples, and keep every gene that a subsample could select.

        The matrices cover all genes of X. One that a step drops, or that is left with missing
        values for a selector to drop, is set to 0, and so isolated.
        """
        steps = steps_before_graph(self.estimator)
        if not steps:
            return data
        transformed = fit_steps([step for step in steps if not is_selector(step)], data)
        genes = transformed.genes
        has_selector = any(map(is_selector, steps))
        floats = as_floats(transformed.values, names=genes.names, allow_nan=has_selector)
        complete = ~np.isnan(floats).any(axis=0)
        all_genes = _without_covariates(data.genes, transformed.steps[len(data.steps) :])
        values = np.zeros((len(floats), len(all_genes.names)))
        values[:, all_genes.places_of(genes.columns[complete])] = floats[:, complete]
        # A column past the last one is no gene's, so new samples' incomplete genes are not read.
        panel = replace(genes, columns=np.where(complete, genes.columns, data.features.count))
        return replace(transformed, values=values, genes=all_genes, panel=panel)

    def _isolates(self, mode: FitMode) -> bool:
        """The steps of a pipeline may drop genes, or be there to drop the constant ones."""
        return super()._isolates(mode) or bool(steps_before_graph(self))

    def _selection_frequencies(self, data: Dataset, genes: Genes, mode: FitMode) -> np.ndarray:
        estimator = for_subsets(self._estimator_or_default(), data, mode.warn)
        subset_mode = FitMode(edges_only=True, rough_null_proportion=mode.rough_null_proportion)
        tasks = [(estimator, data, rows, genes, subset_mode) for rows in self._subsamples(data)]
        counts = np.zeros((len(genes.names), len(genes.names)))
        collected: list[Warning] = []
        fits = run_tasks(_edges_of_subset, tasks, "subsamples", self.n_jobs, self.verbose)
        for edges, warnings in fits:
            counts.flat[edges] += 1
            collected += warnings
        pass_on(collected, mode.warn)
        return counts / self.n_subsamples

    def _subsamples(self, data: Dataset) -> list[np.ndarray]:
        subjects = data.subject_codes
        size = self._subsample_size(len(subjects))
        random = check_random_state(self.random_state)
        subsamples = []
        for _ in range(self.n_subsamples):
            rows, others = random_subsample(subjects, size, random)
            if not len(others):
                raise ValueError(
                    f"A subsample of {size} samples would take all of the "
                    f"{counted(subjects.max() + 1, 'subject')}. Lower sample_size."
                )
            subsamples.append(rows)
        return subsamples

    def _stable_graph(self, frequencies: np.ndarray, mode: FitMode) -> Graph:
        self.mean_n_edges_ = float(frequencies.sum() / 2)
        stable, self.threshold_ = stable_edges(frequencies, self.expected_false_edges)
        if self.threshold_ > 1:
            least_bound = self.mean_n_edges_**2 / count_pairs(len(frequencies))
            message = (
                f"No threshold can meet expected_false_edges={self.expected_false_edges}: with "
                f"{self.mean_n_edges_:.1f} edges per subsample the bound is at least "
                f"{least_bound:.3g}. No edge is kept. Raise "
                "expected_false_edges, or make the estimator select fewer edges."
            )
            mode.warn(UserWarning(message))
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


def _without_covariates(genes: Genes, steps: Sequence[FittedStep]) -> Genes:
    """Leave out the columns that a `CovariateRemover` took, as they are no genes."""
    is_gene = np.ones(len(genes.names), dtype=bool)
    before = genes.columns
    for step in steps:
        if isinstance(step.transformer, CovariateRemover):
            is_gene &= ~np.isin(genes.columns, np.setdiff1d(before, step.columns))
        before = step.columns
    return genes.take(np.flatnonzero(is_gene))


def _edges_of_subset(
    estimator: BaseEstimator, data: Dataset, rows: np.ndarray, genes: Genes, mode: FitMode
) -> tuple[np.ndarray, list[Warning]]:
    """Return the edges as places in the flattened adjacency matrix, which are cheap to send."""
    fit = fit_subset(estimator, data, rows, mode)
    support, _ = fit.matrices_over(genes)
    return np.flatnonzero(support), fit.warnings
