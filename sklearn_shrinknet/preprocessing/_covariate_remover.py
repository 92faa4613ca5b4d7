"""Take covariates that travel as columns of X out of it, with their effects."""

from collections.abc import Hashable
from dataclasses import replace
from numbers import Integral
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from sklearn.utils import _safe_indexing, check_array  # both are public
from sklearn.utils.validation import check_is_fitted, validate_data

from .._estimators.base import fitting
from .._input.covariates import (
    Covariates,
    covariate_basis,
    is_missing,
    project_out,
    read_covariates,
)
from .._input.dataset import Dataset, read_dataset
from .._input.table import Table, in_memory, is_anndata, load
from .._input.validation import MIN_SAMPLES, as_floats, rows_of
from .._messages import counted, first_few
from .._warnings import warn_user
from ._transformer import GeneTransformer

#: An adjusted value this near its gene's mean, beside the gene's largest value, is that mean.
_ROUNDING_ERROR = 1e-11


class CovariateRemover(GeneTransformer):
    """Take some columns out of X, and their effects out of the other columns.

    Each gene is regressed on the covariates in the training samples, and keeps its mean. As the
    covariates travel inside X, they reach the test folds of a cross-validation with every scorer
    and in ``cross_val_predict``. Metadata routing does not take them there.

    A category that the fit did not see gets the mean effect of its column, and a sample with a
    missing covariate is not adjusted; both come with a warning. Missing values of genes stay
    missing, and each gene's effects are estimated from its measured values.

    Parameters
    ----------
    columns : str, int, or list of these
        The covariates: names, or positions counted from 0. For an AnnData, a name may be that of
        a column of ``obs``. Columns of text or of a categorical type are categories; numbers,
        integers included, are quantities.

    Attributes
    ----------
    degrees_of_freedom_ : int
        Those that the covariates use: one for a quantity, and one less than the number of
        categories for the others, unless they overlap.
    n_features_in_ : int
        The number of columns, with the covariates.
    feature_names_in_ : ndarray of shape (n_columns,)
        Their names, if they are all strings.

    Notes
    -----
    The adjusted training samples hold the information of ``degrees_of_freedom_`` fewer samples,
    which the next step does not know. A network that is fitted to them takes them to be
    independent, and finds too many edges once the covariates use more than about a tenth of the
    samples, as patients in pairs do. When the network itself is the result, pass ``covariates``
    to its ``fit`` instead, which counts them. Scores of held-out samples are valid either way.

    Examples
    --------
    >>> from sklearn_shrinknet.datasets import load_pbmc
    >>> from sklearn_shrinknet.preprocessing import CovariateRemover
    >>> cells = load_pbmc(as_frame=True)
    >>> X = cells.data.assign(cell_type=cells.cell_type)
    >>> adjusted = CovariateRemover(["cell_type"]).fit_transform(X)
    >>> X.shape, adjusted.shape
    ((700, 61), (700, 60))
    >>> adjusted["LYZ"].groupby(cells.cell_type, observed=True).mean().round(6).nunique()
    1
    """

    def __init__(self, columns: Any) -> None:
        self.columns = columns

    def fit(self, X: ArrayLike, y: Any = None) -> Self:
        """Estimate the covariates' effects on each gene.

        Parameters
        ----------
        X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_columns)
            Expression values on a log scale, and the covariates.
        y : None
            Ignored.

        Returns
        -------
        self : object
        """
        with fitting(self):
            X = load(X)
            data = self._read_columns(X, reset=True)
            self._choose_columns(X, data)
            genes = self._genes_of(data)
            covariates, rows = self._covariates_of(X, data)
            if covariates is None:
                raise ValueError(
                    f"No sample has values for all of {first_few(_as_list(self.columns))}. Leave "
                    "out the empty columns."
                )
            self._estimate_effects(genes.values[rows], genes.genes, covariates)
        return self

    def transform(self, X: ArrayLike) -> Any:
        """Return the genes, less the effects that `fit` estimated.

        Parameters
        ----------
        X : {array-like, sparse matrix, data frame, AnnData} of shape (n_samples, n_columns)
            The columns that were fitted, in the same order.

        Returns
        -------
        adjusted : of the same kind as ``X``
            Dense, with the names kept, and without the covariates' columns.
        """
        check_is_fitted(self)
        X = load(X)
        data = self._read_columns(X, reset=False)
        genes = self._genes_of(data)
        covariates, rows = self._covariates_of(X, data)
        if len(rows) < len(data.samples):
            warn_user(
                UserWarning(
                    f"A covariate is missing in {counted(len(data.samples) - len(rows), 'sample')}"
                    ". Such a sample is not adjusted, and not used to estimate the effects. Impute "
                    "the covariates first, or leave those samples out."
                )
            )
        adjusted = genes.values.copy()
        if covariates is not None:
            self._warn_of_unseen(covariates)
            adjusted[rows] -= self._adjustment_.predict_or_average(covariates, len(rows))
        # A gene that the covariates explain must become constant, and not vary by rounding error.
        adjusted = np.where(np.abs(adjusted - self._means_) <= self._noise_, self._means_, adjusted)
        return self._like(X, replace(genes, values=adjusted))

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Return the names of the columns that are no covariates.

        Parameters
        ----------
        input_features : array-like of str, default=None
            Names for columns that were fitted without any.

        Returns
        -------
        names : ndarray of str
        """
        return super().get_feature_names_out(input_features)[self._gene_places_]

    def _read_columns(self, X: Any, *, reset: bool) -> Dataset:
        """Check the number and the names of the columns, whose values may still be text."""
        if hasattr(type(X), "column_names"):  # an Arrow table
            X = X.to_pandas()
        data = read_dataset(X, self)
        if isinstance(data.values, np.ndarray):
            check_array(data.values, dtype=None, ensure_all_finite=False)  # refuses complex numbers
        validate_data(self, data.values, reset=reset, skip_check_array=True)
        if reset:
            self._labels_ = data.genes.names if data.features.labelled else None
        elif data.features.labelled:
            self._check_same_genes(data.genes.names)
        return data

    def _choose_columns(self, X: Any, data: Dataset) -> None:
        """Sort the columns into covariates and genes."""
        annotations = getattr(X, "obs", ()) if is_anndata(X) else ()
        self._annotations_ = []
        places = []
        for column in _as_list(self.columns):
            if column in annotations:
                self._annotations_.append(column)
            else:
                places.append(_place_of(column, data))
        self._covariate_places_ = np.array(list(dict.fromkeys(places)), dtype=np.intp)
        self._gene_places_ = np.delete(np.arange(data.shape[1]), self._covariate_places_)
        if not len(self._gene_places_):
            raise ValueError(
                f"All the columns of X (n_features={data.shape[1]}) are covariates, so no gene is "
                "left. Put the genes and the covariates in one table."
            )

    def _genes_of(self, data: Dataset) -> Table:
        names = data.genes.names[self._gene_places_]
        values = _safe_indexing(data.values, self._gene_places_, axis=1)
        return Table(as_floats(values, names=names, allow_nan=True), data.samples, names)

    def _covariates_of(self, X: Any, data: Dataset) -> tuple[Covariates | None, np.ndarray]:
        """Return the covariates of the samples that have all of them, and these samples' rows."""
        table = _safe_indexing(data.values, self._covariate_places_, axis=1)
        if self._annotations_:
            table = _with_annotations(table, X, self._annotations_)
        if sparse.issparse(table):
            table = table.toarray()
        rows = _complete_rows(table)
        if not len(rows):
            return None, rows
        return read_covariates(rows_of(table, rows), None, len(rows)), rows

    def _estimate_effects(self, values: np.ndarray, names: np.ndarray, given: Covariates) -> None:
        basis = covariate_basis(given, len(values))
        self.degrees_of_freedom_ = basis.shape[1]
        n_measured = np.count_nonzero(~np.isnan(values), axis=0)
        least = self.degrees_of_freedom_ + MIN_SAMPLES
        is_scarce = n_measured < least
        if is_scarce.any():
            warn_user(
                UserWarning(
                    f"The covariates' effects stay in {counted(int(is_scarce.sum()), 'gene')} with "
                    f"fewer than {least} measured values: {first_few(names[is_scarce])}. Drop such "
                    "genes, or use fewer covariates."
                )
            )
        complete = _with_fitted_values(np.where(is_scarce, 0.0, values), basis)
        self._means_ = complete.mean(axis=0)
        self._noise_ = _ROUNDING_ERROR * np.abs(complete).max(axis=0)
        self._adjustment_ = project_out(complete - self._means_, given, None)[1]

    def _warn_of_unseen(self, covariates: Covariates) -> None:
        for name, unseen in self._adjustment_.unseen_categories(covariates).items():
            warn_user(
                UserWarning(
                    f"Covariate {first_few([name])} has categories that the fit did not see: "
                    f"{first_few(unseen)}. Their samples get its mean effect, so their own effect "
                    "stays in. To remove it, fit on samples of every category (stratify the folds)."
                )
            )


def _as_list(columns: Any) -> list[Any]:
    """Check the parameter ``columns``."""
    listed = list(columns) if np.iterable(columns) and not isinstance(columns, str) else [columns]
    are_keys = all(isinstance(key, str | Integral) and not isinstance(key, bool) for key in listed)
    if not listed or not are_keys:
        raise ValueError(
            f"columns must be a name, a position, or a list of at least one; got {columns!r}."
        )
    return listed


def _place_of(column: Any, data: Dataset) -> int:
    n_columns = data.shape[1]
    if not isinstance(column, str):
        if not -n_columns <= column < n_columns:
            raise ValueError(
                f"X has no column at position {column} (n_features={n_columns}). Positions count "
                "from 0, and an integer is never taken as a name."
            )
        return int(column) % n_columns
    names = data.genes.names.tolist()
    if column in names:
        return names.index(column)
    remedy = f"Add it to the genes: X.assign(**{{{column!r}: ...}})."
    if not data.features.labelled:
        remedy = (
            "Its columns have no names: give a position, or keep the names through a pipeline's "
            'earlier steps with set_output(transform="pandas").'
        )
    raise ValueError(f"X has no column {column!r}. {remedy}")


def _with_annotations(table: Any, X: Any, names: list[Any]) -> Any:
    """Put columns of an AnnData's ``obs`` beside the covariates that are columns of its X."""
    if not is_anndata(X) or not all(name in getattr(X, "obs", ()) for name in names):
        raise ValueError(
            f"The fit took {first_few(names)} from an AnnData's obs. Pass an AnnData that has them."
        )
    annotations = in_memory(X.obs)
    return table.assign(**{name: annotations[name].array for name in names})


def _complete_rows(table: Any) -> np.ndarray:
    """Find the samples that have a value for every covariate."""
    rows = []
    for row, cells in enumerate(np.asarray(table).tolist()):
        if not all(isinstance(cell, Hashable) for cell in cells):
            raise TypeError(
                f"Each covariate in the X argument must be a string or a number; got {cells}."
            )
        if not any(map(is_missing, cells)):
            rows.append(row)
    return np.array(rows, dtype=np.intp)


def _with_fitted_values(values: np.ndarray, basis: np.ndarray) -> np.ndarray:
    """Fill each gene's gaps from its regression on the covariates' orthonormal ``basis``.

    A regression of the filled gene then has the coefficients of its measured values alone (Yates
    1933), so one adjustment serves all genes. A category without any value gets the gene's mean.
    """
    n_samples = len(values)
    design = np.column_stack([np.full(n_samples, n_samples**-0.5), basis])
    filled = values.copy()
    for gene in np.flatnonzero(np.isnan(values).any(axis=0)):
        missing = np.isnan(values[:, gene])
        measured = values[~missing, gene]
        mean = measured.mean()
        coefficients = np.linalg.lstsq(design[~missing], measured - mean, rcond=1e-7)[0]
        filled[missing, gene] = mean + design[missing] @ coefficients
    return filled
