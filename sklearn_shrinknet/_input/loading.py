"""Bring into memory the values that Dask has yet to compute, or that a file still holds."""

from typing import Any

import numpy as np
from scipy import sparse

from .._extras import require
from .memory import check_dense


def in_memory(values: Any) -> Any:
    """Load a Dask array or frame, or a backed AnnData's matrix. Leave anything else as it is."""
    if is_dask(values):
        return _computed(values)
    if hasattr(type(values), "to_memory"):  # anndata's sparse matrices and frames on disk
        return values.to_memory()
    if hasattr(type(values), "read_direct"):  # a dense matrix in an HDF5 file
        _check_room(values.shape)
        return values[()]
    return values


def is_dask(values: Any) -> bool:
    return hasattr(type(values), "__dask_graph__")


def _computed(values: Any) -> Any:
    if hasattr(type(values), "chunks"):  # an array, and no frame
        empty_chunk = require("dask.array.utils", "dask").meta_from_array(values)
        if isinstance(empty_chunk, np.ndarray):
            _check_room(values.shape)
    computed = values.compute()
    if sparse.issparse(computed) and computed.format not in ("csr", "csc"):
        return computed.tocsr()
    return computed


def _check_room(shape: tuple[int, ...]) -> None:
    if len(shape) == 2:
        check_dense(*shape)
