"""What the transformers share: names go in, and names come out."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from sklearn import get_config
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils import Tags, check_array
from sklearn.utils.validation import check_is_fitted, validate_data

from .._extras import require
from .._input.table import Table, aliases_of, anndata_matrix, as_names, is_anndata
from .._input.validation import check_columns, column_labels, gene_names, sample_names
from .._messages import first_few


class GeneTransformer(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):
    """Base class of the transformers, which return the kind of table that they are given."""

    def _read(self, X: Any, *, reset: bool) -> Table:
        """Validate ``X``. Missing values are let through, and sparse ones stay sparse."""
        if not reset:
            check_is_fitted(self)
        options: dict[str, Any] = {
            "accept_sparse": ("csr", "csc"),
            "dtype": "numeric",
            "ensure_all_finite": "allow-nan",
        }
        if isinstance(X, Table):  # the command's, whose names may be repeated as yet
            table, labelled = (
                replace(X, values=validate_data(self, X.values, reset=reset, **options)),
                True,
            )
        elif is_anndata(X):
            header = require("pandas", "io").DataFrame(columns=X.var_names)
            check_columns(header, header.columns.to_numpy(), only_names=True)
            validate_data(self, header, reset=reset, skip_check_array=True)
            values = check_array(anndata_matrix(X), **options)
            table, labelled = (
                Table(values, as_names(X.obs_names), as_names(X.var_names), aliases_of(X)),
                True,
            )
        else:
            check_columns(X, labels := column_labels(X))
            values = validate_data(self, X, reset=reset, **options)
            table, labelled = (
                Table(values, sample_names(X, values.shape[0]), gene_names(X, values.shape[1])),
                labels is not None,
            )
        if reset:
            self._labels_ = table.genes if labelled else None
        elif (
            labelled
            and self._labels_ is not None
            and not np.array_equal(table.genes, self._labels_)
        ):
            raise ValueError(
                "X must have the genes that were fitted, in the same order: "
                f"{first_few(self._labels_)}."
            )
        if sparse.issparse(table.values) and not table.values.has_canonical_format:
            table = replace(table, values=table.values.tocoo().tocsr())  # sums repeated entries
        return table

    def _like(self, X: Any, table: Table) -> Any:
        """Return ``table``, made from ``X``, in the container that ``X`` came in."""
        if isinstance(X, Table):
            return table
        output = getattr(self, "_sklearn_output_config", {}).get(
            "transform", get_config()["transform_output"]
        )
        if is_anndata(X) and output == "default":
            return type(X)(table.values, X.obs.copy(), X.var.loc[table.genes].copy())
        if is_anndata(X):
            return table.to_frame()
        if hasattr(X, "iloc") and self._labels_ is not None:
            columns = X.columns[X.columns.isin(table.genes)]
            return require("pandas", "tables").DataFrame(table.dense().values, X.index, columns)
        if type(X).__module__.startswith("polars") and output == "default":
            return type(X)(table.values, schema=list(table.genes), orient="row")
        return table.values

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
        tags.input_tags.sparse = tags.input_tags.allow_nan = True
        return tags
