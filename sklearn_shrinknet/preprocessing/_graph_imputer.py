"""Impute missing values from the other genes of the same sample."""

from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.utils import Tags, check_random_state

from .._core.blocks import map_blocks, split, threads_for
from .._core.covariance import Mixture
from .._core.reliability.halves import random_folds
from .._estimators.base import FitMode, fitting
from .._estimators.gaussian import choose_weights, fit_gaussian, hold_out, standard_deviations
from .._estimators.subsets import for_subsets
from .._estimators.wrapping import Wrapper
from .._input.dataset import Dataset, Genes, read_dataset
from .._input.gaps import record_gaps
from .._input.parameters import N_JOBS, POSITIVE_INTEGER, check_parameter
from .._input.table import Table
from .._messages import counted, first_few
from .._warnings import Warn, discard, warn_user
from ._transformer import GeneTransformer

#: A gene or a sample with a larger share of missing values is not imputed from the network.
MOST_MISSING = 0.5
#: One fold in so many chooses the weights of the covariance.
_N_FOLDS = 5


class GraphImputer(GeneTransformer, Wrapper):
    """Fill each missing value with its mean given the sample's other genes.

    The gaps start at each gene's median. Then the model of `GraphCovariance` is fitted, and the
    gaps are filled from it, a few times over. Measured values never change.

    This suits values that are missing at random. For values under a detection limit, each gene's
    minimum is nearer the truth. Imputing writes the network into the data, so
    `model_selection.EdgeReliability` must impute each half of the samples by itself. It does that
    if the imputer is inside it, in a pipeline, or if it is given a data frame or an AnnData that
    the imputer returned. An array cannot show which of its values were imputed.

    A gene or a sample that is over half missing gets medians, and a warning names it. A gene
    without any value is dropped.

    Parameters
    ----------
    estimator : graph estimator, default=None
        None is ``ShrinkNetGraph()``. It must not be, or hold, a pipeline.
    max_iter : int, default=3
        The number of rounds. Each costs about two fits of the network.
    random_state : int, RandomState or None, default=0
        Seed of the samples that are held out to choose the model's weights.
    n_jobs : int, default=None
        Workers that fill the samples; -1 is all cores. The result does not depend on it.

    Attributes
    ----------
    medians_ : ndarray of shape (n_genes,)
        The medians of the measured values; NaN for a gene without any.
    n_iter_ : int
        The number of rounds that were run: one if nothing was missing.
    n_features_in_ : int
        The number of genes.
    feature_names_in_ : ndarray of shape (n_genes,)
        The gene names, if they are all strings.

    Examples
    --------
    >>> from sklearn_shrinknet.datasets import load_pbmc
    >>> from sklearn_shrinknet.preprocessing import GraphImputer
    >>> X = load_pbmc(as_frame=True).data
    >>> with_gaps = X.copy()
    >>> with_gaps.loc[X.index[:50], "HLA-DRA"] = float("nan")
    >>> filled = GraphImputer().fit_transform(with_gaps)
    >>> bool(filled["HLA-DRA"][:50].corr(X["HLA-DRA"][:50]) > 0.85)
    True
    """

    #: Tells the estimators after it in a pipeline that the samples are no longer independent.
    imputes_from_network: ClassVar[bool] = True
    _is_silent = False

    def __init__(
        self,
        estimator: BaseEstimator | None = None,
        *,
        max_iter: int = 3,
        random_state: int | np.random.RandomState | None = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.estimator = estimator
        self.max_iter = max_iter
        self.random_state = random_state
        self.n_jobs = n_jobs

    def fit(self, X: ArrayLike, y: None = None) -> Self:
        """Learn how the genes depend on each other.

        Parameters
        ----------
        X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_genes)
            Expression values on a log scale, with NaN for the missing ones.
        y : None
            Ignored.

        Returns
        -------
        self : object
        """
        self._fit_and_fill(X)
        return self

    def fit_transform(self, X: ArrayLike, y: None = None) -> Any:
        """Fit, and fill the gaps of the same samples.

        This is more accurate than `transform` after `fit`, as each sample is left out of the
        sample covariance from which it is filled.

        Parameters
        ----------
        X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_genes)
            Expression values on a log scale, with NaN for the missing ones.
        y : None
            Ignored.

        Returns
        -------
        filled : of the same kind as ``X``
            Dense, with the names kept.
        """
        table, missing = self._fit_and_fill(X)
        filled = self._like(X, table)
        record_gaps(filled, missing, from_network=True)
        return filled

    def transform(self, X: ArrayLike) -> Any:
        """Fill the gaps of new samples.

        Parameters
        ----------
        X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_genes)
            Values of the genes that were fitted.

        Returns
        -------
        filled : of the same kind as ``X``
            Dense, with the names kept.
        """
        table, missing = self._with_medians(self._read(X, reset=False).dense())
        rows = self._usable_samples(table, missing)
        part = np.ix_(rows, self._modelled_)
        with threads_for(table.values.shape):
            table.values[part] = self._fill(table.values[part], missing[part], own_weight=0.0)
        filled = self._like(X, table)
        record_gaps(filled, missing, from_network=True, from_other_samples=True)
        return filled

    def _silence(self) -> None:
        """Drop the warnings, which in a subset would repeat those of all the samples."""
        self._is_silent = True

    def _warn(self, warning: Warning) -> None:
        if not self._is_silent:
            warn_user(warning)

    def _fit_and_fill(self, X: Any) -> tuple[Table, np.ndarray]:
        with fitting(self):
            check_parameter("max_iter", self.max_iter, POSITIVE_INTEGER)
            check_parameter("n_jobs", self.n_jobs, *N_JOBS)
            self._check_plain_estimator()
            table = self._read(X, reset=True).dense()
            self._find_medians(table)
            table, missing = self._with_medians(table)
            self._modelled_ = self._usable_genes(table, missing)
            rows = self._usable_samples(table, missing)
            if not len(rows) or not len(self._modelled_):
                raise ValueError(
                    "Over half of the values are missing in every gene, or in every sample, which "
                    "is too many to impute. Drop the genes with the most missing values."
                )
            self._last_step().check_memory(len(rows), len(self._modelled_))
            part = np.ix_(rows, self._modelled_)
            data = _dataset(table).take_samples(rows).take_genes(self._modelled_)
            with threads_for(data.shape):
                table.values[part] = self._iterate(data, missing[part])
        return table, missing

    def _find_medians(self, table: Table) -> None:
        is_empty = np.isnan(table.values).all(axis=0)
        if is_empty.all():
            raise ValueError("Every value is missing, so none can be imputed.")
        self.medians_ = np.full(len(is_empty), np.nan)
        self.medians_[~is_empty] = np.nanmedian(table.values[:, ~is_empty], axis=0)
        if is_empty.any():
            empty = table.genes[is_empty]
            message = (
                f"Dropped {counted(len(empty), 'gene')} without any value: {first_few(empty)}."
            )
            self._warn(UserWarning(message))

    def _with_medians(self, table: Table) -> tuple[Table, np.ndarray]:
        """Return a copy with medians in its gaps, and the gaps."""
        has_median = ~np.isnan(self.medians_)
        table = table.with_genes(has_median)
        missing = np.isnan(table.values)
        values = np.where(missing, self.medians_[has_median], table.values)
        return replace(table, values=values), missing

    def _usable_genes(self, table: Table, missing: np.ndarray) -> np.ndarray:
        return _mostly_measured(missing.mean(axis=0), table.genes, "gene", self._warn)

    def _usable_samples(self, table: Table, missing: np.ndarray) -> np.ndarray:
        shares = missing[:, self._modelled_].sum(axis=1) / max(len(self._modelled_), 1)
        return _mostly_measured(shares, table.samples, "sample", self._warn)

    def _iterate(self, data: Dataset, missing: np.ndarray) -> np.ndarray:
        """Fit the model and fill the gaps in turn; return the last values."""
        estimator = for_subsets(self._estimator_or_default(), data, warn_user)
        fold = random_folds(data.subject_codes, _N_FOLDS, check_random_state(self.random_state))[0]
        mode = FitMode(check_data=False, edges_only=True, warn=discard)
        n_samples = len(data.samples)
        self.n_iter_ = self.max_iter if missing.any() else 1
        for _ in range(self.n_iter_):
            held_out = hold_out(estimator, data, fold)
            weights = choose_weights([] if held_out is None else [held_out])
            fit = fit_gaussian(estimator, data, mode)
            self._location_ = fit.training.location
            self._scale_ = standard_deviations(fit.training)
            self._mixture_ = fit.mixture(weights)
            del fit
            # Without a sample z, the sum of squares about the mean loses zzᵀ · n / (n − 1).
            own_weight = weights.empirical / max(n_samples - 1, 1)
            data = replace(data, values=self._fill(data.values, missing, own_weight))
        return data.values

    def _fill(self, values: np.ndarray, missing: np.ndarray, own_weight: float) -> np.ndarray:
        samples = (values - self._location_) / self._scale_
        blocks = split(len(samples), self._mixture_.low_rank.size)
        tasks = [(self._mixture_, samples[rows], missing[rows], own_weight) for rows in blocks]
        filled = np.vstack(list(map_blocks(_fill_samples, tasks, self.n_jobs)))
        return np.where(missing, self._location_ + self._scale_ * filled, values)

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Return the names of the genes that `transform` returns.

        Parameters
        ----------
        input_features : array-like of str, default=None
            Names for genes that were fitted without any.

        Returns
        -------
        names : ndarray of str
        """
        return super().get_feature_names_out(input_features)[~np.isnan(self.medians_)]

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags


def fill_from_network(values: np.ndarray) -> np.ndarray:
    """Impute as `GraphImputer` does, but without warnings, and keep a gene without values as 0."""
    missing = np.isnan(values)
    filled = np.where(missing.all(axis=0), 0.0, values)
    is_usable = missing.mean(axis=0) <= MOST_MISSING
    if missing[:, is_usable].any():
        transformer = GraphImputer().set_output(transform="default")
        transformer._silence()
        filled[:, is_usable] = transformer.fit_transform(values[:, is_usable])
    return np.where(np.isnan(filled), np.nanmedian(filled, axis=0), filled)


def _mostly_measured(
    missing_shares: np.ndarray, names: np.ndarray, noun: str, warn: Warn
) -> np.ndarray:
    """Return the places of the genes or samples to impute, and warn of the others."""
    too_many = missing_shares > MOST_MISSING
    if too_many.any():
        message = (
            f"Over half of the values are missing in {counted(int(too_many.sum()), noun)}: "
            f"{first_few(names[too_many])}. These gaps get each gene's median, which says nothing "
            f"about the sample. It is better to drop such {noun}s."
        )
        warn(UserWarning(message))
    return np.flatnonzero(~too_many)


def _dataset(table: Table) -> Dataset:
    """The genes keep their names, to which a prior network may refer."""
    genes = Genes(table.genes, table.aliases, np.arange(len(table.genes)))
    return replace(read_dataset(table.values), genes=genes, panel=genes).checked()


def _fill_samples(
    mixture: Mixture, samples: np.ndarray, missing: np.ndarray, own_weight: float
) -> np.ndarray:
    filled = samples.copy()
    for row in np.flatnonzero(missing.any(axis=1)):
        genes = np.flatnonzero(missing[row])
        filled[row, genes] = mixture.conditional_means(samples[row], genes, own_weight)
    return filled
