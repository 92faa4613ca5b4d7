"""Read the count matrices of 10x Genomics' Cell Ranger: a folder, or an HDF5 file."""

import io
from dataclasses import replace
from inspect import signature
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from scipy.io import mmread

from ..._input.table import Table, as_names
from ..._messages import Arguments, Message, Remedy, counted, first_few
from ..._warnings import warn_user
from .._options import ReadOptions
from .._tables.matrix import table_from_matrix
from .._tables.names import distinct_symbols
from .._text.compression import unpack
from .._text.decoding import decode

_GENES = "Gene Expression"


def is_tenx_folder(folder: Path) -> bool:
    return bool(_matrices(folder))


def _matrices(folder: Path) -> list[Path]:
    return sorted(path for path in folder.glob("*matrix.mtx*") if path.name[0] != ".")


def read_tenx_folder(folder: Path, options: ReadOptions) -> Table:
    matrices = _matrices(folder)
    if len({path.name.removesuffix(".gz") for path in matrices}) != 1:
        raise ValueError(
            f"This is a directory with {counted(len(matrices), 'matrix.mtx file')}. Give a file, "
            "or a 10x folder with one matrix.mtx, its features.tsv and its barcodes.tsv."
        )
    features = _list_beside(matrices[0], ("features", "genes"), options.encoding)
    barcodes = _list_beside(matrices[0], ("barcodes",), options.encoding)
    try:
        matrix = sparse.csr_array(_read_matrix_market(matrices[0]).T)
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
    return _table(matrix, [row[0] for row in barcodes], ids, names, kinds, options)


def _read_matrix_market(path: Path) -> Any:
    content = io.BytesIO(unpack(path.read_bytes()))
    if "spmatrix" in signature(mmread).parameters:  # from SciPy 1.15; 1.18 deprecates the default
        return mmread(content, spmatrix=False)
    return mmread(content)


def _list_beside(matrix: Path, names: tuple[str, ...], encoding: str | None) -> list[list[str]]:
    """Read the first of the tables with these ``names`` that lies beside the matrix."""
    prefix = matrix.name.rpartition("matrix.mtx")[0]
    for name, ending in product(names, (".gz", "")):
        path = matrix.with_name(f"{prefix}{name}.tsv{ending}")
        if path.is_file():
            lines = decode(unpack(path.read_bytes()), encoding or "utf-8").split("\n")
            return [line.split("\t") for line in lines if line]
    raise ValueError(f"This 10x folder has no {prefix}{names[0]}.tsv. Put it beside {matrix.name}.")


def holds_tenx(file: Any) -> bool:
    return any(f"{name}/barcodes" in file for name in file)


def read_tenx_h5(file: Any, options: ReadOptions) -> Table:
    """Read Cell Ranger's layout since version 3, or the earlier one with a group per genome."""
    groups = [name for name in file if f"{name}/barcodes" in file]
    if len(groups) > 1:
        if options.layer not in groups:
            raise ValueError(
                Message(
                    f"This file holds the genomes {first_few(groups)}. Choose one, as in",
                    Arguments(layer=groups[0]) + ".",
                )
            )
        groups = [options.layer]
        options = replace(options, layer=None)
    group = file[groups[0]]

    def text(*places: str) -> list[str]:
        return next((list(group[p].asstr("utf-8")[:]) for p in places if p in group), [])

    # A CSC matrix of genes × cells has the same arrays as a CSR matrix of cells × genes.
    parts = tuple(group[name][:] for name in ("data", "indices", "indptr"))
    matrix = sparse.csr_array(parts, shape=tuple(group["shape"][:][::-1]))
    ids = text("features/id", "genes")
    names = text("features/name", "gene_names") or ids
    kinds = text("features/feature_type") or [_GENES] * len(ids)
    return _table(matrix, text("barcodes"), ids, names, kinds, options)


def _table(
    matrix: Any,
    cells: list[str],
    ids: list[str],
    names: list[str],
    kinds: list[str],
    options: ReadOptions,
) -> Table:
    options.require_genes("A 10x matrix", "rows")
    default = _GENES if _GENES in kinds else kinds[0]
    wanted = options.choose_layer(sorted(set(kinds)), default, "feature type")
    table = Table(matrix, as_names(cells), as_names(names), {"id": as_names(ids)})
    table = table.with_genes(np.array(kinds) == wanted)
    others = sorted(set(kinds) - {wanted})
    if others and not options.layer:
        warn_user(
            UserWarning(
                Message(
                    f"Leaving out the features that are not genes: {first_few(others)}.",
                    Remedy("To read those instead, use", Arguments(layer=others[0]) + "."),
                )
            )
        )
    # A few symbols stand for two ids each, in every reference genome.
    genes = as_names(distinct_symbols(table.genes.tolist(), table.aliases["id"].tolist()))
    return table_from_matrix(replace(table, genes=genes), "10x", "name", options)
