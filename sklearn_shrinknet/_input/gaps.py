"""Keep track of which values were imputed, from the function that imputed them to the fit."""

import base64
import json
import zlib
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy import sparse

from .._messages import Arguments, Message, Remedy
from .history import metadata_of
from .table import anndata_matrix, is_anndata

#: In a frame's ``attrs`` or an AnnData's ``uns``, as JSON text.
_KEY = "shrinknet_imputed"

NO_NETWORK_IN_GROUPS = Message(
    "Values that are imputed from a network cannot be used to compare groups: one network for all "
    "the groups would hide their differences, and one for each would create some.",
    Remedy(
        "Use",
        Arguments(missing="median"),
        "instead, or",
        Arguments(missing="minimum"),
        "for values under a detection limit.",
    ),
)


@dataclass(frozen=True)
class Gaps:
    """The values of the user's X that were not measured."""

    #: (n_samples, n_columns); None if X has changed so that they can no longer be found.
    cells: np.ndarray | None
    #: X holds values that were imputed from a network.
    from_network: bool = False
    #: That network was fitted to other samples than those of X, or to more.
    from_other_samples: bool = False

    def take_samples(self, rows: np.ndarray) -> Self:
        return self if self.cells is None else replace(self, cells=self.cells[rows])


def missing_cells(X: Any) -> np.ndarray | None:
    """Mark the missing values of a table, which may hold text too. Return None if it has none."""
    if sparse.issparse(X):
        if not np.isnan(X.tocsr().data).any():
            return None
        X = X.toarray()
    if hasattr(X, "isna"):
        missing = np.asarray(X.isna(), dtype=bool)
    else:
        values = np.asarray(X)
        missing = values != values
        if values.dtype == object:
            missing |= np.equal(values, np.array(None))
    return missing if missing.any() else None


def record_gaps(
    X: Any, cells: np.ndarray, *, from_network: bool, from_other_samples: bool = False
) -> None:
    """Note in ``X``, if that is a data frame or an AnnData, which of its values were imputed."""
    if not cells.any() or not (is_anndata(X) or hasattr(X, "iloc")):
        return
    samples, genes = _names(X)
    record = {
        "from_network": from_network,
        "from_other_samples": from_other_samples,
        "samples": samples,
        "genes": genes,
        "cells": base64.b64encode(zlib.compress(np.packbits(cells).tobytes())).decode(),
        # One value of each gene, by which to notice that the names have moved to other values.
        "first_values": _values(X)[cells.argmax(axis=0), np.arange(len(genes))].tolist(),
    }
    metadata_of(X)[_KEY] = json.dumps(record)


def copy_record(source: Any, target: Any) -> None:
    if _KEY in metadata_of(source):
        metadata_of(target)[_KEY] = metadata_of(source)[_KEY]


def recorded_gaps(X: Any) -> Gaps | None:
    """Read what `record_gaps` noted. Samples and genes may have been dropped or reordered since."""
    if _KEY not in metadata_of(X):
        return None
    record = json.loads(metadata_of(X)[_KEY])
    cells = _locate(record, X)
    if cells is not None and not cells.any():
        return None
    is_part = record["from_network"] and X.shape[0] < len(record["samples"])
    return Gaps(cells, record["from_network"], record["from_other_samples"] or is_part)


def _locate(record: dict[str, Any], X: Any) -> np.ndarray | None:
    samples, genes = _names(X)
    rows = _places(samples, record["samples"])
    columns = _places(genes, record["genes"])
    if rows is None or columns is None:
        return None
    shape = (len(record["samples"]), len(record["genes"]))
    packed = np.frombuffer(zlib.decompress(base64.b64decode(record["cells"])), dtype=np.uint8)
    cells = np.unpackbits(packed, count=shape[0] * shape[1]).reshape(shape).astype(bool)[:, columns]

    is_first = rows[:, None] == cells.argmax(axis=0)
    expected = np.array(record["first_values"])[columns[np.nonzero(is_first)[1]]]
    found = _values(X)[is_first]
    if found.dtype.kind != "f" or not np.allclose(found, expected, rtol=1e-5, atol=0):
        return None
    return cells[rows]


def _places(names: list[str], recorded: list[str]) -> np.ndarray | None:
    if names == recorded:
        return np.arange(len(names))
    place_of = {name: place for place, name in enumerate(recorded)}
    if len(place_of) < len(recorded) or not place_of.keys() >= set(names):
        return None
    return np.array([place_of[name] for name in names], dtype=np.intp)


def _names(X: Any) -> tuple[list[str], list[str]]:
    samples, genes = (X.obs_names, X.var_names) if is_anndata(X) else (X.index, X.columns)
    return list(map(str, samples)), list(map(str, genes))


def _values(X: Any) -> np.ndarray:
    values = anndata_matrix(X) if is_anndata(X) else X
    return values.toarray() if sparse.issparse(values) else np.asarray(values)
