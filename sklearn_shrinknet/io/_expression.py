"""Read an expression file, and record how it was read."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .._diagnostics.scale import raw_scale
from .._input.containers import new_anndata
from .._input.history import History
from .._input.parameters import BOOLEAN, check_parameter
from .._input.table import Table
from .._messages import Arguments, Message, Remedy, counted, first_few
from .._warnings import warn_user
from ._formats.detection import read_table
from ._options import ReadOptions, as_list


class ScaleWarning(UserWarning):
    """The values do not look log-transformed."""


def read_expression(
    path: str | os.PathLike[str],
    *,
    genes: str | None = None,
    samples: str | Sequence[str] | None = None,
    exclude: str | Sequence[str] | None = None,
    names: str | None = None,
    annotations: str | Sequence[str] | None = None,
    keep: str | Sequence[str] | None = None,
    layer: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    as_anndata: bool = False,
    check_scale: bool = True,
) -> Any:
    """Read an expression file into a samples × genes frame.

    The format is detected from the content: a wide or a long table (text, xlsx or Parquet,
    compressed or not), h5ad, a 10x folder or ``.h5`` file, a GEO series matrix, GCT,
    the exports of cBioPortal, featureCounts, MaxQuant, DIA-NN, nCounter, Olink, Metabolon and
    other programs, or a folder of one file for each sample. A row or a column is set aside as an
    annotation because of the format, its name or its position among other annotations, and never
    because of its values alone. If a file can be read in several ways, the message gives the
    arguments for each.

    Parameters
    ----------
    path : str or path-like
        A local file or folder.
    genes : {"rows", "columns"}, default=None
        Whether the genes are in rows or in columns. Required unless the format defines this.
    samples : str or list of str, default=None
        Keep only these samples: names, or shell patterns such as ``"*_count"``.
    exclude : str or list of str, default=None
        Leave out these samples: names or shell patterns.
    names : str, default=None
        The column that names the genes; for h5ad, a column of ``var``.
    annotations : str or list of str, default=None
        Columns or rows that are not expression values, in addition to those detected.
    keep : str or list of str, default=None
        Columns or rows to read as expression values, although they look like annotations.
        For a folder of samples, such files.
    layer : str, default=None
        Which measure to read, if the file has several: an h5ad's layer or ``"raw"``, a
        long table's column, MaxQuant's ``"iBAQ"``, or a kind of 10x feature.
    sheet : str, default=None
        For xlsx: the sheet, if several hold a table.
    encoding : str, default=None
        The code page of text that is neither UTF-8 nor UTF-16.
    decimal : {".", ","}, default=None
        The decimal mark, if the file is ambiguous.
    as_anndata : bool, default=False
        Return an AnnData. Sparse values then stay sparse, ``var`` has the file's other
        names for the genes, and ``obs`` its sample annotations.
    check_scale : bool, default=True
        Warn if the values look like raw counts. Turn it off if you will prepare them.

    Returns
    -------
    frame : DataFrame of shape (n_samples, n_genes), or AnnData
        Floats, NaN where missing. Names are text, and repeated ones are kept. ``attrs``
        has the ``format``, where the ``genes`` were, the columns ``set_aside``, and the
        header of the one that gave the ``row_names``.

    Warns
    -----
    UserWarning
        If numeric rows or columns are set aside, the table looks transposed, the values look like
        raw counts, or gene names look like spreadsheet dates.

    Examples
    --------
    >>> from sklearn_shrinknet.datasets import load_pbmc
    >>> from sklearn_shrinknet.io import read_expression
    >>> load_pbmc(as_frame=True).data.T.to_csv("cells.csv")
    >>> read_expression("cells.csv", genes="rows", exclude="AAAGCCTGGCTAAC-1").shape
    (699, 60)
    """
    check_parameter("genes", genes, "rows", "columns", None)
    check_parameter("decimal", decimal, ".", ",", None)
    check_parameter("as_anndata", as_anndata, *BOOLEAN)
    check_parameter("check_scale", check_scale, *BOOLEAN)
    options = ReadOptions(
        genes=genes,
        annotations=as_list(annotations),
        keep=as_list(keep),
        samples=as_list(samples),
        exclude=as_list(exclude),
        names=names,
        layer=layer,
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
    )
    table = read_table(Path(path).expanduser(), options)
    other_files = table.notes.pop("other_files", [])
    result = new_anndata(table) if as_anndata else table.to_frame()
    _reading_history(table, path, other_files).attach(result)
    scale = raw_scale(table.values) if check_scale else None
    if scale:
        warn_user(
            ScaleWarning(
                f"The values look like {scale}, but the method expects a log scale. Normalise "
                "counts with preprocessing.CountNormalizer, or take log2(x + 1) of normalised "
                "values."
            )
        )
    return result


def _reading_history(table: Table, path: str | os.PathLike[str], other_files: list[str]) -> History:
    """Log how the file was read, and return the same as the start of the data's history."""
    notes = dict(table.notes)
    dropped = notes.pop("dropped", {})
    excluded = notes.pop("excluded")
    sizes = {"n_samples": len(table.samples), "n_genes": len(table.genes)}
    history = History(input={"path": str(path)} | notes | sizes)

    how = f"genes in {notes['genes']}"
    if "measure" in notes:
        how = f"values from {notes['measure']!r}"
    history.say(
        f"Read {counted(len(table.samples), 'sample')} and {counted(len(table.genes), 'gene')} "
        f"from {path} ({notes['format']}, {how})."
    )
    naming = _describe_names(table)
    if naming:
        history.say(naming)
    aside = notes["set_aside"]
    if aside:
        history.say(
            f"Set aside {counted(len(aside), 'annotation column')}: {first_few(aside, 12)}."
        )
    rows = notes.get("rows_set_aside")
    if rows:
        history.say(f"Set aside {counted(len(rows), 'row')}: {first_few(rows, 12)}.")
    if other_files:
        n_files = counted(len(other_files), "other file")
        history.say(f"Did not read {n_files} in the folder: {first_few(other_files, 12)}.")
    history.drop(dropped | {"samples as asked": excluded})
    return history


def _describe_names(table: Table) -> str:
    """Say which column gave the names, and which other columns could."""
    sentences = []
    column = table.notes["row_names"]
    if column:
        rows = "genes" if table.notes["genes"] == "rows" else "samples"
        sentences.append(f"The {rows} are named by {column!r}.")
    if table.aliases:
        others = first_few(table.aliases, 4)
        example = Arguments(names=next(iter(table.aliases)))
        sentences.append(Remedy(f"The genes could also be named by {others}, as in", example + "."))
    return Message(*sentences)
