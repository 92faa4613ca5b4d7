"""Read the count matrices of 10x Genomics' Cell Ranger: a folder, or an HDF5 file."""

import io
import warnings
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from scipy.io import mmread

from ..._input.table import Table, as_names
from ..._messages import counted, first_few
from .._choices import Choices
from .._text.decoding import decode
from .containers import unpack
from .framed import distinct_symbols
from .matrices import finish_matrix

_GENES = "Gene Expression"


def is_tenx_folder(folder: Path) -> bool:
    return bool(_matrices(folder))


def _matrices(folder: Path) -> list[Path]:
    return sorted(path for path in folder.glob("*matrix.mtx*") if path.name[0] != ".")


def read_tenx_folder(folder: Path, choices: Choices) -> Table:
    matrices = _matrices(folder)
    if len({path.name.removesuffix(".gz") for path in matrices}) != 1:
        raise ValueError(
            f"This is a directory with {counted(len(matrices), 'matrix.mtx file')}. Give a file, "
            "or a 10x folder with one matrix.mtx, its features.tsv and its barcodes.tsv."
        )
    features = _list_beside(matrices[0], ("features", "genes"), choices.encoding)
    barcodes = _list_beside(matrices[0], ("barcodes",), choices.encoding)
    try:
        matrix = sparse.csr_array(mmread(io.BytesIO(unpack(matrices[0].read_bytes()))).T)
    except (ValueError, OverflowError) as error:
        raise ValueError(f"{matrices[0].name} is damaged ({error}). Copy it again.") from error
    if matrix.shape != (len(barcodes), len(features)):
        raise ValueError(
            f"{matrices[0].name} has {matrix.shape[1]:,} rows and {matrix.shape[0]:,} columns, for "
            f"{len(features):,} features and {len(barcodes):,} barcodes. Use the files of one run."
        )
    ids = [row[0] for row in features]
    names = [row[1] if len(row) > 1 else row[0] for row in features]
    kinds = [row[2] if len(row) > 2 else _GENES for row in features]
    return _table(matrix, [row[0] for row in barcodes], ids, names, kinds, choices)


def _list_beside(matrix: Path, names: tuple[str, ...], encoding: str | None) -> list[list[str]]:
    prefix = matrix.name.rpartition("matrix.mtx")[0]
    for name, ending in product(names, (".gz", "")):
        path = matrix.with_name(f"{prefix}{name}.tsv{ending}")
        if path.is_file():
            lines = decode(unpack(path.read_bytes()), encoding or "utf-8").split("\n")
            return [line.split("\t") for line in lines if line]
    raise ValueError(f"This 10x folder has no {prefix}{names[0]}.tsv. Put it beside {matrix.name}.")


def holds_tenx(file: Any) -> bool:
    return any(f"{name}/barcodes" in file for name in file)


def read_tenx_h5(file: Any, choices: Choices) -> Table:
    """Read Cell Ranger's layout since version 3, or the earlier one with a group per genome."""
    groups = [name for name in file if f"{name}/barcodes" in file]
    if len(groups) > 1:
        if choices.layer not in groups:
            raise ValueError(
                f"This file holds the genomes {first_few(groups)}. Choose one: layer={groups[0]!r}."
            )
        groups = [choices.layer]
        choices = replace(choices, layer=None)
    group = file[groups[0]]

    def text(*places: str) -> list[str]:
        return next((list(group[p].asstr("utf-8")[:]) for p in places if p in group), [])

    # Genes × cells by column is cells × genes by row.
    parts = tuple(group[name][:] for name in ("data", "indices", "indptr"))
    matrix = sparse.csr_array(parts, shape=tuple(group["shape"][:][::-1]))
    ids = text("features/id", "genes")
    names = text("features/name", "gene_names") or ids
    kinds = text("features/feature_type") or [_GENES] * len(ids)
    return _table(matrix, text("barcodes"), ids, names, kinds, choices)


def _table(
    matrix: Any,
    cells: list[str],
    ids: list[str],
    names: list[str],
    kinds: list[str],
    choices: Choices,
) -> Table:
    choices.require_genes("A 10x matrix", "rows")
    wanted = choices.layer or (_GENES if _GENES in kinds else kinds[0])
    if wanted not in kinds:
        raise ValueError(
            f"There are no features of the kind {wanted!r}, only of "
            f"{first_few(sorted(set(kinds)))}. Choose one, as in layer={kinds[0]!r}."
        )
    table = Table(matrix, as_names(cells), as_names(names), {"id": as_names(ids)})
    table = table.with_genes(np.array(kinds) == wanted)
    others = sorted(set(kinds) - {wanted})
    if others and not choices.layer:
        warnings.warn(
            f"Leaving out the features that are no genes: {first_few(others)}. To read those "
            f"instead, say layer={others[0]!r}.",
            stacklevel=5,
        )
    # A few symbols stand for two ids each, in every reference genome.
    genes = as_names(distinct_symbols(table.genes.tolist(), table.aliases["id"].tolist()))
    return finish_matrix(replace(table, genes=genes), "10x", "name", choices)
