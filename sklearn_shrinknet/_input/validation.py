"""Turn a user's expression matrix into clean floats, or say what is wrong with it."""

from collections import Counter
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.base import BaseEstimator
from sklearn.utils import _safe_indexing, check_array  # both are public
from sklearn.utils.validation import validate_data

from .._extras import require
from .._messages import Message, Wording, counted, first_few
from .memory import check_dense
from .table import as_names, load

MIN_SAMPLES = 3

X_HAS = Wording(python="X has", command="The data have")
_ORIENTATION = "Samples belong in rows and genes in columns."


def column_labels(table: Any) -> np.ndarray | None:
    """Return a frame's column labels, integers included; None for an array."""
    columns = getattr(table, "columns", None)
    if columns is None:
        return None
    if hasattr(type(table), "column_names"):  # an Arrow table, whose `columns` are the values
        columns = table.column_names
    labels = list(columns)
    if all(isinstance(label, int | np.integer) for label in labels):
        return np.array(labels, dtype=np.int64)
    return np.fromiter(labels, dtype=object, count=len(labels))


def gene_names(X: Any, n_genes: int) -> np.ndarray:
    """Return the column labels of ``X``, or the indices if it has none."""
    labels = column_labels(X)
    return np.arange(n_genes) if labels is None else labels


def feature_names(X: Any) -> np.ndarray | None:
    """Return scikit-learn's ``feature_names_in_``: a frame's labels, if they are all text."""
    probe = BaseEstimator()
    validate_data(probe, X, skip_check_array=True)
    return getattr(probe, "feature_names_in_", None)


def sample_names(X: Any, n_samples: int) -> np.ndarray:
    """Return the row labels of ``X``, or the indices if it has none."""
    return as_names(X.index) if hasattr(X, "iloc") else np.arange(n_samples)


def rows_of(table: Any, rows: np.ndarray) -> Any:
    """Take rows of an array, a list, a sparse matrix or a data frame. None stays None."""
    if table is None:
        return None
    if sparse.issparse(table):
        return table.tocsr()[rows]
    if hasattr(type(table), "column_names"):  # an Arrow table
        return table.take(rows)
    return _safe_indexing(table, rows)


def check_columns(X: Any, labels: np.ndarray | None, *, only_names: bool = False) -> None:
    """Require distinct labels, and columns of numbers."""
    if labels is not None:
        repeated = [name for name, count in Counter(labels).items() if count > 1]
        if repeated:
            fault = f"repeated gene names: {first_few(repeated)}."
            remedy = "Rename these columns, or merge them (by their mean, say)."
            raise ValueError(Message(X_HAS, fault, remedy))
    if only_names:
        return
    text = _text_columns(X, labels)
    if text:
        fault = (
            f"{counted(len(text), 'column')} of text or other values that are not numbers: "
            f"{first_few(text)}."
        )
        remedy = (
            "Drop annotations, or pass them as covariates; convert columns that hold expression "
            "values."
        )
        raise ValueError(Message(X_HAS, fault, remedy))


def as_floats(
    X: Any,
    estimator: BaseEstimator | None = None,
    *,
    names: np.ndarray | None = None,
    allow_nan: bool = False,
) -> np.ndarray:
    """Return ``X`` as a dense, finite array. It may share memory with ``X``.

    If a fitted ``estimator`` is given, ``X`` must have its features. ``names`` are for the
    messages, where ``X`` has lost them.
    """
    check_columns(X, column_labels(X))
    X = load(X)
    options = {"accept_sparse": "csr", "dtype": np.float64, "ensure_all_finite": False}
    if estimator is None:
        values = check_array(X, **options)
    else:
        values = validate_data(estimator, X, reset=False, **options)
    if sparse.issparse(values):
        check_dense(*values.shape)
        values = values.toarray()
    checked = np.where(np.isnan(values), 0, values) if allow_nan else values
    _check_finite(checked, gene_names(X, values.shape[1]) if names is None else names)
    return values


def as_symmetric(
    matrix: Any, name: str, n_genes: int | None = None, labels: np.ndarray | None = None
) -> np.ndarray:
    """Return a copy of a genes × genes matrix, exactly symmetric, with a zero diagonal.

    A pandas frame that names its genes is put in the order of ``labels``.
    """
    if hasattr(matrix, "loc") and list(matrix.columns) != list(range(matrix.shape[1])):
        matrix = _in_order(matrix, name, labels)
    if sparse.issparse(matrix):
        matrix = matrix.toarray()
    values = np.array(matrix, dtype=float, order="C", ndmin=1)
    size = n_genes or len(values)
    shape = (size, size)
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


def _in_order(frame: Any, name: str, labels: np.ndarray | None) -> Any:
    """Put the rows and columns of a genes × genes frame in the order of ``labels``."""
    order = list(frame.columns if labels is None else labels)
    unmatched = sorted(set(order) ^ set(frame.columns), key=str)
    if unmatched:
        raise ValueError(
            f"{name} names other genes: {first_few(unmatched)} are not on both sides. "
            "Pass it as an array to match by position."
        )
    if set(frame.index) != set(order):  # only the columns are named
        frame = frame.set_axis(frame.columns)
    return frame.loc[order, order]


def check_size(n_samples: int, n_genes: int) -> None:
    """Require enough samples and genes for a network."""
    # scikit-learn's estimator checks look for the words in brackets.
    if n_samples < MIN_SAMPLES:
        count = counted(n_samples, "sample") + Wording(python=f" (n_samples={n_samples})")
        need = f"and a network needs at least {MIN_SAMPLES}."
        raise ValueError(Message(X_HAS, count + ",", need, _ORIENTATION))
    if n_genes < 2:
        count = counted(n_genes, "gene") + Wording(python=f" (n_features={n_genes})")
        need = "and a network needs at least 2."
        raise ValueError(Message(X_HAS, count + ",", need, _ORIENTATION))


def constant_columns(values: np.ndarray) -> np.ndarray:
    """Mark the columns that vary by no more than rounding error."""
    low = values.min(axis=0)
    high = values.max(axis=0)
    half_range = high / 2 - low / 2  # the whole range could overflow
    magnitude = np.maximum(high, -low)
    return half_range <= 2 * np.finfo(float).eps * magnitude


def _check_finite(values: np.ndarray, names: np.ndarray) -> None:
    if np.isfinite(values).all():
        return
    _refuse_cells(
        np.isnan(values),
        names,
        "missing values (NaN)",
        "Drop those genes or samples, or impute (with preprocessing.GraphImputer, or "
        "sklearn.impute.SimpleImputer).",
    )
    _refuse_cells(
        np.isinf(values),
        names,
        "infinite values (inf)",
        "If they are logarithms of zero, use log(x + 1); if not, drop those genes or samples.",
    )


def _refuse_cells(faulty: np.ndarray, names: np.ndarray, fault: str, remedy: str) -> None:
    genes = names[faulty.any(axis=0)]
    if len(genes):
        place = f"in {counted(len(genes), 'gene')}: {first_few(genes)}."
        raise ValueError(Message(X_HAS, fault, place, remedy))


def _text_columns(X: Any, labels: np.ndarray | None) -> list[Any]:
    """Name the columns that hold text, dates or categories, even if they look numeric."""
    if hasattr(type(X), "column_names"):  # an Arrow table
        types = require("pyarrow", "io").types
        kinds = (types.is_integer, types.is_floating, types.is_boolean, types.is_decimal)
        return [field.name for field in X.schema if not any(kind(field.type) for kind in kinds)]
    if labels is not None and hasattr(X, "dtypes"):
        return _text_columns_of_frame(X, labels)
    array = np.asarray(X) if isinstance(X, list | tuple) else X
    if not isinstance(array, np.ndarray) or array.ndim != 2 or array.dtype.kind not in "OSU":
        return []
    cells = np.asarray(X, dtype=object)
    return [index for index, column in enumerate(cells.T) if _holds_text(column)]


def _text_columns_of_frame(frame: Any, labels: np.ndarray) -> list[Any]:
    text = []
    for label, dtype in zip(labels, frame.dtypes, strict=True):
        if is_numeric_dtype(dtype):
            continue
        if str(dtype) == "object" and not _holds_text(frame[label]):  # numbers, as objects
            continue
        text.append(label)
    return text


def is_numeric_dtype(dtype: Any) -> bool:
    """Tell whether a NumPy, pandas or polars type holds numbers or booleans."""
    if hasattr(dtype, "is_numeric"):
        return dtype.is_numeric() or str(dtype) == "Boolean"
    return dtype.kind in "biufc"


def _holds_text(column: Any) -> bool:
    return any(isinstance(value, str | bytes) for value in column)
