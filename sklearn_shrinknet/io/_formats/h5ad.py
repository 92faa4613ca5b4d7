"""Read an h5ad file, the format of AnnData."""

from typing import Any

from ..._extras import require
from ..._input.table import Table, as_names, as_text, name_columns
from ..._warnings import warnings_ignored
from .._options import ReadOptions
from .._tables.matrix import table_from_matrix

#: What anndata says while it reads a file of an old version. The user need not act on any of it.
_OLD_FILE_WARNINGS = "Element .* was written without|Moving element|.* names are not unique"


def read_h5ad(file: Any, options: ReadOptions) -> Table:
    """Read only the requested matrix of an open file, since each layer can be large."""
    options.require_genes("An h5ad file", "columns")
    places = {"X": "X", "raw": "raw/X" if "raw" in file else "raw.X"}
    for name in file.get("layers", ()):
        places[f"layers/{name}" if name == "X" else name] = f"layers/{name}"
    places = {name: place for name, place in places.items() if place in file}
    if not places:
        raise ValueError("This h5ad file holds no matrix. Assign its X, and save it again.")
    place = places[options.choose_layer(places, "X", "layer", example=list(places)[-1])]
    matrix, obs, var = _elements(file, place)
    table = Table(
        matrix,
        as_names(map(str, obs.index)),
        as_names(map(str, var.index)),
        name_columns(var),
        {str(header): column for header, column in obs.items()},
    )
    if options.names and options.names in var.columns:
        table.aliases[options.names] = as_text(var[options.names])
    return table_from_matrix(table, "h5ad", None, options)


def _elements(file: Any, place: str) -> tuple[Any, Any, Any]:
    """Return a matrix, ``obs``, and the ``var`` that belongs to that matrix."""
    anndata = require("anndata", "io")
    is_raw = place.startswith("raw")
    try:
        with warnings_ignored(message=_OLD_FILE_WARNINGS):
            if "encoding-type" in file.attrs:
                read = anndata.io.read_elem
                var = read(file["raw/var" if is_raw else "var"])
                return read(file[place]), read(file["obs"]), var
            data = anndata.read_h5ad(file.filename)  # files before anndata 0.8 are read whole
    except MemoryError:
        raise
    except Exception as error:  # h5py and anndata raise many kinds
        raise ValueError(
            f"This h5ad file is damaged ({error}). Save it again with AnnData.write_h5ad."
        ) from error
    if is_raw:
        return data.raw.X, data.obs, data.raw.var
    matrix = data.X if place == "X" else data.layers[place.removeprefix("layers/")]
    return matrix, data.obs, data.var
