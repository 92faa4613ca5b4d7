"""Return transformed values in the user's kind of container, with all its annotations."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._extras import require
from .._input.containers import anndata_with_names, names_of
from .._input.table import Table, in_memory, is_anndata, is_dask

#: The row numbers are kept in ``sample_info`` under this header, as names may be repeated.
_ROW = "\0row"


def with_row_numbers(table: Table) -> Table:
    rows = np.arange(len(table.samples))
    return replace(table, sample_info=table.sample_info | {_ROW: rows})


def in_container_of(X: Any, table: Table) -> Any:
    """Return ``table``, which was made from ``X``, as an AnnData or a data frame."""
    rows = table.sample_info[_ROW]
    columns = _columns_in(names_of(X), table)
    if is_anndata(X):
        return _prepared_anndata(X, table.values, rows, columns)
    pd = require("pandas", "tables")
    if not hasattr(X, "iloc"):
        return pd.DataFrame(table.values, table.samples, table.genes, copy=False)
    frame = pd.DataFrame(table.values, X.index[rows], X.columns[columns], copy=False)
    frame.attrs = dict(X.attrs)
    return frame


def _columns_in(whole: Table, part: Table) -> np.ndarray:
    """Find the genes of ``part``. Their other names tell apart those that share a name."""
    column_of: dict[tuple[Any, ...], int] = {}
    for column, names in enumerate(_all_names(whole)):
        column_of.setdefault(names, column)
    return np.array([column_of[names] for names in _all_names(part)])


def _all_names(table: Table) -> list[tuple[Any, ...]]:
    return list(zip(table.genes, *table.aliases.values(), strict=True))


def _prepared_anndata(X: Any, values: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> Any:
    part = X[rows, columns]
    prepared = anndata_with_names(values, part.obs, part.var)
    prepared.uns = dict(X.uns)
    prepared.obsm = dict(part.obsm)
    return prepared


def anndata_like(source: Any, table: Table) -> Any:
    """Return a new AnnData with ``table`` as its ``X``, and all else from ``source``.

    The frames and dicts are copies, so adding to the result leaves ``source`` as it was. The
    matrices are shared, unless they lose genes. ``raw`` keeps all its genes, as in scanpy.
    """
    anndata = require("anndata", "io")
    if not isinstance(source, anndata.AnnData):
        source = _from_raw(source)

    var = in_memory(source.var)
    layers = _matrices(source, "layers")
    varm = _matrices(source, "varm")
    varp = _matrices(source, "varp")
    if len(table.genes) < source.n_vars:
        kept = source.var_names.get_indexer(table.genes)
        var = var.iloc[kept]
        layers = {name: matrix[:, kept] for name, matrix in layers.items()}
        varm = {name: _rows(matrix, kept) for name, matrix in varm.items()}
        varp = {name: matrix[kept][:, kept] for name, matrix in varp.items()}

    return anndata.AnnData(
        X=table.values,
        obs=in_memory(source.obs).copy(),
        var=var.copy(),
        uns=_copy_dicts(source.uns),
        obsm=_matrices(source, "obsm"),
        obsp=_matrices(source, "obsp"),
        varm=varm,
        varp=varp,
        layers=layers,
        raw=_raw_parts(source.raw),
    )


def _from_raw(raw: Any) -> Any:
    """Return ``adata.raw`` as an AnnData, which has the samples' annotations too."""
    if not hasattr(raw.X, "copy"):  # it is in a file, and slicing reads it
        raw = raw[:, :]
    return raw.to_adata()


def _matrices(source: Any, slot: str) -> dict[str, Any]:
    """Return what ``obsm``, ``layers`` or the like holds."""
    matrices = {}
    for name, matrix in getattr(source, slot).items():
        if name is None:  # since anndata 0.13, X is a layer too
            continue
        # A view's matrices are tied to it: writing to one would change the view.
        if source.is_view or hasattr(matrix, "iloc"):
            matrix = matrix.copy()
        matrices[name] = matrix
    return matrices


def _rows(matrix: Any, kept: np.ndarray) -> Any:
    if hasattr(matrix, "iloc"):
        return matrix.iloc[kept].copy()
    return matrix[kept]


def _copy_dicts(value: Any) -> Any:
    """Copy nested dicts, but not the arrays in them, which may be whole images."""
    if isinstance(value, dict):
        return {key: _copy_dicts(item) for key, item in value.items()}
    return value


def _raw_parts(raw: Any) -> dict[str, Any] | None:
    if raw is None:
        return None
    matrix = raw.X
    if not is_dask(matrix):
        matrix = in_memory(matrix)  # the result must outlive a backed AnnData's file
    return {"X": matrix, "var": in_memory(raw.var).copy(), "varm": _matrices(raw, "varm")}
