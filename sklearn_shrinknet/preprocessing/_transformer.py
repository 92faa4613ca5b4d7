"""The base class of the transformers, which keeps the names of samples and genes."""

from dataclasses import replace
from typing import Any

import numpy as np
from sklearn import get_config
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import Tags, check_array
from sklearn.utils.validation import check_is_fitted, validate_data

from .._extras import require
from .._input.containers import as_table, refuse_infinite
from .._input.gaps import copy_record
from .._input.table import (
    Table,
    as_names,
    is_anndata,
    is_dask,
    load,
)
from .._input.validation import check_columns, column_labels
from .._messages import first_few
from ._containers import anndata_like


class GeneTransformer(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):
    """Base class of the transformers, which return the kind of table that they are given."""

    def _read(self, X: Any, *, reset: bool) -> Table:
        """Validate ``X``. Missing values are let through, and sparse ones stay sparse."""
        if not reset:
            check_is_fitted(self)

        if isinstance(X, Table):  # from `prepare_expression`; names may still be repeated
            table = X
            header = X.values
        else:
            X = load(X)
            header = _header_of(X)
            check_columns(header, column_labels(header), only_names=True)
            table = as_table(X)
        validate_data(self, header, reset=reset, skip_check_array=True)
        check_array(table.values, accept_sparse=True, ensure_all_finite=False)  # refuses size 0
        refuse_infinite(table)

        labelled = isinstance(X, Table) or column_labels(header) is not None
        if reset:
            self._labels_ = table.genes if labelled else None
        elif labelled:
            self._check_same_genes(table.genes)
        return table

    def _check_same_genes(self, genes: np.ndarray) -> None:
        if self._labels_ is not None and not np.array_equal(genes, self._labels_):
            raise ValueError(
                "X must have the genes that were fitted, in the same order: "
                f"{first_few(self._labels_)}."
            )

    def _like(self, X: Any, table: Table) -> Any:
        """Return ``table``, made from ``X``, in the container that ``X`` came in."""
        if isinstance(X, Table):
            return table
        if is_anndata(X):
            return self._like_anndata(X, table)
        if hasattr(X, "iloc") and self._labels_ is not None:
            pd = require("pandas", "tables")
            index = list(table.samples) if is_dask(X) else X.index
            columns = X.columns[X.columns.isin(table.genes)]
            frame = pd.DataFrame(table.dense().values, index=index, columns=columns)
            copy_record(X, frame)
            return frame
        if type(X).__module__.startswith("polars") and _output_kind(self) == "default":
            return type(X)(table.values, schema=list(table.genes), orient="row")
        return table.values

    def _like_anndata(self, X: Any, table: Table) -> Any:
        if isinstance(self, SelectorMixin) and len(table.genes) == X.shape[1]:
            # These are still the input's own values, and scanpy changes an X in place.
            table = replace(table, values=table.values.copy())
        if _output_kind(self) == "default":
            return anndata_like(X, table)
        values = table.dense().values
        if _output_kind(self) == "pandas":  # scikit-learn names the columns, but not the rows
            return require("pandas", "tables").DataFrame(values, index=X.obs_names.copy())
        return values

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Return the names of the genes that `transform` returns.

        Parameters
        ----------
        input_features : array-like of str, default=None
            Names for genes that were fitted without any.

        Returns
        -------
        names : ndarray of str
        """
        names = super().get_feature_names_out(input_features)
        if input_features is None and self._labels_ is not None:  # Entrez ids are names too
            return as_names(map(str, self._labels_))
        return names

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.input_tags.allow_nan = True
        return tags


def _header_of(X: Any) -> Any:
    """Return what shows scikit-learn the number and the names of the genes."""
    if is_anndata(X):
        return require("pandas", "io").DataFrame(columns=X.var_names)
    return X


def _output_kind(transformer: BaseEstimator) -> str:
    """Return "default", "pandas" or "polars": the transformer's setting, or the global one."""
    own_settings = getattr(transformer, "_sklearn_output_config", {})
    return own_settings.get("transform", get_config()["transform_output"])
