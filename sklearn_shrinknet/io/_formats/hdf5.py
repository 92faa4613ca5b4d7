"""Read h5ad files, and tell the other formats that are built on HDF5."""

import warnings
from pathlib import Path
from typing import IO, Any

from ..._extras import require
from ..._input.table import Table, as_names, as_text, name_columns
from ..._messages import first_few
from .._choices import Choices
from .matrices import finish_matrix
from .tenx import holds_tenx, read_tenx_h5

#: By a group at its top, each format's name and conversion.
_OTHER_FORMATS = {
    "row_attrs": "a loom file. Convert it with "
    "anndata.io.read_loom(FILE).write_h5ad('cells.h5ad').",
    "mod": "a MuData (h5mu) file. Save one modality: "
    "mudata.read(FILE)['rna'].write_h5ad('cells.h5ad').",
    "assays": "an h5Seurat file. In R, convert it with SeuratDisk::Convert(FILE, dest = 'h5ad').",
    "0/DATA": "a GCTX file. Convert it to GCT with cmapPy's gctx2gct.",
    "est_counts": "kallisto's result for one sample. Give the folder that holds every sample's "
    "abundance.tsv.",
    "observation": "a BIOM file. Convert it with biom convert --to-tsv.",
}


def read_hdf5(source: Path | IO[bytes], choices: Choices) -> Table:
    try:
        with require("h5py", "io").File(source, "r") as file:
            if "obs" in file and "var" in file and "mod" not in file:
                return _read_h5ad(file, choices)
            if holds_tenx(file):
                return read_tenx_h5(file, choices)
            known = [what for group, what in _OTHER_FORMATS.items() if group in file]
    except (OSError, KeyError) as error:
        raise ValueError(
            f"This h5ad or other HDF5 file is damaged or cut short ({error}). Copy or save it "
            "again."
        ) from error
    unknown = "an HDF5 file, but neither h5ad nor from 10x. Save its matrix as h5ad or CSV."
    raise ValueError(f"This is {known[0] if known else unknown}")


def _read_h5ad(file: Any, choices: Choices) -> Table:
    """Read the one matrix that is asked for: the others can be as large."""
    choices.require_genes("An h5ad file", "columns")
    places = {"X": "X", "raw": "raw/X" if "raw" in file else "raw.X"}
    for name in file.get("layers", ()):
        places[f"layers/{name}" if name == "X" else name] = f"layers/{name}"
    places = {name: place for name, place in places.items() if place in file}
    if not places:
        raise ValueError("This h5ad file holds no matrix. Assign its X, and save it again.")
    layer = choices.layer or "X"
    if layer not in places:
        raise ValueError(
            f"There is no layer {layer!r}. Choose one of {first_few(places, 20)}, "
            f"as in layer={list(places)[-1]!r}."
        )
    place = places[layer]
    matrix, obs, var = _elements(file, place)
    table = Table(
        matrix,
        as_names(map(str, obs.index)),
        as_names(map(str, var.index)),
        name_columns(var),
        {str(header): column for header, column in obs.items()},
    )
    if choices.names and choices.names in var.columns:
        table.aliases[choices.names] = as_text(var[choices.names])
    return finish_matrix(table, "h5ad", None, choices)


def _elements(file: Any, place: str) -> tuple[Any, Any, Any]:
    """Return a matrix, ``obs``, and the ``var`` that belongs to that matrix."""
    anndata = require("anndata", "io")
    is_raw = place.startswith("raw")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about old layouts and repeated names
            if "encoding-type" in file.attrs:
                read = anndata.io.read_elem
                var = read(file["raw/var" if is_raw else "var"])
                return read(file[place]), read(file["obs"]), var
            data = anndata.read_h5ad(file.filename)  # layouts before 0.8 are only read whole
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
