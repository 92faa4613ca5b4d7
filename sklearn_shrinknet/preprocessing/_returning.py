"""Hand prepared values back with all that the user's container said of their samples and genes."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._extras import require
from .._input.containers import names_of, repeated_names_allowed
from .._input.table import Table, is_anndata

#: The numbers travel in ``sample_info`` under this header, as names may be repeated.
_ROW = "\0row"


def with_row_numbers(table: Table) -> Table:
    rows = np.arange(len(table.samples))
    return replace(table, sample_info=table.sample_info | {_ROW: rows})


def in_container_of(X: Any, table: Table) -> Any:
    """Return ``table``, which was made from ``X``, as an AnnData or a data frame."""
    rows = table.sample_info[_ROW]
    columns = _columns_in(names_of(X), table)
    if is_anndata(X):
        return _anndata(X, table.values, rows, columns)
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


def _anndata(X: Any, values: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> Any:
    with repeated_names_allowed():
        part = X[rows, columns]
        return type(X)(
            values,
            obs=part.obs.copy(),
            var=part.var.copy(),
            uns=dict(X.uns),
            obsm=dict(part.obsm),
        )
