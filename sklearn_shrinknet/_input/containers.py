"""From whatever holds a user's expression values to a `Table`, and back."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from sklearn.utils import check_array

from .._extras import require
from .table import Table, aliases_of, anndata_matrix, as_names, is_anndata
from .validation import check_columns, column_labels, gene_names, sample_names


def names_of(X: Any) -> Table:
    """Return a table without values: the names of ``X``, and what it says of its samples."""
    if is_anndata(X):
        info = dict(getattr(X, "obs", {}).items())
        return Table(None, as_names(X.obs_names), as_names(X.var_names), aliases_of(X), info)
    n_samples, n_genes = np.shape(X)
    return Table(None, sample_names(X, n_samples), gene_names(X, n_genes))


def as_table(X: Any) -> Table:
    """Check ``X``. Names may repeat, values may be missing, and sparse ones stay sparse."""
    if is_anndata(X):
        matrix = anndata_matrix(X)
    else:
        matrix = X
        labels = column_labels(X)
        if labels is None or len(set(labels)) == len(labels):
            check_columns(X, labels)
        else:
            matrix = np.asarray(X)  # scikit-learn refuses a frame whose names repeat
    values = check_array(
        matrix,
        accept_sparse=("csr", "csc"),
        dtype="numeric",
        ensure_all_finite=False,
        ensure_min_samples=0,
        ensure_min_features=0,
    )
    names = names_of(X)
    return Table(values, names.samples, names.genes, names.aliases, names.sample_info)


def new_anndata(table: Table) -> Any:
    """Return an AnnData whose ``var`` has the genes' other names, and ``obs`` the samples' info."""
    pd = require("pandas", "io")
    info = {}
    for header, column in table.sample_info.items():
        info[header] = getattr(column, "array", column)  # a Series must not be aligned by name
    obs = pd.DataFrame(info, index=list(table.samples))
    var = pd.DataFrame(table.aliases, index=list(table.genes))
    with repeated_names_allowed():
        return require("anndata", "io").AnnData(table.values, obs, var)


@contextmanager
def repeated_names_allowed() -> Iterator[None]:
    """Silence AnnData's advice to number repeated names: we merge them, or refuse them."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "(Variable|Observation) names are not unique")
        yield
