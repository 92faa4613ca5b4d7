"""Turn a user's expression matrix into clean floats, or say what is wrong with it."""

from collections import Counter
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.base import BaseEstimator
from sklearn.utils import check_array
from sklearn.utils.validation import validate_data

from .._messages import counted, first_few
from .table import as_names

MIN_SAMPLES = 3

_ORIENTATION = "Samples belong in rows and genes in columns."


def column_labels(table: Any) -> np.ndarray | None:
    """Return a frame's column labels, integers included; None for an array."""
    columns = getattr(table, "columns", None)
    if columns is None:
        return None
    labels = list(table.column_names if hasattr(type(table), "column_names") else columns)
    if all(isinstance(label, int | np.integer) for label in labels):
        return np.array(labels, dtype=np.int64)
    return np.fromiter(labels, dtype=object, count=len(labels))


def gene_names(X: Any, n_genes: int) -> np.ndarray:
    """Return the column labels of ``X``, or the indices if it has none."""
    labels = column_labels(X)
    return np.arange(n_genes) if labels is None else labels


def sample_names(X: Any, n_samples: int) -> np.ndarray:
    """Return the row labels of ``X``, or the indices if it has none."""
    return as_names(X.index) if hasattr(X, "iloc") else np.arange(n_samples)


def check_columns(X: Any, labels: np.ndarray | None, *, only_names: bool = False) -> None:
    """Require distinct labels, and columns of numbers."""
    if labels is not None:
        repeated = [name for name, count in Counter(labels).items() if count > 1]
        if repeated:
            raise ValueError(
                f"X has repeated gene names: {first_few(repeated)}. Rename these columns, "
                "or merge them (by their mean, say)."
            )
    if not only_names and (text := _text_columns(X, labels)):
        raise ValueError(
            f"X has {counted(len(text), 'column')} of text or other values that are not "
            f"numbers: {first_few(text)}. Drop annotations, or pass them as covariates; "
            "convert columns that hold expression values."
        )


def as_floats(
    X: Any, estimator: BaseEstimator | None = None, *, reset: bool = True, allow_nan: bool = False
) -> np.ndarray:
    """Return ``X`` as a dense, finite array. It may share memory with ``X``."""
    check_columns(X, column_labels(X))
    if hasattr(X, "isna") and any(str(dtype) == "object" for dtype in np.ravel(X.dtypes)):
        X = X.mask(X.isna(), np.nan)  # pandas.NA has no float of its own
    if np.ma.isMaskedArray(X):
        X = np.ma.filled(X.astype(float), np.nan)
    options = {"accept_sparse": "csr", "dtype": np.float64, "ensure_all_finite": False}
    if estimator is None:
        values = check_array(X, **options)
    else:
        values = validate_data(estimator, X, reset=reset, **options)
    values = values.toarray() if sparse.issparse(values) else values
    _check_finite(
        np.where(np.isnan(values), 0, values) if allow_nan else values,
        gene_names(X, values.shape[1]),
    )
    return values


def as_symmetric(
    matrix: Any, name: str, n_genes: int | None = None, labels: np.ndarray | None = None
) -> np.ndarray:
    """Return a copy of a genes × genes matrix, exactly symmetric, with a zero diagonal.

    A pandas frame that names its genes is put in the order of ``labels``.
    """
    if hasattr(matrix, "loc") and list(matrix.columns) != list(range(matrix.shape[1])):
        order = list(matrix.columns if labels is None else labels)
        if unmatched := sorted(set(order) ^ set(matrix.columns), key=str):
            raise ValueError(
                f"{name} names other genes: {first_few(unmatched)} are not on both sides. "
                "Pass it as an array to match by position."
            )
        rows = matrix.index if set(matrix.index) == set(order) else matrix.columns
        matrix = matrix.set_axis(rows).loc[order, order]
    dense = matrix.toarray() if sparse.issparse(matrix) else matrix
    values = np.array(dense, dtype=float, order="C", ndmin=1)
    shape = (n_genes or len(values),) * 2
    if values.shape != shape:
        raise ValueError(
            f"{name} must have the shape {shape}, a row and a column per gene; got {values.shape}."
        )
    np.fill_diagonal(values, 0)
    if not np.isfinite(values).all():
        raise ValueError(f"{name} has NaN or infinity. Give every pair a finite value.")
    if np.abs(values - values.T).max() > 1e-6 * np.abs(values).max():
        raise ValueError(f"{name} must be symmetric. Pass its sum with its transpose.")
    return np.maximum(values, values.T)


def check_size(n_samples: int, n_genes: int) -> None:
    """Require enough samples and genes for a network."""
    if n_samples < MIN_SAMPLES:
        raise ValueError(
            f"X has {counted(n_samples, 'sample')} (n_samples={n_samples}), and a network "
            f"needs at least {MIN_SAMPLES}. {_ORIENTATION}"
        )
    if n_genes < 2:
        raise ValueError(
            f"X has {counted(n_genes, 'gene')} (n_features={n_genes}), and a network needs "
            f"at least 2. {_ORIENTATION}"
        )


def constant_columns(values: np.ndarray) -> np.ndarray:
    """Mark the columns that vary by no more than rounding error."""
    low, high = values.min(axis=0), values.max(axis=0)
    return high / 2 - low / 2 <= 2 * np.finfo(float).eps * np.maximum(high, -low)


def _check_finite(values: np.ndarray, names: np.ndarray) -> None:
    if np.isfinite(values).all():
        return
    for test, what, remedy in [
        (
            np.isnan,
            "missing values (NaN)",
            "Drop those genes or samples, or impute (with sklearn.impute.SimpleImputer, say).",
        ),
        (
            np.isinf,
            "infinite values (inf)",
            "If they are logarithms of zero, use log(x + 1); if not, drop those genes or samples.",
        ),
    ]:
        bad = test(values).any(axis=0)
        if bad.any():
            raise ValueError(
                f"X has {what} in {counted(int(bad.sum()), 'gene')}: "
                f"{first_few(names[bad])}. {remedy}"
            )


def _text_columns(X: Any, labels: np.ndarray | None) -> list[Any]:
    """Name the columns that hold text, dates or categories, even if they look numeric."""
    if labels is not None and hasattr(X, "dtypes"):
        return [
            label
            for label, dtype in zip(labels, X.dtypes, strict=True)
            if not is_numeric_dtype(dtype) and (str(dtype) != "object" or _holds_text(X[label]))
        ]
    array = np.asarray(X) if isinstance(X, list | tuple) else X
    if not isinstance(array, np.ndarray) or array.ndim != 2 or array.dtype.kind not in "OSU":
        return []
    cells = np.asarray(X, dtype=object)
    return [index for index, column in enumerate(cells.T) if _holds_text(column)]


def is_numeric_dtype(dtype: Any) -> bool:
    """Tell whether a NumPy, pandas or polars type holds numbers or booleans."""
    if hasattr(dtype, "is_numeric"):
        return dtype.is_numeric() or str(dtype) == "Boolean"
    return dtype.kind in "biufc"


def _holds_text(column: Any) -> bool:
    return any(isinstance(value, str | bytes) for value in column)
