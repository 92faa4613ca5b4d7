"""Match a table of traits to the samples, and tell quantities from categories and identifiers."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from .._extras import require
from .._messages import Message, Wording, counted, first_few
from .._warnings import warn_user
from .covariates import covariate_basis, is_missing, read_covariates
from .dates import are_batches, as_days, why_unreadable
from .names import match_names
from .spellings import warn_of_spellings
from .table import spelt
from .validation import column_labels, constant_columns

#: Text with more distinct numbers than this is a quantity that was read as text.
_MOST_CODES = 10
_GAPS = {"", "NA", "N/A", "n/a", "NaN", "#N/A", "<NA>"}
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_ID_HEADER = re.compile(
    r"(.*[\W_])?(id|barcode|identifier)|(?-i:.*[a-z]I[Dd])|index|unnamed: \d+|number"
    r"|(sample|patient|subject|donor|animal|mouse|mice|row)[\W_]?(id|no\.?|nr|number)?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Trait:
    name: Any
    values: np.ndarray  # (n_samples,): the quantity, or the place among the levels; NaN for a gap
    levels: list[str] | None  # None for a quantity

    @property
    def known(self) -> np.ndarray:
        return ~np.isnan(self.values)

    @property
    def kind(self) -> str:
        if self.levels is None:
            return "numeric"
        return "two-level" if len(self.levels) == 2 else "many-level"

    def terms(self) -> np.ndarray:
        """Return, for the known samples, the quantity or an indicator for each level but one."""
        values = self.values[self.known, None]
        if self.levels is None:
            return values / np.abs(values).max()
        return (values == np.arange(1, len(self.levels))).astype(float)


def read_traits(traits: Any, X: Any, subjects: np.ndarray) -> tuple[list[Trait], dict[Any, str]]:
    """Return the traits that can be tested, and for each other column the reason why not."""
    frame = match_rows(as_frame(traits, "traits"), X, len(subjects), "traits")
    usable = []
    skipped = {}
    for name, column in frame.items():
        trait = read_trait(name, column)
        fault = _fault(trait, subjects)
        if fault and trait.levels and len(trait.levels) > 2:  # each subject may have its own date
            cells = _cells(column)
            trait = _time(name, cells) or trait
            fault = why_unreadable(cells) or _fault(trait, subjects)
        if fault is None:
            usable.append(trait)
        else:
            skipped[name] = fault
    return usable, skipped


def as_frame(table: Any, what: str) -> Any:
    """Return a pandas frame; its index is None-named and counts rows if the table has none."""
    pandas = require("pandas", "tables")
    if table is None or isinstance(table, str) or hasattr(table, "__fspath__"):
        raise ValueError(
            f"{what} must hold a value for each sample; got {table!r}. Pass the table or the "
            "column itself, as in adata.obs['age']."
        )
    labels = column_labels(table)
    if labels is not None and not hasattr(table, "iloc"):  # polars, or Arrow
        table = {label: np.asarray(table[label]) for label in labels}
    frame = pandas.DataFrame(table).infer_objects()
    if not hasattr(table, "iloc") and isinstance(frame.index, pandas.RangeIndex):
        frame.attrs["by_position"] = True
    if not isinstance(table, Mapping) and labels is None and frame.shape[1] == 1:
        frame.columns = [getattr(table, "name", None) or "trait"]
    if frame.columns.has_duplicates:
        repeated = frame.columns[frame.columns.duplicated()].unique()
        raise ValueError(f"{what} has repeated columns: {first_few(repeated)}. Rename them.")
    return frame


def match_rows(table: Any, X: Any, n_samples: int, what: str) -> Any:
    """Put the rows of a pandas table in the order of X, with gaps for samples that it lacks."""
    if not hasattr(X, "iloc") or table.attrs.get("by_position"):
        if len(table) != n_samples:
            raise ValueError(
                f"{what} has {counted(len(table), 'row')}, but X has "
                f"{counted(n_samples, 'sample')}. Give one row per sample, in the order of X, or "
                "make both data frames with the samples' names as their index."
            )
        return table
    if table.index.equals(X.index):
        return table

    labels = [spelt(label) for label in table.index]
    samples = [spelt(sample) for sample in X.index]
    matches = match_names(samples, dict.fromkeys(labels))
    if not matches.found:
        fault = (
            f"No sample of the data is in the index of {what}: the data have "
            f"{first_few(X.index, 3)}, and {what} has {first_few(table.index, 3)}."
        )
        remedy = (
            "Make the samples' names its index with set_index, or pass X.to_numpy() if the order "
            "is already right."
        )
        raise ValueError(Message(fault, Wording(python=remedy)))
    counts = Counter(labels)
    repeated = [label for label in matches.found.values() if counts[label] > 1]
    if repeated:
        raise ValueError(f"{what} has several rows for {first_few(repeated)}. Keep one of each.")
    absent = [sample for sample in samples if sample not in matches.found]
    if absent:
        fault = f"{what} has no row for {counted(len(absent), 'sample')}: {first_few(absent)}."
        warn_user(UserWarning(fault + matches.doubts()))
    row_of = {label: row for row, label in enumerate(labels)}
    rows = [row_of.get(matches.found.get(sample, ""), -1) for sample in samples]
    return table.reset_index(drop=True).reindex(rows).set_axis(X.index)


def in_order_of(X: Any, table: Any, what: str) -> Any:
    """Match covariates or subjects to X by name, where both have names."""
    if not hasattr(table, "iloc") or not hasattr(X, "iloc"):
        return table
    return match_rows(table, X, len(X), what)


def covariate_terms(covariates: Any, X: Any, n_samples: int) -> np.ndarray:
    """Return uncorrelated columns of variance 1 that span the covariates."""
    if covariates is None:
        return np.empty((n_samples, 0))
    covariates = read_covariates(covariates, X, n_samples)
    return np.sqrt(n_samples) * covariate_basis(covariates, n_samples)


def read_trait(name: Any, column: Any) -> Trait:
    """Read a pandas Series. Levels are in a categorical's own order, or else sorted."""
    if column.dtype.kind in "mM":
        days = (column - column.min()) / np.timedelta64(1, "D")
        return _quantity(name, days.to_numpy(dtype=float))
    cells = _cells(column)
    distinct = [cell for cell in dict.fromkeys(cells) if cell is not None]
    known = [cell for cell in cells if cell is not None]
    if len(distinct) > _MOST_CODES and not are_batches(known) and (time := _time(name, cells)):
        return time
    if hasattr(column, "cat"):
        present = set(distinct)
        levels = [level for level in column.cat.categories if level in present]
    elif _are_quantities(distinct):
        return _quantity(name, np.array(cells, dtype=float))
    else:
        levels = sorted(distinct, key=str)
    if len(levels) <= len(cells) / 2:
        warn_of_spellings(name, cells)
    place = {level: code for code, level in enumerate(levels)}
    codes = np.array([place.get(cell, np.nan) for cell in cells], dtype=float)
    return Trait(name, codes, [spelt(level) for level in levels])


def _cells(column: Any) -> list[Any]:
    return [None if _is_gap(cell) else cell for cell in column.tolist()]


def _time(name: Any, cells: list[Any]) -> Trait | None:
    """Read dates as the number of days since the first, or return None for other values."""
    days = as_days(cells)
    return None if days is None else _quantity(name, days - np.nanmin(days))


def _is_gap(cell: Any) -> bool:
    return is_missing(cell) or (isinstance(cell, str) and cell.strip() in _GAPS)


def _are_quantities(distinct: list[Any]) -> bool:
    if any(isinstance(cell, bool | np.bool_) for cell in distinct):
        return False
    if all(isinstance(cell, Real) for cell in distinct):
        return True
    return len(distinct) > _MOST_CODES and all(map(_is_number, distinct))


def _is_number(cell: Any) -> bool:
    return _NUMBER.fullmatch(str(cell).strip()) is not None


def _quantity(name: Any, values: np.ndarray) -> Trait:
    """Take a quantity with only two values, such as 0 and 1, as two levels."""
    distinct = np.unique(values[~np.isnan(values)])
    if len(distinct) and constant_columns(distinct[:, None])[0]:
        distinct = distinct[:1]
    if len(distinct) > 2:
        return Trait(name, values, None)
    codes = np.where(np.isnan(values), np.nan, values == distinct.max(initial=-np.inf))
    return Trait(name, codes, [spelt(value) for value in distinct.tolist()])


def _fault(trait: Trait, subjects: np.ndarray) -> str | None:
    if not trait.known.any():
        return "empty"
    if trait.levels is not None and len(trait.levels) == 1:
        return "the same in every sample"
    words = [level for level in trait.levels or () if not _is_number(level)]
    if words and len(trait.levels or ()) - len(words) > max(_MOST_CODES, len(words)):
        return f"numbers mixed with text, such as {first_few(words, 2)}"
    if _is_identifier(trait, subjects[trait.known]):
        return "an identifier"
    return None


def _is_identifier(trait: Trait, subjects: np.ndarray) -> bool:
    """Tell whether the values do no more than name the samples, or the subjects."""
    values = trait.values[trait.known]
    n_values = len(np.unique(values))
    if n_values <= 2:
        return False
    if trait.levels is None:
        is_whole = bool(np.all(values == np.round(values)))
        return is_whole and _ID_HEADER.fullmatch(str(trait.name).strip()) is not None
    n_pairs = np.unique([values, subjects], axis=1).shape[1]
    if n_values == n_pairs == len(np.unique(subjects)):
        return True
    if n_values > _MOST_CODES:
        return 2 * n_values >= len(values)
    return 2 * n_values > len(values) + 2
