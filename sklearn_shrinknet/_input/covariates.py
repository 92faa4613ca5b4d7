"""Encode covariates, and project them out of the expression values."""

import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from numbers import Real
from typing import Any

import numpy as np
from scipy import linalg, sparse

from .._messages import counted, first_few
from .._warnings import warn_user
from .dates import are_batches, as_days, why_unreadable
from .spellings import warn_of_spellings
from .table import in_memory
from .validation import MIN_SAMPLES, column_labels, constant_columns, is_numeric_dtype, rows_of

#: Directions of the scaled design that are this much weaker than the whole are redundant.
_REDUNDANT = 1e-7

_NUMBER = re.compile(r"-?\d+(\.\d*)?")
#: Text with more different numbers than this is likely a quantity, and no set of batches.
_MOST_NUMBERED_CATEGORIES = 10


@dataclass(frozen=True)
class Covariates:
    """Covariates that were checked, and whose rows can be taken without another check."""

    columns: dict[Any, np.ndarray]  # floats if numeric, objects if categories or dates
    named: bool  # are the keys column labels, or mere column numbers?
    given: Any  # as the user passed them, for other people's estimators
    times: frozenset[Any] = frozenset()  # the columns of dates that stand for a linear trend

    def take(self, rows: np.ndarray) -> "Covariates":
        columns = {name: values[rows] for name, values in self.columns.items()}
        return Covariates(columns, self.named, rows_of(self.given, rows), self.times)

    def categories(self) -> dict[Any, list[Any] | None]:
        """List each column's categories in their order of appearance; None for a quantity."""
        categories: dict[Any, list[Any] | None] = {}
        for name, values in self.columns.items():
            is_quantity = values.dtype != object or name in self.times
            categories[name] = None if is_quantity else list(dict.fromkeys(values))
        return categories


def read_covariates(covariates: Any, X: Any, n_samples: int) -> Covariates:
    """Check the covariates of ``X``, and split them into columns."""
    if isinstance(covariates, Covariates):
        return covariates
    covariates = in_memory(covariates)
    if hasattr(type(covariates), "column_names"):  # an Arrow table or record batch
        covariates = covariates.to_pandas()
        X = None  # its rows have no labels to compare
    check_rows(covariates, X, n_samples)
    given = _split_columns(covariates, n_samples)
    if not given:
        raise ValueError("The covariates have no columns. Pass None to adjust for nothing.")
    columns = {name: _read_column(name, column) for name, column in given.items()}
    times = frozenset(name for name in columns if _is_time(name, columns[name], given[name].dtype))
    return Covariates(columns, column_labels(covariates) is not None, covariates, times)


def _is_time(name: Any, values: np.ndarray, dtype: Any) -> bool:
    """Return whether a column holds dates that do not label batches."""
    if values.dtype != object or are_batches(values):
        return False
    problem = why_unreadable(values)
    if problem:
        warn_user(UserWarning(f"Covariate {first_few([name])} has {problem}."))
    is_categorical = str(dtype).lower().startswith("categor")  # of pandas or polars
    return not is_categorical and as_days(values) is not None


@dataclass(frozen=True)
class Adjustment:
    """The regression of every gene on the covariates, as learnt in training."""

    categories: dict[Any, list[Any] | None]  # by column; None for a numeric one
    centre: np.ndarray  # (n_terms,)
    to_basis: np.ndarray  # (n_terms, rank of the terms)
    effects: np.ndarray  # (rank of the terms, n_genes)
    named: bool
    #: The column with the most categories has no terms, but an intercept for each category.
    absorbed: Any = None
    intercepts: np.ndarray | None = None  # (n_categories, n_genes)

    @property
    def rank(self) -> int:
        of_intercepts = 0 if self.intercepts is None else len(self.intercepts) - 1
        return len(self.effects) + of_intercepts

    def predict(self, covariates: Any, X: Any, n_samples: int) -> np.ndarray:
        """Return what the covariates of new samples add to each gene's mean."""
        covariates = read_covariates(covariates, X, n_samples)
        by_column = self.unseen_categories(covariates)
        if by_column:
            name, unseen = next(iter(by_column.items()))
            raise ValueError(
                f"Covariate {first_few([name])} has categories that the fit did not see: "
                f"{first_few(unseen)}. Fit on samples of every category (stratify the "
                "folds), or leave these samples out."
            )
        return self.predict_or_average(covariates, n_samples)

    def predict_or_average(self, covariates: Covariates, n_samples: int) -> np.ndarray:
        """As `predict`, but an unseen category gets its column's mean effect in training, 0."""
        columns = self._match_columns(covariates)
        categories = dict(self.categories)
        predicted: Any = 0.0
        if self.intercepts is not None:
            levels = categories.pop(self.absorbed) or []
            codes = _codes(columns[self.absorbed], levels)
            predicted = self.intercepts[codes]
            predicted[codes < 0] = 0
        centred = np.nan_to_num(_design(columns, categories, n_samples) - self.centre)
        return predicted + centred @ self.to_basis @ self.effects

    def unseen_categories(self, covariates: Covariates) -> dict[Any, list[Any]]:
        """List the categories that did not occur in training, for each column that has any."""
        unseen = {}
        for name, values in self._match_columns(covariates).items():
            levels = self.categories[name]
            if levels is not None:
                unseen[name] = list(dict.fromkeys(values[_codes(values, levels) < 0]))
        return {name: levels for name, levels in unseen.items() if levels}

    def knows(self, covariates: Covariates, n_samples: int) -> np.ndarray:
        """Mark the samples whose categories all occurred in training."""
        is_known = np.ones(n_samples, dtype=bool)
        for name, values in self._match_columns(covariates).items():
            levels = self.categories[name]
            if levels is not None:
                is_known &= _codes(values, levels) >= 0
        return is_known

    def _match_columns(self, covariates: Covariates) -> dict[Any, np.ndarray]:
        columns = covariates.columns
        by_name = self.named and covariates.named
        if by_name:
            same_columns = set(columns) == set(self.categories)
        else:
            same_columns = len(columns) == len(self.categories)
        if not same_columns:
            raise ValueError(
                f"The covariates have the columns {first_few(columns)}, but the fit used "
                f"{first_few(self.categories)}. Pass the same columns."
            )
        if by_name:
            return columns
        return dict(zip(self.categories, columns.values(), strict=True))


def project_out(centred: np.ndarray, covariates: Any, X: Any) -> tuple[np.ndarray, Adjustment]:
    """Return the residuals of ``centred``, the centred ``X``, and the adjustment.

    The column with the most categories is removed by subtracting each category's mean from the
    genes and from the other columns (the Frisch–Waugh–Lovell theorem). So thousands of donors
    cost no more than two batches.
    """
    n_samples = len(centred)
    covariates = read_covariates(covariates, X, n_samples)
    columns = covariates.columns
    categories = covariates.categories()
    for name, levels in categories.items():
        if levels is not None:
            _check_freedom(n_samples, len(levels) - 1, [name])

    absorbed, codes, others = _absorb(columns, categories, n_samples)
    design = _design(columns, others, n_samples)
    design_means = _category_means(design, codes)
    basis, to_basis = _orthonormal_basis(design, design_means[codes])
    _check_freedom(n_samples, basis.shape[1] + len(design_means) - 1, list(columns))

    centre = design.mean(axis=0)
    effects = basis.T @ centred
    residuals = centred - basis @ effects
    intercepts = None
    if len(others) < len(categories):
        means = _category_means(centred, codes)
        residuals -= means[codes]
        intercepts = means - (design_means - centre) @ to_basis @ effects
    named = covariates.named
    return residuals, Adjustment(categories, centre, to_basis, effects, named, absorbed, intercepts)


def covariate_basis(covariates: Covariates, n_samples: int) -> np.ndarray:
    """Return orthonormal columns of mean 0 that span the covariates."""
    project_out(np.zeros((n_samples, 0)), covariates, None)  # refuses too many of them
    categories = covariates.categories()
    design = _design(covariates.columns, categories, n_samples)
    return _orthonormal_basis(design, design.mean(axis=0))[0]


def uncorrelated_residuals(values: np.ndarray, covariates: Covariates) -> np.ndarray:
    """Take the mean and the covariates out, and return as many rows as degrees of freedom remain.

    Ordinary residuals depend on each other. These are independent if the errors are Gaussian:
    Householder reflections turn the covariates' effects into some rows, which are dropped, and
    change the other rows only a little (compare Theil's BLUS residuals).
    """
    columns = covariates.columns
    categories = covariates.categories()
    _, codes, others = _absorb(columns, categories, len(values))
    design = _design(columns, others, len(values))
    basis, _ = _orthonormal_basis(design, _category_means(design, codes)[codes])
    values = _contrasts_within(values, codes)
    basis = _contrasts_within(basis, codes)
    if not basis.size:
        return values

    # The rows with the greatest leverage go first, and are the ones that are dropped.
    rank = basis.shape[1]
    order = linalg.qr(basis.T, mode="r", pivoting=True)[1]
    left, _, right = np.linalg.svd(basis[order[:rank]])
    rotated = basis[order] @ (left @ right).T  # its first rows are now positive definite
    first, rest = np.split(values[order], [rank])
    coefficients = np.linalg.solve(np.eye(rank) + rotated[:rank], first + rotated.T @ values[order])
    return rest - rotated[rank:] @ coefficients


def _contrasts_within(values: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """Reflect each category's mean into its first row, and drop that row."""
    roots = np.sqrt(np.bincount(codes))[:, None]
    firsts = np.unique(codes, return_index=True)[1]
    shifts = (values[firsts] + roots * _category_means(values, codes)) / (1 + roots)
    return np.delete(values - shifts[codes], firsts, axis=0)


def _absorb(
    columns: dict[Any, np.ndarray], categories: dict[Any, list[Any] | None], n_samples: int
) -> tuple[Any, np.ndarray, dict[Any, list[Any] | None]]:
    """Return the column with the most categories, its codes, and the other columns' categories."""
    others = dict(categories)
    n_levels = {name: len(levels) for name, levels in categories.items() if levels is not None}
    if not n_levels:
        return None, np.zeros(n_samples, dtype=np.intp), others
    name = max(n_levels, key=n_levels.__getitem__)
    return name, _codes(columns[name], others.pop(name) or []), others


def _category_means(values: np.ndarray, codes: np.ndarray) -> np.ndarray:
    sizes = np.bincount(codes)
    members = sparse.csr_array((np.ones(len(codes)), (codes, np.arange(len(codes)))))
    return members @ values / sizes[:, None]


def _orthonormal_basis(design: np.ndarray, means: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return a basis of ``design - means``, and the matrix that turns that into the basis."""
    centred = design - design.mean(axis=0)
    spread = np.abs(centred).max(axis=0)
    spread[constant_columns(design)] = np.inf  # which scales them to 0
    basis, singular, directions = np.linalg.svd((design - means) / spread, full_matrices=False)
    kept = singular > _REDUNDANT * np.linalg.norm(centred / spread)
    return basis[:, kept], directions[kept].T / singular[kept] / spread[:, None]


def _check_freedom(n_samples: int, rank: int, names: list[Any]) -> None:
    if n_samples - rank < MIN_SAMPLES:
        raise ValueError(
            f"The covariates {first_few(names)} use {rank} degrees of freedom, which leaves "
            f"{n_samples - rank} of the {n_samples} samples; a network needs {MIN_SAMPLES}. "
            "Use fewer covariates, or merge rare categories (a column of sample names "
            "is no covariate)."
        )


def _design(
    columns: dict[Any, np.ndarray], categories: dict[Any, list[Any] | None], n_samples: int
) -> np.ndarray:
    """Put the numeric columns beside an indicator for each category; NaN for an unseen one."""
    terms = [np.empty((n_samples, 0))]
    for name, levels in categories.items():
        if levels is None:
            terms.append(_numeric_term(name, columns[name]))
        else:
            codes = _codes(columns[name], levels)[:, None]
            terms.append(np.where(codes < 0, np.nan, codes == np.arange(len(levels))))
    return np.hstack(terms, dtype=float)


def _numeric_term(name: Any, values: np.ndarray) -> np.ndarray:
    numbers = as_days(values) if values.dtype == object else values
    if numbers is None:
        raise ValueError(
            f"Covariate {first_few([name])} was numeric in the fit, and is "
            "categorical here. Pass it as numbers."
        )
    return numbers[:, None]


def _codes(values: np.ndarray, levels: list[Any]) -> np.ndarray:
    """Return the place of each sample's category among the ``levels``, or −1."""
    code_of = {level: code for code, level in enumerate(levels)}
    return np.array([code_of.get(value, -1) for value in values], dtype=np.intp)


def check_rows(covariates: Any, X: Any, n_samples: int) -> None:
    """Require one row of covariates per sample, with the same label where both have one."""
    if isinstance(covariates, Mapping) and not sparse.issparse(covariates):
        raise ValueError("covariates must be an array or a data frame: make one of this dict.")
    shape = getattr(covariates, "shape", ())
    length = shape[0] if shape else len(np.atleast_1d(covariates))
    if length != n_samples:
        raise ValueError(
            f"The covariates have {counted(length, 'row')}, but X has "
            f"{counted(n_samples, 'sample')}. Give one row per sample, in the order of X."
        )
    if not (_has_row_labels(X) and _has_row_labels(covariates)):
        return
    labels = zip(X.index, covariates.index, strict=True)
    differing = [(ours, theirs) for ours, theirs in labels if ours != theirs]
    if differing:
        raise ValueError(
            "The row labels of X and of the covariates disagree: "
            f"{first_few(differing, 3)}. Align them with covariates.loc[X.index], or "
            "pass covariates.to_numpy() if the order is already right."
        )


def _has_row_labels(table: Any) -> bool:
    index = getattr(table, "index", None)
    return hasattr(index, "equals")  # a list's `index` is a method


def _split_columns(covariates: Any, n_samples: int) -> dict[Any, Any]:
    """Return the columns of a frame, a series, an array or a list, by name or by number."""
    labels = column_labels(covariates)
    if labels is not None:
        if len(set(labels)) == len(labels):
            return {label: covariates[label] for label in labels}
        # Repeated labels are told apart by position, so that no column is lost.
        return {(label, place): covariates.iloc[:, place] for place, label in enumerate(labels)}

    if getattr(covariates, "dtype", None) is not None and len(covariates.shape) == 1:
        name = getattr(covariates, "name", None) or 0
        return {name: covariates}

    if sparse.issparse(covariates):
        table = covariates.toarray()
    elif isinstance(covariates, np.ndarray):
        table = covariates
    else:
        table = np.array(covariates, dtype=object)
    if table.ndim > 2:
        raise ValueError(f"The covariates must have 1 or 2 dimensions; got {table.ndim}.")
    return dict(enumerate(table.reshape(n_samples, -1).T))


def _read_column(name: Any, column: Any) -> np.ndarray:
    cells = _cells(column)
    missing = [row for row, cell in enumerate(cells) if is_missing(cell)]
    if missing:
        raise ValueError(
            f"Covariate {first_few([name])} has missing (NaN) or infinite values, in rows "
            f"{first_few(missing)} counted from 0 (in cross-validation, within the fold). Drop "
            "those samples, or impute the values."
        )
    if _is_quantity(column.dtype):
        return np.array(cells, dtype=float)

    is_number = [isinstance(cell, Real) for cell in cells]
    if str(column.dtype) == "object" and any(is_number):
        if all(is_number):
            return np.array(cells, dtype=float)
        words = dict.fromkeys(cell for cell in cells if not isinstance(cell, Real))
        raise ValueError(
            f"Covariate {first_few([name])} mixes numbers with text: {first_few(words)}. "
            "Correct those cells, or make the whole column categorical."
        )

    levels = set(cells)
    if len(levels) > _MOST_NUMBERED_CATEGORIES and all(map(_is_number_as_text, levels)):
        warnings.warn(
            f"Covariate {first_few([name])} holds numbers as text, and is taken as {len(levels)} "
            "categories. If it is a quantity, pass a data frame with a numeric column.",
            stacklevel=2,
        )
    warn_of_spellings(name, cells)
    return np.fromiter(cells, dtype=object, count=len(cells))


def _cells(column: Any) -> list[Any]:
    """Return a column's values as Python objects, with durations as numbers of days."""
    if getattr(column.dtype, "kind", "") == "m":
        column = column / np.timedelta64(1, "D")
    elif isinstance(column, np.ndarray) and column.dtype.kind == "M":
        column = column.astype("datetime64[us]")  # nanoseconds would become integers
    cells = column.tolist() if hasattr(column, "tolist") else column.to_list()
    return [_in_days(cell) for cell in cells]


def _in_days(cell: Any) -> Any:
    if isinstance(cell, timedelta):
        return cell / timedelta(days=1)
    return cell


def _is_quantity(dtype: Any) -> bool:
    """Tell whether a type holds numbers, or the durations of NumPy, pandas or polars."""
    if is_numeric_dtype(dtype):
        return True
    return getattr(dtype, "kind", "") == "m" or str(dtype).startswith("Duration")


def _is_number_as_text(cell: Any) -> bool:
    return isinstance(cell, str) and _NUMBER.fullmatch(cell) is not None


def is_missing(cell: Any) -> bool:
    if isinstance(cell, Real):
        return not np.isfinite(float(cell))
    if cell is None or type(cell).__name__ in ("NAType", "NaTType"):
        return True
    return str(cell) == "nan"  # as NumPy writes NaN in an array of text
