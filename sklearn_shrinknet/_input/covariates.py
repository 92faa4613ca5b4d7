"""Encode covariates, and project them out of the expression values."""

import re
import warnings
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from numbers import Real
from typing import Any

import numpy as np
from scipy import sparse

from .._messages import counted, first_few
from .validation import MIN_SAMPLES, column_labels, constant_columns, is_numeric_dtype

#: Directions of the scaled design that are this much weaker than its first are redundant.
_REDUNDANT = 1e-7

_NUMBER = re.compile(r"-?\d+(\.\d*)?")
#: Text with more different numbers than this is likely a quantity, and no set of batches.
_MOST_NUMBERED_CATEGORIES = 10

#: What may differ between two spellings of one category, besides the case.
_SPELLING = re.compile(
    r"""
    [\s_]+                   # spaces and underscores
    | (?<=\w)-(?=[^\W\d])    # a hyphen before a letter
    | (?<![\d.])0+(?=\d)     # zeros before a number
    | \.0+$                  # and after it
    """,
    re.VERBOSE,
)


@dataclass(frozen=True)
class Adjustment:
    """The regression of every gene on the covariates, as learnt in training."""

    categories: dict[Any, list[Any] | None]  # by column; None for a numeric one
    centre: np.ndarray  # (n_terms,)
    to_basis: np.ndarray  # (n_terms, rank)
    effects: np.ndarray  # (rank, n_genes)
    named: bool

    @property
    def rank(self) -> int:
        return len(self.effects)

    def predict(self, covariates: Any, X: Any, n_samples: int) -> np.ndarray:
        """Return what the covariates of new samples add to each gene's mean."""
        columns = _read_columns(covariates, X, n_samples)
        by_name = self.named and column_labels(covariates) is not None
        if by_name:
            same_columns = set(columns) == set(self.categories)
        else:
            same_columns = len(columns) == len(self.categories)
        if not same_columns:
            raise ValueError(
                f"The covariates have the columns {first_few(columns)}, but the fit used "
                f"{first_few(self.categories)}. Pass the same columns."
            )
        if not by_name:
            columns = dict(zip(self.categories, columns.values(), strict=True))
        design = _design(columns, self.categories)
        return (design - self.centre) @ self.to_basis @ self.effects


def project_out(centred: np.ndarray, covariates: Any, X: Any) -> tuple[np.ndarray, Adjustment]:
    """Return the residuals of ``centred``, the centred ``X``, and the adjustment."""
    n_samples = len(centred)
    columns = _read_columns(covariates, X, n_samples)
    categories = {name: _levels(values) for name, values in columns.items()}
    for name, levels in categories.items():
        rank = 0 if levels is None else len(levels) - 1
        _check_freedom(n_samples, rank, [name])

    design = _design(columns, categories)
    centre = design.mean(axis=0)
    spread = np.abs(design - centre).max(axis=0)
    spread[constant_columns(design)] = np.inf  # which scales them to 0
    basis, strength, directions = np.linalg.svd((design - centre) / spread, full_matrices=False)
    kept = strength > _REDUNDANT * strength[0]
    _check_freedom(n_samples, int(kept.sum()), list(columns))

    effects = basis[:, kept].T @ centred
    residuals = centred - basis[:, kept] @ effects
    to_basis = directions[kept].T / strength[kept] / spread[:, None]
    named = column_labels(covariates) is not None
    return residuals, Adjustment(categories, centre, to_basis, effects, named)


def _levels(values: np.ndarray) -> list[Any] | None:
    """List a column's categories in the order in which they appear; None if it is numeric."""
    if values.dtype != object:
        return None
    return list(dict.fromkeys(values))


def _check_freedom(n_samples: int, rank: int, names: list[Any]) -> None:
    if n_samples - rank < MIN_SAMPLES:
        raise ValueError(
            f"The covariates {first_few(names)} use {rank} degrees of freedom, which leaves "
            f"{n_samples - rank} of the {n_samples} samples; a network needs {MIN_SAMPLES}. "
            "Use fewer covariates, or merge rare categories (a column of sample names "
            "is no covariate)."
        )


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


def _read_columns(covariates: Any, X: Any, n_samples: int) -> dict[Any, np.ndarray]:
    """Split covariates into columns: floats if numeric, objects if categorical."""
    check_rows(covariates, X, n_samples)
    columns = _split_columns(covariates, n_samples)
    if not columns:
        raise ValueError("The covariates have no columns. Pass None to adjust for nothing.")
    return {name: _read_column(name, column) for name, column in columns.items()}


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
            f"{first_few(missing)} counted from 0. Drop those samples, or impute the values."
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


def warn_of_spellings(name: Any, cells: list[Any]) -> None:
    """Warn of categories that differ only in case or spacing. ``Aa`` and ``AA`` may be meant."""
    spellings = defaultdict(list)
    for level in dict.fromkeys(cell for cell in cells if isinstance(cell, str)):
        plain = _SPELLING.sub("", level.casefold())
        spellings[plain].append(level)
    alike = [levels for levels in spellings.values() if len(levels) > 1]
    if alike:
        warnings.warn(
            f"{first_few(alike[0])} are taken as different categories of {first_few([name])}. "
            "If they are one, spell them alike.",
            stacklevel=2,
        )


def is_missing(cell: Any) -> bool:
    if isinstance(cell, Real):
        return not np.isfinite(float(cell))
    if cell is None or type(cell).__name__ in ("NAType", "NaTType"):
        return True
    return str(cell) == "nan"  # as NumPy writes NaN in an array of text


def _design(columns: dict[Any, np.ndarray], categories: dict[Any, list[Any] | None]) -> np.ndarray:
    """Put the numeric columns beside an indicator for each category."""
    terms = []
    for name, levels in categories.items():
        if levels is None:
            terms.append(_numeric_term(name, columns[name]))
        else:
            terms.append(_indicators(name, columns[name], levels))
    return np.hstack(terms, dtype=float)


def _numeric_term(name: Any, values: np.ndarray) -> np.ndarray:
    if values.dtype == object:
        raise ValueError(
            f"Covariate {first_few([name])} was numeric in the fit, and is "
            "categorical here. Pass it as numbers."
        )
    return values[:, None]


def _indicators(name: Any, values: np.ndarray, levels: list[Any]) -> np.ndarray:
    """Return a column for each level, which marks the samples that have it."""
    code_of = {level: code for code, level in enumerate(levels)}
    unseen = [value for value in dict.fromkeys(values) if value not in code_of]
    if unseen:
        raise ValueError(
            f"Covariate {first_few([name])} has categories that the fit did not see: "
            f"{first_few(unseen)}. Fit on samples of every category (stratify the "
            "folds), or leave these samples out."
        )
    codes = np.array([code_of[value] for value in values])
    return codes[:, None] == np.arange(len(levels))
