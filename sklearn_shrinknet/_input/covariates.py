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
        if len(columns) != len(self.categories) or (
            by_name and set(columns) != set(self.categories)
        ):
            raise ValueError(
                f"The covariates have the columns {first_few(columns)}, but the fit used "
                f"{first_few(self.categories)}. Pass the same columns."
            )
        if not by_name:
            columns = dict(zip(self.categories, columns.values(), strict=True))
        return (_design(columns, self.categories) - self.centre) @ self.to_basis @ self.effects


def project_out(centred: np.ndarray, covariates: Any, X: Any) -> tuple[np.ndarray, Adjustment]:
    """Return the residuals of ``centred``, the centred ``X``, and the adjustment."""
    n = len(centred)
    columns = _read_columns(covariates, X, n)
    categories = {
        name: list(dict.fromkeys(values)) if values.dtype == object else None
        for name, values in columns.items()
    }
    for name, levels in categories.items():
        _check_freedom(n, 0 if levels is None else len(levels) - 1, [name])
    design = _design(columns, categories)
    centre = design.mean(axis=0)
    spread = np.where(constant_columns(design), np.inf, np.abs(design - centre).max(axis=0))
    basis, strength, directions = np.linalg.svd((design - centre) / spread, full_matrices=False)
    kept = strength > _REDUNDANT * strength[0]
    _check_freedom(n, int(kept.sum()), list(columns))
    effects = basis[:, kept].T @ centred
    to_basis = directions[kept].T / strength[kept] / spread[:, None]
    named = column_labels(covariates) is not None
    residuals = centred - basis[:, kept] @ effects
    return residuals, Adjustment(categories, centre, to_basis, effects, named)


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
    length = (
        covariates.shape[0] if getattr(covariates, "shape", ()) else len(np.atleast_1d(covariates))
    )
    if length != n_samples:
        raise ValueError(
            f"The covariates have {counted(length, 'row')}, but X has "
            f"{counted(n_samples, 'sample')}. Give one row per sample, in the order of X."
        )
    ours, theirs = getattr(X, "index", None), getattr(covariates, "index", None)
    if hasattr(ours, "equals") and hasattr(theirs, "equals"):
        differing = [(a, b) for a, b in zip(ours, theirs, strict=True) if a != b]  # type: ignore[arg-type]
        if differing:
            raise ValueError(
                "The row labels of X and of the covariates disagree: "
                f"{first_few(differing, 3)}. Align them with covariates.loc[X.index], or "
                "pass covariates.to_numpy() if the order is already right."
            )


def _read_columns(covariates: Any, X: Any, n_samples: int) -> dict[Any, np.ndarray]:
    """Split covariates into columns: floats if numeric, objects if categorical."""
    check_rows(covariates, X, n_samples)
    labels = column_labels(covariates)
    raw: dict[Any, Any]
    if labels is not None:
        if len(set(labels)) < len(labels):  # by position, so that none is lost
            raw = {(label, i): covariates.iloc[:, i] for i, label in enumerate(labels)}
        else:
            raw = {label: covariates[label] for label in labels}
    elif getattr(covariates, "dtype", None) is not None and len(covariates.shape) == 1:
        raw = {getattr(covariates, "name", None) or 0: covariates}
    else:
        dense = covariates.toarray() if sparse.issparse(covariates) else covariates
        table = dense if isinstance(dense, np.ndarray) else np.array(dense, dtype=object)
        if table.ndim > 2:
            raise ValueError(f"The covariates must have 1 or 2 dimensions; got {table.ndim}.")
        raw = dict(enumerate(table.reshape(n_samples, -1).T))
    if not raw:
        raise ValueError("The covariates have no columns. Pass None to adjust for nothing.")
    return {name: _read_column(name, column) for name, column in raw.items()}


def _read_column(name: Any, column: Any) -> np.ndarray:
    if getattr(column.dtype, "kind", "") == "m":
        column = column / np.timedelta64(1, "D")
    cells = column.tolist() if hasattr(column, "tolist") else column.to_list()
    cells = [cell / timedelta(1) if isinstance(cell, timedelta) else cell for cell in cells]
    missing = [row for row, cell in enumerate(cells) if is_missing(cell)]
    if missing:
        raise ValueError(
            f"Covariate {first_few([name])} has missing (NaN) or infinite values, in rows "
            f"{first_few(missing)} counted from 0. Drop those samples, or impute the values."
        )
    if is_numeric_dtype(column.dtype) or str(column.dtype).startswith("Duration"):
        return np.array(cells, dtype=float)
    numbers = [isinstance(cell, Real) for cell in cells]
    if str(column.dtype) == "object" and any(numbers):
        if all(numbers):
            return np.array(cells, dtype=float)
        words = dict.fromkeys(cell for cell in cells if not isinstance(cell, Real))
        raise ValueError(
            f"Covariate {first_few([name])} mixes numbers with text: {first_few(words)}. "
            "Correct those cells, or make the whole column categorical."
        )
    levels = set(cells)
    if len(levels) > 10 and all(isinstance(x, str) and _NUMBER.fullmatch(x) for x in levels):
        warnings.warn(
            f"Covariate {first_few([name])} holds numbers as text, and is taken as {len(levels)} "
            "categories. If it is a quantity, pass a data frame with a numeric column.",
            stacklevel=2,
        )
    warn_of_spellings(name, cells)
    return np.fromiter(cells, dtype=object, count=len(cells))


def warn_of_spellings(name: Any, cells: list[Any]) -> None:
    """Warn of categories that differ only in case or spacing. ``Aa`` and ``AA`` may be meant."""
    spellings = defaultdict(list)
    for level in dict.fromkeys(cell for cell in cells if isinstance(cell, str)):
        plain = re.sub(r"[\s_]+|(?<=\w)-(?=[^\W\d])|(?<![\d.])0+(?=\d)|\.0+$", "", level.casefold())
        spellings[plain].append(level)
    if alike := next((levels for levels in spellings.values() if len(levels) > 1), None):
        warnings.warn(
            f"{first_few(alike)} are taken as different categories of {first_few([name])}. If they "
            "are one, spell them alike.",
            stacklevel=2,
        )


def is_missing(cell: Any) -> bool:
    if isinstance(cell, Real):
        return not np.isfinite(float(cell))
    # NumPy writes NaN as "nan" in an array of text.
    return cell is None or str(cell) == "nan" or type(cell).__name__ in ("NAType", "NaTType")


def _design(columns: dict[Any, np.ndarray], categories: dict[Any, list[Any] | None]) -> np.ndarray:
    """Put the numeric columns beside an indicator for each category."""
    terms = []
    for name, levels in categories.items():
        values = columns[name]
        if levels is None:
            if values.dtype == object:
                raise ValueError(
                    f"Covariate {first_few([name])} was numeric in the fit, and is "
                    "categorical here. Pass it as numbers."
                )
            terms.append(values[:, None])
            continue
        codes = {level: code for code, level in enumerate(levels)}
        if unseen := [value for value in dict.fromkeys(values) if value not in codes]:
            raise ValueError(
                f"Covariate {first_few([name])} has categories that the fit did not see: "
                f"{first_few(unseen)}. Fit on samples of every category (stratify the "
                "folds), or leave these samples out."
            )
        terms.append(np.array([codes[v] for v in values])[:, None] == np.arange(len(levels)))
    return np.hstack(terms, dtype=float)
