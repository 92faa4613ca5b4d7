"""Read an h5ad file."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from ..._extras import require
from ..._input.memory import TooLargeError, memory_limit
from ..._messages import first_few

SIGNATURE = b"\x89HDF\r\n\x1a\n"


def read_h5ad(path: Path, layer: str | None) -> Any:
    """Return ``X``, a layer or the raw matrix, as a cells × genes frame."""
    anndata, pd = require("anndata", "io"), require("pandas", "io")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about old layouts and repeated names
            data = anndata.read_h5ad(path)
    except MemoryError:
        raise
    except Exception as error:  # h5py and anndata raise many kinds
        raise ValueError(
            f"This HDF5 file is damaged, or no h5ad ({error}). Save it with AnnData.write_h5ad."
        ) from error
    matrices = {"X": (data.X, data.var_names)}
    if data.raw is not None:
        matrices["raw"] = (data.raw.X, data.raw.var_names)
    matrices |= {name: (matrix, data.var_names) for name, matrix in data.layers.items()}
    matrix, genes = matrices.get(layer or "X", (None, None))
    if matrix is None:
        present = [name for name, (values, _) in matrices.items() if name and values is not None]
        raise ValueError(
            f"There is no layer {layer or 'X'!r}. Choose one of {first_few(present, 20)}, as in "
            f"layer={(present or ['X'])[-1]!r}."
        )
    if (needed := 3 * 8 * matrix.shape[0] * matrix.shape[1]) > memory_limit():
        raise TooLargeError(
            f"{matrix.shape[0]:,} cells × {matrix.shape[1]:,} genes need {needed / 1e9:,.0f} GB "
            "as a dense table, more than this machine has. Save fewer genes or cells first."
        )
    values = np.asarray(matrix.toarray() if sparse.issparse(matrix) else matrix, dtype=float)
    return pd.DataFrame(values, index=list(data.obs_names), columns=list(genes))
