"""Convert a user's array, data frame or AnnData to a `Table`, and a `Table` to an AnnData."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.utils import check_array

from .._core.columns import column_sums
from .._extras import require
from .._messages import counted, first_few
from .table import Table, aliases_of, anndata_matrix, as_names, is_anndata, load
from .validation import check_columns, column_labels, gene_names, sample_names


def names_of(X: Any) -> Table:
    """Return a table without values: the names of ``X``, and its samples' annotations."""
    if is_anndata(X):
        info = dict(getattr(X, "obs", {}).items())
        return Table(None, as_names(X.obs_names), as_names(X.var_names), aliases_of(X), info)
    if hasattr(type(X), "columns"):  # a lazy frame does not know its rows
        X = load(X)
    n_samples, n_genes = np.shape(X)
    return Table(None, sample_names(X, n_samples), gene_names(X, n_genes))


def as_table(X: Any) -> Table:
    """Check ``X``. Names may repeat, values may be missing, and sparse ones stay sparse."""
    if is_anndata(X):
        matrix = anndata_matrix(X)
    else:
        X = matrix = load(X)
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
    if sparse.issparse(values) and not values.has_canonical_format:
        values = values.tocoo().tocsr()  # sums repeated entries
    is_labelled = is_anndata(X) or labels is not None
    return replace(names_of(X if is_labelled else values), values=values)


def refuse_infinite(table: Table) -> None:
    stored = table.values.data if sparse.issparse(table.values) else table.values
    if not np.isinf(stored).any():
        return
    genes = table.genes[column_sums(table.values, lambda values, _: np.isinf(values)) > 0]
    raise ValueError(
        f"The data have infinite values (inf) in {counted(len(genes), 'gene')}: "
        f"{first_few(genes)}. If they are logarithms of zero, use log(x + 1); if not, drop "
        "those genes or samples."
    )


def new_anndata(table: Table) -> Any:
    """Return an AnnData whose ``var`` has the genes' other names, and ``obs`` the samples' info."""
    pd = require("pandas", "io")
    info = {}
    for header, column in table.sample_info.items():
        info[header] = getattr(column, "array", column)  # a Series must not be aligned by name
    obs = pd.DataFrame(info, index=list(table.samples))
    var = pd.DataFrame(table.aliases, index=list(table.genes))
    return anndata_with_names(table.values, obs, var)


def anndata_with_names(values: Any, obs: Any, var: Any) -> Any:
    """Return an AnnData whose names may be repeated, as we merge or refuse those later.

    The constructor would advise numbering them, so the names are assigned afterwards.
    """
    numbered_obs = obs.set_axis(np.arange(len(obs)).astype(str))
    numbered_var = var.set_axis(np.arange(len(var)).astype(str))
    data = require("anndata", "io").AnnData(values, numbered_obs.copy(), numbered_var.copy())
    data.obs.index = obs.index
    data.var.index = var.index
    return data
