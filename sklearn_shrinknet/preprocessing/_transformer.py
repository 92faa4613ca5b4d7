"""What the transformers share: names go in, and names come out."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import Tags, check_array
from sklearn.utils.validation import check_is_fitted, validate_data

from .._extras import require
from .._input.loading import in_memory, is_dask
from .._input.output import output_kind, with_obs_names
from .._input.table import Table, aliases_of, anndata_matrix, as_names, is_anndata
from .._input.validation import check_columns, column_labels, gene_names, sample_names
from .._messages import first_few
from ._anndata import anndata_like

#: For scikit-learn's validation: missing values are let through, and sparse ones stay sparse.
_ACCEPTED: dict[str, Any] = {
    "accept_sparse": ("csr", "csc"),
    "dtype": "numeric",
    "ensure_all_finite": "allow-nan",
}


class GeneTransformer(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):
    """Base class of the transformers, which return the kind of table that they are given."""

    def _read(self, X: Any, *, reset: bool) -> Table:
        """Validate ``X``. Missing values are let through, and sparse ones stay sparse."""
        if not reset:
            check_is_fitted(self)

        labelled = True
        if isinstance(X, Table):  # the command's, whose names may be repeated as yet
            values = validate_data(self, X.values, reset=reset, **_ACCEPTED)
            table = replace(X, values=values)
        elif is_anndata(X):
            table = self._read_anndata(X, reset=reset)
        else:
            table = self._read_matrix(in_memory(X), reset=reset)
            labelled = column_labels(X) is not None

        if reset:
            self._labels_ = table.genes if labelled else None
        elif labelled:
            self._check_same_genes(table.genes)

        if sparse.issparse(table.values) and not table.values.has_canonical_format:
            table = replace(table, values=table.values.tocoo().tocsr())  # sums repeated entries
        return table

    def _read_anndata(self, X: Any, *, reset: bool) -> Table:
        header = require("pandas", "io").DataFrame(columns=X.var_names)
        check_columns(header, header.columns.to_numpy(), only_names=True)
        validate_data(self, header, reset=reset, skip_check_array=True)
        values = check_array(anndata_matrix(X), **_ACCEPTED)
        return Table(values, as_names(X.obs_names), as_names(X.var_names), aliases_of(X))

    def _read_matrix(self, X: Any, *, reset: bool) -> Table:
        check_columns(X, column_labels(X))
        values = validate_data(self, X, reset=reset, **_ACCEPTED)
        n_samples, n_genes = values.shape
        return Table(values, sample_names(X, n_samples), gene_names(X, n_genes))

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
            return pd.DataFrame(table.dense().values, index=index, columns=columns)
        if type(X).__module__.startswith("polars") and output_kind(self) == "default":
            return type(X)(table.values, schema=list(table.genes), orient="row")
        return table.values

    def _like_anndata(self, X: Any, table: Table) -> Any:
        if isinstance(self, SelectorMixin) and len(table.genes) == X.shape[1]:
            # These are still the input's own values, and scanpy changes an X in place.
            table = replace(table, values=table.values.copy())
        if output_kind(self) == "default":
            return anndata_like(X, table)
        return with_obs_names(table.dense().values, X, self)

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
