"""How likely each edge is to be noise."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from joblib import effective_n_jobs
from numpy.typing import ArrayLike
from scipy import sparse
from sklearn.base import BaseEstimator
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted

from .._core.pairs import entries_of, symmetric
from .._core.refit.precision import shrinkage_intensity
from .._core.reliability.halves import count_genes, random_genes, random_halves
from .._core.reliability.measured import fewest_measured
from .._core.reliability.noise_model import TestedEdges, noise_probabilities, running_means
from .._diagnostics.dependence import Splitting, independent_splitting
from .._estimators.base import BaseGraph, FitMode, data_findings, edge_ends, pair_ends
from .._estimators.subsets import (
    as_seen_by,
    fit_graph,
    for_subsets,
    has_own_fit,
    steps_before_graph,
    takes_floats,
)
from .._estimators.wrapping import Wrapper
from .._input.dataset import Dataset
from .._input.memory import check_memory
from .._input.parameters import CONSTANT_GENES, N_JOBS, POSITIVE_INTEGER, Range, check_parameter
from .._input.preparation import standardise
from .._input.steps import fit_steps, split_pipeline
from .._messages import Arguments, Message, Parameter, Remedy, Wording, counted
from .._progress import run_tasks
from .._warnings import discard
from ._halves import (
    FEWEST_SAMPLES,
    FEWEST_SUBJECTS,
    Split,
    adjusted_once,
    edges_of,
    features_of,
    fit_and_test,
    free_samples,
    imputed_by_halves,
    share_of_freedom,
)

#: For each entry of a p×p matrix: about what a fit without its precision needs.
_BYTES_OF_A_HALF = 22
#: Each half is adjusted for the covariates by itself, if the two keep this share of the degrees
#: of freedom. Otherwise their edges would be far noisier than those of the whole.
_FREEDOM_TO_KEEP = 6 / 7
_FREEDOM_TO_WARN_OF = 3 / 4
_MANY_COVARIATES = (
    "The covariates use up many of the samples in each half of the data, so the noise "
    "probabilities are too high. Use fewer covariates, or merge rare categories."
)
_NOT_INDEPENDENT = Message(
    "The share of noise among the edges cannot be estimated, because the samples are not "
    "independent: one half of them would confirm the chance correlations of the other.",
    Remedy(
        "To estimate it, assign the samples to independent units, with",
        Wording(python="the argument subjects", command=Arguments(subjects=...)) + ".",
        "In a single time course, use six consecutive periods as the units.",
    ),
)
_IMPUTED_BEFOREHAND = (
    "Some values were imputed from a network of all the samples, and X has been changed since, so "
    "they cannot be imputed anew in each half. The noise probabilities are therefore too low. Pass "
    "X as it was imputed, or put GraphImputer and the later steps in a pipeline inside "
    "EdgeReliability."
)


class EdgeReliability(Wrapper, BaseGraph):
    """Tell, from the data themselves, how likely each edge of a network is to be noise.

    The samples are split in two. A network is fitted to each half, and its edges are tested in
    the other. An edge that is pure noise changes its sign there half of the time, so twice the
    share of changed signs is the share of noise. How that share falls with an edge's support is
    learnt from the halves, and applied to the network of all the samples.

    Noise is what would not come back in new samples of the same kind. An indirect edge does come
    back, and so does one from a batch effect that all samples share: neither counts as noise.

    The halves must be independent. Duplicate samples are therefore kept in one half. If the samples
    are dependent in another way that the ``subjects`` do not explain, the noise is not estimated.

    Values that `preprocessing.GraphImputer` or `preprocessing.prepare_expression` imputed from a
    network are imputed anew in each half. With any imputation, an edge counts as noise if both its
    genes were measured in under a quarter of the samples, or in under 16 and under half of them.

    Parameters
    ----------
    estimator : graph estimator or Pipeline, default=None
        None is ``ShrinkNetGraph()``. Its ``verbose`` shows the progress of the splits too. A
        pipeline must end in a graph estimator, and the network is among the genes that its steps
        keep. They are fitted anew to each half, so that no half learns from the other.
    max_noise : float in (0, 1], default=None
        Keep only the edges with a ``q_value`` of at most this: the largest set in which at most
        this share is expected to be noise. None keeps all. With dependent samples, ``fit`` raises
        a ``ValueError`` rather than apply a limit that would not hold.
    n_splits : int, default=2
        How often the samples are split. Each split costs two fits to half of the samples and, past
        1,000 genes, to a random part of the genes: 1,000 of them, or a quarter if that is more.
    constant_genes : {"raise", "isolate"}, default="raise"
        Refuse a gene that does not vary, or keep it in its place without edges. The other genes
        then get the network that they would get without it.
    random_state : int, RandomState or None, default=0
        Seed of the splits.
    n_jobs : int, default=None
        Halves to fit at once, each with memory of its own. The result does not depend on it.

    Attributes
    ----------
    edges_ : dict of ndarray
        The rows of ``estimator_.edges_``, in their order, with two more columns. An edge's
        ``noise_probability`` is its own chance of being noise. Its ``q_value`` is the share of
        noise among it and all the edges that are surer. Both are NaN if the samples cannot be
        split, because they are too few or dependent. Where values were imputed, ``n_measured``
        comes last: the number of samples in which both genes were measured.
    noise_share_ : float
        The expected share of noise among ``edges_``; NaN without edges, or without a split.
    n_halves_ : int
        The number of halves that were fitted; 0 if the samples cannot be split.
    estimator_ : graph estimator
        The network of all the samples, before any cut: of a pipeline, its last step.
    precision_support_ : ndarray of bool of shape (n_genes, n_genes)
        The adjacency matrix of ``edges_``.
    precision_, covariance_, partial_correlation_ : ndarray of shape (n_genes, n_genes)
        The Gaussian fit under ``edges_``, if the estimator stores one. After a cut it is made anew
        on first use, while ``edges_`` keeps the partial correlations of the whole network.

    See Also
    --------
    sklearn_shrinknet.ShrinkNetGraph : Describes the attributes that all methods share.

    Examples
    --------
    >>> from sklearn_shrinknet.datasets import load_pbmc
    >>> from sklearn_shrinknet.model_selection import EdgeReliability
    >>> network = EdgeReliability().fit(load_pbmc(as_frame=True).data)
    >>> len(network.edges_["q_value"]), network.noise_share_ < 0.1
    (205, True)
    """

    __metadata_request__fit: ClassVar = {"covariates": True, "subjects": True}

    def __init__(
        self,
        estimator: BaseEstimator | None = None,
        *,
        max_noise: float | None = None,
        n_splits: int = 2,
        constant_genes: str = "raise",
        random_state: int | np.random.RandomState | None = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.estimator = estimator
        self.max_noise = max_noise
        self.n_splits = n_splits
        self.constant_genes = constant_genes
        self.random_state = random_state
        self.n_jobs = n_jobs

    @property
    def store_precision(self) -> bool:  # type: ignore[override]
        return getattr(self._last_step(), "store_precision", True)

    @property
    def verbose(self) -> int:  # type: ignore[override]
        return getattr(self._last_step(), "verbose", 0)

    def fit(
        self, X: ArrayLike, y: Any = None, *, covariates: Any = None, subjects: Any = None
    ) -> Self:
        """Reconstruct the network, and estimate each edge's probability of being noise.

        Parameters
        ----------
        X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_genes)
            Expression values on a log scale, or whatever the pipeline takes.
        y : array-like of shape (n_samples,), default=None
            Passed to the steps of a pipeline, and otherwise ignored.
        covariates : {array-like, data frame} of shape (n_samples, n_covariates), default=None
            Batch, age and the like, to be taken out of every gene, in each half by itself. If they
            are many, they are taken out once, before the samples are split.
        subjects : array-like of shape (n_samples,), default=None
            The patient, animal or culture of each sample. The samples of a subject stay in one
            half, as they would otherwise confirm each other's noise.

        Returns
        -------
        self : object
        """
        return self._fit_input(X, y=y, covariates=covariates, subjects=subjects)

    def _check_parameters(self) -> None:
        check_parameter("max_noise", self.max_noise, None, Range(0, 1, "(]"))
        check_parameter("n_splits", self.n_splits, POSITIVE_INTEGER)
        check_parameter("constant_genes", self.constant_genes, *CONSTANT_GENES)
        check_parameter("n_jobs", self.n_jobs, *N_JOBS)
        self._check_estimator()

    def _fit_network(self, data: Dataset, mode: FitMode) -> Dataset:
        mode = replace(mode, isolate_constant_genes=self._isolates(mode))
        transformers, graph = split_pipeline(self._estimator_or_default())
        all_genes = fit_steps(transformers, data)
        whole = all_genes
        if takes_floats(graph):
            all_genes = all_genes.checked()
            whole = self._genes_to_fit(all_genes, mode)
        if not transformers:
            data = whole  # the halves need not check or select the genes again
        splitting = self._check_data(as_seen_by(graph, whole), mode)
        # A plain tuple, so that a pickle names no further class.
        self._splitting_ = (splitting.is_possible, splitting.duplicates)
        if splitting.duplicates is not None:
            data = replace(data, subjects=splitting.duplicates)

        # The halves come first, so that their memory is free again for the whole.
        n_genes = whole.shape[1]
        can_draw_genes = takes_floats(graph) and has_own_fit(graph)
        n_drawn = count_genes(n_genes) if can_draw_genes else n_genes
        tested = None
        if splitting.is_possible:
            tested = self._test_halves(*self._split(data, n_genes, n_drawn, mode), mode)
        else:
            self._give_up_estimate(mode)
        self.estimator_, whole = fit_graph(graph, whole, replace(mode, check_data=False))
        self._findings_ += self.estimator_.findings_
        probabilities = self._noise_probabilities(whole, tested, n_genes / n_drawn)
        if takes_floats(graph):
            graph = self.estimator_
            whole = graph._insert_constant_genes(all_genes, whole)
        self._keep_edges(probabilities, len(whole.samples))
        return whole

    def check_memory(self, n_samples: int, n_genes: int) -> None:
        if steps_before_graph(self):
            return  # it is not known yet how many genes they will keep
        self._check_estimator()
        self._last_step().check_memory(n_samples, n_genes)
        at_once = min(effective_n_jobs(self.n_jobs), 2 * self.n_splits)
        if at_once > 1:
            advice = " " + Remedy("A lower", Parameter("n_jobs"), "needs less.")
            check_memory(n_samples, count_genes(n_genes), at_once * _BYTES_OF_A_HALF, advice)

    check_memory.__doc__ = BaseGraph.check_memory.__doc__

    def _cuts(self) -> bool:
        """A limit of 1 keeps every edge, also one whose q-value is unknown."""
        return self.max_noise is not None and self.max_noise < 1

    def _check_data(self, data: Dataset, mode: FitMode) -> Splitting:
        """Refuse or warn now, and not once the halves are done."""
        if not mode.check_data:
            return Splitting(is_possible=True)
        if data.steps:
            self._last_step().check_memory(*data.shape)
        data = self._genes_to_fit(data, mode)
        standardised = standardise(data)
        findings = list(data_findings(data, standardised))
        self._report(findings, mode)
        return independent_splitting(findings, standardised.values)

    def _give_up_estimate(self, mode: FitMode) -> None:
        """Refuse a limit on the noise of dependent samples; without one, warn."""
        if self._cuts():
            remedy = Remedy("Or leave out", Parameter("max_noise") + ", to keep all the edges.")
            raise ValueError(Message(_NOT_INDEPENDENT, remedy))
        self.n_halves_ = 0
        self._findings_.append(str(_NOT_INDEPENDENT))
        mode.warn(UserWarning(_NOT_INDEPENDENT))

    @property
    def splitting_(self) -> Splitting:
        """What the check for dependent samples meant for the halves. Not a public attribute."""
        check_is_fitted(self)
        if not hasattr(self, "_splitting_"):  # a fit of 0.3.0 has only the text of its warning
            warned = any("Such samples count as new evidence" in text for text in self.findings_)
            return Splitting(is_possible=not warned)
        return Splitting(*self._splitting_)

    def _split(
        self, data: Dataset, n_genes: int, n_drawn: int, mode: FitMode
    ) -> tuple[Dataset, list[Split]]:
        """Return the data to split, and the splits. Many covariates are taken out beforehand."""
        splits = self._draw_splits(data.subject_codes, n_genes, n_drawn)
        share = share_of_freedom(data, splits[0])
        if share >= _FREEDOM_TO_KEEP:
            return data, splits
        # That mixes the samples a little, which repeated measures and imputing do not allow.
        has_repeats = data.subject_codes.max() + 1 < len(data.samples)
        if data.is_checked and not has_repeats and not data.is_imputed_from_network:
            data = adjusted_once(data)
            return data, self._draw_splits(data.subject_codes, n_genes, n_drawn)
        if share < _FREEDOM_TO_WARN_OF and not _shortage(data, splits):
            self._findings_.append(_MANY_COVARIATES)
            mode.warn(UserWarning(_MANY_COVARIATES))
        return data, splits

    def _draw_splits(self, subjects: np.ndarray, n_genes: int, n_drawn: int) -> list[Split]:
        """Split the samples. Each half is fitted once, and tested once."""
        random = check_random_state(self.random_state)
        splits = []
        for _ in range(self.n_splits):
            one, other = random_halves(subjects, random)
            splits.append(Split(one, other, random_genes(n_genes, n_drawn, random)))
            splits.append(Split(other, one, random_genes(n_genes, n_drawn, random)))
        return splits

    def _test_halves(
        self, data: Dataset, splits: list[Split], mode: FitMode
    ) -> list[TestedEdges] | None:
        """Return each half's tested edges, or None if the samples are too few to split."""
        shortage = _shortage(data, splits)
        self.n_halves_ = 0 if shortage else len(splits)
        if shortage:
            if self._cuts():
                shortage += " So none is kept under a limit on the noise."
            self._findings_.append(shortage)
            mode.warn(UserWarning(shortage))
            return None

        estimator = for_subsets(self._estimator_or_default(), data, discard)
        tasks = [(estimator, *task) for task in self._independent_halves(data, splits, mode)]
        tested = run_tasks(fit_and_test, tasks, "noise in halves", self.n_jobs, self.verbose)
        return [edges for edges in tested if edges is not None]

    def _independent_halves(
        self, data: Dataset, splits: list[Split], mode: FitMode
    ) -> list[tuple[Dataset, Split]]:
        """Give each split its data: the same, unless a network of all samples has imputed them."""
        if data.gaps is None or not data.gaps.from_network:
            return [(data, split) for split in splits]
        if data.gaps.cells is None:
            self._findings_.append(_IMPUTED_BEFOREHAND)
            mode.warn(UserWarning(_IMPUTED_BEFOREHAND))
            return [(data, split) for split in splits]

        tasks = [(self._estimator_or_default(), data, split) for split in splits[::2]]
        pairs = run_tasks(imputed_by_halves, tasks, "imputing halves", self.n_jobs, self.verbose)
        return [half for pair in pairs for half in pair]

    def _noise_probabilities(
        self, data: Dataset, tested: list[TestedEdges] | None, gene_ratio: float
    ) -> np.ndarray:
        graph = self.estimator_
        edges = edges_of(graph)
        if tested is None or not len(edges.first):
            return np.full(len(edges.first), np.nan)
        n_samples = graph.training_.spectrum.n_samples
        return noise_probabilities(tested, features_of(graph, edges, data), n_samples, gene_ratio)

    def _keep_edges(self, probabilities: np.ndarray, n_samples: int) -> None:
        graph = self.estimator_
        edges = dict(graph.edges_)
        # This column is added again, as the last, once the edges are cut.
        n_measured = edges.pop("n_measured", np.full(len(probabilities), n_samples))
        has_too_few = (n_measured < fewest_measured(n_samples)) & ~np.isnan(probabilities)
        probabilities = np.where(has_too_few, 1.0, probabilities)
        q_values = np.ones(len(probabilities))
        q_values[~has_too_few] = running_means(probabilities[~has_too_few])
        edges |= {"noise_probability": probabilities, "q_value": q_values}
        kept = np.ones(len(q_values), dtype=bool)
        if self._cuts():
            assert self.max_noise is not None
            kept = q_values <= self.max_noise

        self.edges_ = {name: column[kept] for name, column in edges.items()}
        self.noise_share_ = float(probabilities[kept].mean()) if kept.any() else math.nan
        self.location_ = graph.location_
        self._training_ = graph.training_
        self._intensity_ = shrinkage_intensity(graph.training_.varying_spectrum, int(kept.sum()))
        self._compact_ = graph.compact_
        if not kept.all():
            signs = symmetric(self.edges_["sign"], *edge_ends(self), len(self.gene_names_))
            self._compact_ = replace(graph.compact_, signs=signs, precision=None)

    def _expand_if_small(self) -> None:
        """Leave it to ``estimator_``, as a cut would need a new fit."""

    def _stored_precision(self) -> sparse.csr_array:
        if self.compact_.precision is None and self.estimator_.compact_.precision is not None:
            return self._precision_after_the_cut_
        return super()._stored_precision()

    @cached_property
    def _precision_after_the_cut_(self) -> sparse.csr_array:
        return self._refit(self._compact_.signs, "precision").precision

    @property
    def edge_strengths_(self) -> np.ndarray:
        """Those of ``estimator_``, if it has any."""
        check_is_fitted(self)
        return self.estimator_.edge_strengths_

    def top_edges(self, k: int = 10, *, by: str = "score") -> dict[str, np.ndarray]:
        check_is_fitted(self)
        pairs = self.estimator_.top_edges(k, by=by)
        first, second = pair_ends(pairs, self.gene_names_)
        return pairs | {"selected": entries_of(self._compact_.signs, first, second) != 0}

    top_edges.__doc__ = BaseGraph.top_edges.__doc__


def _shortage(data: Dataset, splits: list[Split]) -> str | None:
    """Say why the samples cannot be split, if so."""
    halves = [split.train for split in splits]
    subjects = data.subject_codes
    n_subjects = int(subjects.max()) + 1
    smallest = min(free_samples(data, rows) for rows in halves)
    fewest_subjects = min(len(np.unique(subjects[rows])) for rows in halves)
    has_few_subjects = fewest_subjects < FEWEST_SUBJECTS and n_subjects < len(subjects)

    if has_few_subjects:
        reason = (
            f"One half of the samples would hold under {FEWEST_SUBJECTS} of the "
            f"{counted(n_subjects, 'subject')}"
        )
    elif smallest < FEWEST_SAMPLES:
        reason = f"Half of the {counted(len(subjects), 'sample')}"
        if data.covariates is not None:
            reason += ", less what the covariates use up,"
        reason += f" is under {FEWEST_SAMPLES}"
    else:
        return None
    return (
        f"{reason}, which is too few to test edges in. So it is not known how many edges are "
        "noise: the noise probabilities are NaN, and no edge counts as solid."
    )
