"""A covariance estimator that is built on a gene network."""

from dataclasses import replace
from functools import cached_property
from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.covariance import EmpiricalCovariance
from sklearn.model_selection import check_cv
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted

from .._core.blocks import threads_for
from .._core.covariance import Weights
from .._core.reliability.halves import random_folds
from .._diagnostics.finding import report
from .._extras import require
from .._input.dataset import Dataset, read_dataset, stated_shape
from .._input.memory import require_memory
from .._input.parameters import N_JOBS, POSITIVE_INTEGER, check_parameter
from .._input.table import unwrap
from .._input.validation import MIN_SAMPLES, sample_names
from .._progress import run_tasks
from .._warnings import discard, warn_user
from .base import FitMode, fitting, take_features
from .gaussian import Fold, HeldOut, choose_weights, fit_gaussian, hold_out, standard_deviations
from .graph_model import LazyMatrices
from .subsets import for_subsets, pass_on, sample_findings
from .wrapping import Wrapper

#: Each fold holds out at most a fifth of the samples, so that its fit is like the whole one.
_FEWEST_FOLDS = 5


class GraphCovariance(Wrapper, LazyMatrices):
    """A covariance matrix that predicts new samples, built on a gene network.

    A sparse network misses the broad programmes that touch every gene, and the sample covariance
    is mostly noise when genes are many. This estimator adds the two, a·G + b·S, with the weights
    that give held-out samples the highest likelihood. It goes wherever scikit-learn's covariance
    estimators go, as in ``LinearDiscriminantAnalysis(solver="lsqr", covariance_estimator=...)``.

    A constant gene is independent of the others, with a small variance: the tenth percentile of
    theirs. With under three samples all the genes are taken as independent.

    With a number as ``cv``, the fitted estimator holds a copy of the training data, for `p_values`.
    So does its pickle.

    Parameters
    ----------
    estimator : graph estimator, default=None
        None is ``ShrinkNetGraph()``. It must not be, or hold, a pipeline.
    cv : int, splitter or iterable of splits, default=3
        The folds that choose the weights. A number is that many random folds, each of a fifth of
        the samples or less. For samples in order of time, pass ``KFold(5)``: random folds would
        put each test sample's neighbours in the training set. A splitter gets the ``subjects``
        as its groups.
    random_state : int, RandomState or None, default=0
        Seed of the folds.
    n_jobs : int, default=None
        Folds to fit at once, each with memory of its own. The result does not depend on it.

    Attributes
    ----------
    covariance_, precision_ : ndarray of shape (n_genes, n_genes)
        The matrix and its inverse, in the data's units. Both are dense, and are made on first
        use; no method needs them but `error_norm`. The network is in ``graph_``.
    location_ : ndarray of shape (n_genes,)
        The genes' means.
    graph_ : graph estimator or None
        The network of all the samples. None with under three samples, or under two genes that vary.
    graph_weight_, empirical_weight_ : float
        The weights a of the network's covariance, and b of the sample covariance. Both matrices
        divide by n. The sum of the weights may exceed 1, as new samples lie further from the
        mean than the training samples do.
    n_features_in_ : int
        The number of genes.
    feature_names_in_ : ndarray of shape (n_genes,)
        The gene names, if they are all strings.

    Examples
    --------
    >>> from sklearn_shrinknet import GraphCovariance
    >>> from sklearn_shrinknet.datasets import load_pbmc
    >>> X = load_pbmc(as_frame=True).data
    >>> model = GraphCovariance().fit(X[:600])
    >>> changed = X[600:601].assign(LYZ=20.0)
    >>> bool(model.p_values(changed)[0] < 0.01)
    True
    >>> model.standardized_residuals(changed).idxmax(axis=1).item()
    'LYZ'
    """

    __metadata_request__fit: ClassVar = {"covariates": True, "subjects": True}
    __metadata_request__score: ClassVar = {"covariates": True}

    _unstored = ("covariance_", "precision_")
    _stored_if_made = ("_log_det_", "_ordinary_distances_")

    def __init__(
        self,
        estimator: BaseEstimator | None = None,
        *,
        cv: Any = 3,
        random_state: int | np.random.RandomState | None = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.estimator = estimator
        self.cv = cv
        self.random_state = random_state
        self.n_jobs = n_jobs

    def fit(
        self, X: ArrayLike, y: Any = None, *, covariates: Any = None, subjects: Any = None
    ) -> Self:
        """Fit the network, and choose the weights.

        Parameters
        ----------
        X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_genes)
            Expression values on a log scale.
        y : array-like of shape (n_samples,), default=None
            Passed to the splitter ``cv``, and otherwise ignored.
        covariates : {array-like, data frame} of shape (n_samples, n_covariates), default=None
            Batch, age and the like, to be taken out of every gene. New samples then need theirs.
        subjects : array-like of shape (n_samples,), default=None
            The patient, animal or culture of each sample. A subject's samples stay in one fold.

        Returns
        -------
        self : object
        """
        with fitting(self):
            check_parameter("n_jobs", self.n_jobs, *N_JOBS)
            self._check_plain_estimator()
            self._last_step().check_memory(*stated_shape(X))
            data = read_dataset(X, self, y=y, covariates=covariates, subjects=subjects).checked()
            take_features(self, data)
            with threads_for(data.shape):
                self._fit_model(data)
        return self

    def _fit_model(self, data: Dataset) -> None:
        # Rarely expressed genes make false edges, but within a class they are others' markers.
        findings = [finding for finding in sample_findings(data) if finding.kind != "rare_genes"]
        report(findings, warn_user)
        # The folds come first, so that their memory is free again for the whole.
        folds, other_folds = self._folds(data)
        estimator = for_subsets(self._estimator_or_default(), data, discard)
        held_out = self._hold_out(estimator, data, folds)
        if not held_out and len(data.samples) > MIN_SAMPLES:
            raise ValueError(
                f"No fold has {MIN_SAMPLES} samples to fit and one to test. Give more subjects or "
                "other folds. A test sample's categories of the covariates must occur in training, "
                "so the subjects cannot be a covariate too."
            )
        weights = choose_weights(held_out)

        collected: list[Warning] = []
        mode = FitMode(check_data=False, warn=collected.append)
        fit = fit_gaussian(self._estimator_or_default(), data, mode)
        pass_on(collected, warn_user)  # too few samples harm the edges, but not this model
        self.graph_ = fit.graph
        self.location_ = fit.training.location
        self.graph_weight_, self.empirical_weight_ = weights
        self._training_ = fit.training
        self._mixture_ = fit.mixture(weights)
        self._held_out_distances_ = [fold.distances(weights) for fold in held_out]
        # `p_values` needs every sample held out once, and completes that when it is first called.
        kept = replace(data, values=data.values.copy(), y=None) if other_folds else None
        self._unfitted_folds_ = (estimator, kept, other_folds)

    def _folds(self, data: Dataset) -> tuple[list[Fold], list[Fold]]:
        """Return the folds that choose the weights, and those that hold out the other samples."""
        if self.cv is None or isinstance(self.cv, Real):
            check_parameter("cv", self.cv, POSITIVE_INTEGER)
            random = check_random_state(self.random_state)
            n_used: Any = self.cv
            folds = random_folds(data.subject_codes, max(n_used, _FEWEST_FOLDS), random)
            return folds[:n_used], folds[n_used:]
        groups = {} if data.subjects is None else {"groups": data.subjects}
        rows = np.arange(len(data.samples))
        splits = check_cv(self.cv).split(rows, data.y, **groups)
        return [(rows[train], rows[test]) for train, test in splits], []

    def _hold_out(self, estimator: Any, data: Dataset, folds: list[Fold]) -> list[HeldOut]:
        tasks = [(estimator, data, fold) for fold in folds]
        tested = run_tasks(hold_out, tasks, "folds", self.n_jobs, self._last_step().verbose)
        return [fold for fold in tested if fold is not None]

    @cached_property
    def covariance_(self) -> np.ndarray:
        """The covariance matrix; made on first use."""
        self._require_memory_for_a_matrix()
        return _rescale(self._mixture_.covariance(), standard_deviations(self._training_))

    @cached_property
    def precision_(self) -> np.ndarray:
        """The inverse of the covariance matrix; made on first use."""
        self._require_memory_for_a_matrix()
        return _rescale(self._mixture_.precision(), 1 / standard_deviations(self._training_))

    @cached_property
    def _log_det_(self) -> float:
        scale = standard_deviations(self._training_)
        require_memory(4 * len(scale) ** 2, f"The likelihood of {len(scale):,} genes")
        return self._mixture_.log_det() + 2 * float(np.log(scale).sum())

    def _require_memory_for_a_matrix(self) -> None:
        check_is_fitted(self)
        n_genes = self.n_features_in_
        remedy = "Scores, distances and residuals do not need it."
        require_memory(8 * n_genes**2, f"A matrix of {n_genes:,} × {n_genes:,} genes", remedy)

    def get_precision(self) -> np.ndarray:
        """Return the inverse of the covariance matrix.

        Returns
        -------
        precision : ndarray of shape (n_genes, n_genes)
        """
        return self.precision_

    def mahalanobis(self, X: ArrayLike, *, covariates: Any = None) -> np.ndarray:
        """Return the squared Mahalanobis distances of samples from the mean.

        Training samples lie far nearer than new ones, so do not compare the two: use `p_values`.

        Parameters
        ----------
        X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_genes)
            Samples of the genes that were fitted, in the same order.
        covariates : {array-like, data frame} of shape (n_samples, n_covariates), default=None
            Required if the fit had covariates.

        Returns
        -------
        distances : ndarray of shape (n_samples,)
        """
        samples = self._standardise(X, covariates)
        return self._mixture_.distances(samples)

    def score_samples(self, X: ArrayLike, *, covariates: Any = None) -> np.ndarray:
        """Return each sample's Gaussian log density.

        Parameters
        ----------
        X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_genes)
            Samples of the genes that were fitted, in the same order.
        covariates : {array-like, data frame} of shape (n_samples, n_covariates), default=None
            Required if the fit had covariates.

        Returns
        -------
        log_densities : ndarray of shape (n_samples,)
        """
        distances = self.mahalanobis(X, covariates=covariates)
        return -(distances + self._log_det_ + self.n_features_in_ * np.log(2 * np.pi)) / 2

    def score(
        self,
        X: ArrayLike,
        y: None = None,
        *,
        covariates: Any = None,
        sample_weight: ArrayLike | None = None,
    ) -> float:
        """Return the mean Gaussian log-likelihood of samples.

        Parameters
        ----------
        X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_genes)
            Samples of the genes that were fitted, in the same order.
        y : None
            Ignored.
        covariates : {array-like, data frame} of shape (n_samples, n_covariates), default=None
            Required if the fit had covariates.
        sample_weight : array-like of shape (n_samples,), default=None
            Weights in the mean. (With metadata routing, ``Pipeline.score`` needs it.)

        Returns
        -------
        log_likelihood : float
            Per sample, as ``LedoitWolf.score``.
        """
        weights = None if sample_weight is None else np.asarray(sample_weight)
        return float(np.average(self.score_samples(X, covariates=covariates), weights=weights))

    def p_values(self, X: ArrayLike, *, covariates: Any = None) -> np.ndarray:
        """Test whether new samples are unusual.

        A sample's Mahalanobis distance is ranked among those of the training samples, each taken
        from a fit that left it out. The first call fits the folds that `fit` did not need. With n
        training samples no p-value is below 1 / (n + 1). The training samples themselves get
        p-values that are far too high.

        Parameters
        ----------
        X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_genes)
            New samples of the genes that were fitted, in the same order.
        covariates : {array-like, data frame} of shape (n_samples, n_covariates), default=None
            Required if the fit had covariates.

        Returns
        -------
        p_values : ndarray of shape (n_samples,)
            The share of ordinary samples that lie at least as far out.
        """
        distances = self.mahalanobis(X, covariates=covariates)
        n_nearer = np.searchsorted(self._ordinary_distances_, distances)
        n_ordinary = len(self._ordinary_distances_)
        return (n_ordinary - n_nearer + 1) / (n_ordinary + 1)

    @cached_property
    def _ordinary_distances_(self) -> np.ndarray:
        """The training samples' held-out distances, in rising order."""
        distances = [np.empty(0), *self._held_out_distances_]
        estimator, data, folds = self._unfitted_folds_
        if data is not None:
            weights = Weights(self.graph_weight_, self.empirical_weight_)
            with threads_for(data.shape):
                held_out = self._hold_out(estimator, data, folds)
            distances += [fold.distances(weights) for fold in held_out]
        return np.sort(np.concatenate(distances))

    def standardized_residuals(self, X: ArrayLike, *, covariates: Any = None) -> Any:
        """Return each gene's z-score, given the sample's other genes.

        The genes with the largest absolute values are those in which a sample is unusual.

        Parameters
        ----------
        X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_genes)
            Samples of the genes that were fitted, in the same order.
        covariates : {array-like, data frame} of shape (n_samples, n_covariates), default=None
            Required if the fit had covariates.

        Returns
        -------
        residuals : ndarray or DataFrame of shape (n_samples, n_genes)
            Positive where a gene is higher than the others predict. A pandas frame or an AnnData
            gives a frame with the same names.
        """
        X = unwrap(X)
        samples = self._standardise(X, covariates)
        residuals = self._mixture_.standardized_residuals(samples)
        if not hasattr(X, "iloc"):
            return residuals
        pd = require("pandas", "tables")
        return pd.DataFrame(residuals, sample_names(X, len(residuals)), X.columns)

    def error_norm(
        self,
        comp_cov: ArrayLike,
        norm: str = "frobenius",
        scaling: bool = True,
        squared: bool = True,
    ) -> float:
        """Return the error of ``covariance_``, as scikit-learn's covariance estimators do.

        Parameters
        ----------
        comp_cov : array-like of shape (n_genes, n_genes)
            The covariance matrix to compare with.
        norm : {"frobenius", "spectral"}, default="frobenius"
            The norm of the difference.
        scaling : bool, default=True
            Divide the squared norm by the number of genes.
        squared : bool, default=True
            Return the squared norm.

        Returns
        -------
        error : float
        """
        return float(EmpiricalCovariance.error_norm(self, comp_cov, norm, scaling, squared))

    def _standardise(self, X: Any, covariates: Any) -> np.ndarray:
        check_is_fitted(self)
        self._training_.require_covariates(covariates)
        centred = self._training_.centre(X, covariates, self)
        return centred / standard_deviations(self._training_)


def _rescale(matrix: np.ndarray, scale: np.ndarray) -> np.ndarray:
    """Multiply the rows and the columns by ``scale``, in place."""
    for gene, row in enumerate(matrix):
        row *= scale[gene] * scale
    return matrix
