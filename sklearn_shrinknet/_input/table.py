"""Expression values with their names and annotations, and how to get them from any container."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from scipy import sparse

from .._extras import require
from .memory import check_dense


@dataclass(frozen=True)
class Table:
    values: Any  # (n_samples, n_genes): an array, or a CSR or CSC matrix
    samples: np.ndarray  # their names, as objects
    genes: np.ndarray
    #: By header, the other columns that name the genes: symbols beside ids, say.
    aliases: dict[str, np.ndarray] = field(default_factory=dict)
    #: By header, the samples' annotations: a Series, or text as it was written.
    sample_info: dict[str, Any] = field(default_factory=dict)
    #: How the file was read. These become a frame's ``attrs``, and go into ``run.json``.
    notes: dict[str, Any] = field(default_factory=dict)

    def with_genes(self, kept: np.ndarray) -> Self:
        """Keep the genes that a mask marks."""
        if kept.all():
            return self
        aliases = {header: names[kept] for header, names in self.aliases.items()}
        return replace(self, values=self.values[:, kept], genes=self.genes[kept], aliases=aliases)

    def with_samples(self, kept: np.ndarray) -> Self:
        """Keep the samples that a mask marks."""
        if kept.all():
            return self
        info = {header: column[kept] for header, column in self.sample_info.items()}
        return replace(self, values=self.values[kept], samples=self.samples[kept], sample_info=info)

    def dense(self) -> Self:
        """Return the table with its values as an array of double precision."""
        values = self.values
        if sparse.issparse(values):
            check_dense(*values.shape)
            values = values.toarray()
        return replace(self, values=np.asarray(values, dtype=float))

    def to_frame(self) -> Any:
        pd = require("pandas", "io")
        values = self.dense().values
        frame = pd.DataFrame(values, index=list(self.samples), columns=list(self.genes), copy=False)
        frame.attrs = self.notes
        return frame


def as_names(names: Any) -> np.ndarray:
    """Return an array of Python objects, which cuts no name short and pads none."""
    return np.fromiter(names, dtype=object)


def is_anndata(X: Any) -> bool:
    """Tell whether ``X`` is an AnnData, or the ``raw`` of one."""
    return all(hasattr(type(X), name) for name in ("X", "obs_names", "var_names"))


def anndata_matrix(data: Any) -> Any:
    """Return an AnnData's ``X``, in memory. Nothing else of a backed file is read."""
    matrix = _stored_matrix(data)
    if matrix is None:
        raise ValueError(
            "This AnnData has no X. Assign it the layer to use: data.X = data.layers[…]."
        )
    if matrix.shape != data.shape:
        n_samples, n_genes = data.shape
        raise ValueError(
            f"This AnnData names {n_samples:,} samples and {n_genes:,} genes, but its X has the "
            f"shape {matrix.shape}. anndata does this to some slices of raw. Slice a whole AnnData "
            "instead: data.to_memory().raw.to_adata()[samples, genes]."
        )
    matrix = in_memory(matrix)
    if sparse.issparse(matrix):
        return matrix
    return np.asarray(matrix)


def _stored_matrix(data: Any) -> Any:
    try:
        return data.X
    except KeyError:  # a backed file that has none
        return None


def unwrap(X: Any) -> Any:
    """`load` the user's ``X``, and turn an AnnData into a data frame with its names."""
    if not is_anndata(X):
        return load(X)
    check_dense(*X.shape)
    table = Table(anndata_matrix(X), as_names(X.obs_names), as_names(X.var_names))
    return table.to_frame()


def load(X: Any) -> Any:
    """Return the user's ``X`` in memory, with NaN for its missing values.

    Every estimator, transformer and function passes its ``X`` through here. An AnnData is left as
    it is, for `anndata_matrix`.
    """
    if is_anndata(X):
        return X
    X = in_memory(X)
    if np.ma.isMaskedArray(X):
        return np.ma.filled(X.astype(float), np.nan)
    if hasattr(X, "isna") and any(str(dtype) == "object" for dtype in np.ravel(X.dtypes)):
        return X.mask(X.isna(), np.nan)  # pandas.NA cannot be converted to a float
    return X


def in_memory(values: Any) -> Any:
    """Compute a Dask collection or a polars LazyFrame, or read a backed AnnData's matrix."""
    if is_dask(values):
        return _computed(values)
    if hasattr(type(values), "collect_schema") and hasattr(type(values), "collect"):
        return values.collect()
    if hasattr(type(values), "to_memory"):  # anndata's sparse matrices and frames on disk
        return values.to_memory()
    if hasattr(type(values), "read_direct"):  # a dense matrix in an HDF5 file
        _check_size(values.shape)
        return values[()]
    return values


def is_dask(values: Any) -> bool:
    return hasattr(type(values), "__dask_graph__")


def _computed(values: Any) -> Any:
    if hasattr(type(values), "chunks"):  # an array, and no frame
        empty_chunk = require("dask.array.utils", "dask").meta_from_array(values)
        if isinstance(empty_chunk, np.ndarray):
            _check_size(values.shape)
    computed = values.compute()
    if sparse.issparse(computed) and computed.format not in ("csr", "csc"):
        return computed.tocsr()
    return computed


def _check_size(shape: tuple[int, ...]) -> None:
    if len(shape) == 2:
        check_dense(*shape)


def aliases_of(X: Any) -> dict[str, np.ndarray]:
    """Return the other names that an AnnData has for its genes."""
    if not is_anndata(X):
        return {}
    return name_columns(in_memory(X.var))


def name_columns(var: Any) -> dict[str, np.ndarray]:
    """Return, as text, the columns of a frame that tell most of its rows apart."""
    columns = {}
    for label, column in var.items():
        header = str(label)
        holds_ids = "entrez" in header.lower() or "_id" in header.lower()
        if column.dtype.kind == "O" or holds_ids:
            columns[header] = as_text(column)
    return {header: names for header, names in columns.items() if tells_apart(names)}


def as_text(column: Any) -> np.ndarray:
    """Write out a Series, with nothing for a missing value."""
    cells = zip(column.tolist(), column.isna().tolist(), strict=True)
    return as_names("" if missing else spelt(cell) for cell, missing in cells)


def spelt(name: Any) -> str:
    """Write a name as text. One empty cell turns a column of ids into floats: 7157.0 is 7157."""
    if isinstance(name, float) and name.is_integer():
        return str(int(name))
    return str(name)


def tells_apart(cells: Any) -> bool:
    """Tell whether most cells are distinct, as in a column of names."""
    filled = [cell for cell in cells if cell not in ("", "NA", "---")]
    return 2 * len(set(filled)) > len(filled)
