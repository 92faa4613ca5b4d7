"""The arguments of ``fit``, read once, in a form of which subsets can be taken."""

from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import sparse
from sklearn.base import BaseEstimator
from sklearn.utils import check_array

from .._extras import require
from .._messages import Message, counted, first_few
from .covariates import Covariates, read_covariates
from .gaps import Gaps, recorded_gaps
from .subjects import read_subjects
from .table import aliases_of, unwrap
from .validation import (
    X_HAS,
    as_floats,
    check_columns,
    column_labels,
    feature_names,
    gene_names,
    rows_of,
    sample_names,
)

#: The sizes that a gene's largest value may have.
_VALUE_RANGE = (1e-100, 1e100)


@dataclass(frozen=True)
class Genes:
    names: np.ndarray
    aliases: dict[str, np.ndarray]  # other names for them
    columns: np.ndarray  # their places in the user's X

    def take(self, places: np.ndarray) -> "Genes":
        aliases = {header: names[places] for header, names in self.aliases.items()}
        return Genes(self.names[places], aliases, self.columns[places])

    def places_of(self, columns: np.ndarray) -> np.ndarray:
        """Find some columns of the user's X among these genes; −1 for one that is absent."""
        places = np.full(max(self.columns.max(initial=0), columns.max(initial=0)) + 1, -1)
        places[self.columns] = np.arange(len(self.columns))
        return places[columns]


class Features(NamedTuple):
    """The columns of the user's X, before any step of a pipeline."""

    count: int  # type: ignore[assignment]
    names: np.ndarray | None  # for ``feature_names_in_``
    labels: np.ndarray | None  # of any type; None if the genes have mere column numbers

    @property
    def labelled(self) -> bool:
        return self.labels is not None


@dataclass(frozen=True)
class Dataset:
    #: The user's table, which the steps of a pipeline may need; an array of floats once checked.
    values: Any
    is_checked: bool
    samples: np.ndarray  # their names
    genes: Genes
    #: The genes before `take_genes` left any out. A prior network refers to these.
    panel: Genes
    features: Features
    y: Any  # for the steps of a pipeline
    covariates: Covariates | None
    subjects: np.ndarray | None  # numbered from 0
    #: The fitted steps of a pipeline that made these values.
    steps: tuple[Any, ...] = ()
    #: What was imputed, before ``fit`` or by those steps.
    gaps: Gaps | None = None

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.samples), len(self.genes.names)

    @property
    def subject_codes(self) -> np.ndarray:
        """The subjects; if none were given, each sample is its own."""
        return np.arange(len(self.samples)) if self.subjects is None else self.subjects

    @property
    def imputed(self) -> np.ndarray | None:
        """A mask of the imputed values of these genes; None if none is known."""
        if self.gaps is None or self.gaps.cells is None:
            return None
        cells = self.gaps.cells[:, self.genes.columns]
        return cells if cells.any() else None

    @property
    def is_imputed_from_network(self) -> bool:
        return self.gaps is not None and self.gaps.from_network

    def checked(self) -> Self:
        """Turn the values into a dense array of finite floats, or say what is wrong with them."""
        if self.is_checked:
            return self
        values = as_floats(self.values, names=self.genes.names)
        magnitude = np.maximum(values.max(axis=0), -values.min(axis=0))
        nonzero = magnitude > 0
        names = self.genes.names[nonzero]
        check_range(names, magnitude[nonzero], _VALUE_RANGE, "values", "Rescale them.")
        return replace(self, values=values, is_checked=True)

    def take_samples(self, rows: np.ndarray) -> Self:
        subjects = self.subjects
        if subjects is not None:
            subjects = np.unique(subjects[rows], return_inverse=True)[1]
        return replace(
            self,
            values=rows_of(self.values, rows),
            samples=self.samples[rows],
            y=None if self.is_checked else rows_of(self.y, rows),
            covariates=None if self.covariates is None else self.covariates.take(rows),
            subjects=subjects,
            gaps=None if self.gaps is None else self.gaps.take_samples(rows),
        )

    def take_genes(self, places: np.ndarray) -> Self:
        """Keep some genes of checked values."""
        assert self.is_checked
        if np.array_equal(places, np.arange(self.shape[1])):
            return self
        return replace(self, values=self.values[:, places], genes=self.genes.take(places))

    def table(self) -> Any:
        """Return the values with their genes' names, for a public method of an estimator."""
        if not self.features.labelled or column_labels(self.values) is not None:
            return self.values
        values = self.values.toarray() if sparse.issparse(self.values) else self.values
        return require("pandas", "tables").DataFrame(values, self.samples, self.genes.names)

    def __sizeof__(self) -> int:
        # joblib's Dask backend sends an argument to the cluster only once if it is large.
        return 8 * self.shape[0] * self.shape[1]


def read_dataset(
    X: Any,
    estimator: BaseEstimator | None = None,
    *,
    y: Any = None,
    covariates: Any = None,
    subjects: Any = None,
) -> Dataset:
    """Check all but the values themselves. The ``estimator`` is named in scikit-learn's errors."""
    aliases = aliases_of(X)
    gaps = recorded_gaps(X)
    X = _two_dimensional(unwrap(X), estimator)
    n_samples, n_genes = X.shape
    labels = column_labels(X)
    check_columns(X, labels, only_names=True)
    genes = Genes(gene_names(X, n_genes), aliases, np.arange(n_genes))
    return Dataset(
        values=X,
        is_checked=False,
        samples=sample_names(X, n_samples),
        genes=genes,
        panel=genes,
        features=Features(n_genes, feature_names(X), labels),
        y=y,
        covariates=None if covariates is None else read_covariates(covariates, X, n_samples),
        subjects=None if subjects is None else read_subjects(subjects, X, n_samples),
        gaps=gaps,
    )


def stated_shape(X: Any) -> tuple[int, int]:
    """Return the shape of a table without loading it, or zeros if that cannot be done."""
    shape: Any = getattr(X, "shape", ())
    if len(shape) == 2 and all(isinstance(size, Integral) for size in shape):
        return shape[0], shape[1]
    return 0, 0


def _two_dimensional(X: Any, estimator: BaseEstimator | None) -> Any:
    if isinstance(X, list | tuple):
        holds_text = np.asarray(X).dtype.kind in "SU"
        X = np.array(X, dtype=object if holds_text else None)
    if len(getattr(X, "shape", ())) != 2 or 0 in X.shape:
        # This converts what only acts as an array, and refuses the rest in the usual words.
        return check_array(X, accept_sparse=True, ensure_all_finite=False, estimator=estimator)
    return X.tocsr() if sparse.issparse(X) else X


def check_range(
    names: np.ndarray, sizes: np.ndarray, limits: tuple[float, float], what: str, remedy: str
) -> None:
    low, high = limits
    outside = (sizes < low) | (sizes > high)
    refuse_genes(names[outside], f"{what} outside {low:g} to {high:g} in size", remedy)


def refuse_genes(names: np.ndarray, fault: str, remedy: str) -> None:
    if len(names):
        genes = f"{counted(len(names), 'gene')} with {fault}: {first_few(names)}."
        raise ValueError(Message(X_HAS, genes, remedy))
