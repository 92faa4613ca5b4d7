"""The one reader of expression files."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .._diagnostics.scale import raw_scale
from .._input.containers import new_anndata
from .._input.parameters import BOOLEAN, check_parameter
from ._choices import Choices
from ._reading import read_table
from ._telling import tell_reading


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

    The format is told from the content: a wide or a long table (text, xlsx or Parquet,
    compressed or not), h5ad, a 10x folder or ``.h5`` file, a GEO series matrix, GCT,
    the exports of cBioPortal, featureCounts, MaxQuant, DIA-NN, nCounter, Olink, Metabolon and
    other programs, or a folder of one file for each sample. A row or a column is set aside for
    its layout, its name or its place among annotations, and never for its numbers alone. Where
    doubt remains, the message gives the arguments for each reading.

    Parameters
    ----------
    path : str or path-like
        A local file or folder.
    genes : {"rows", "columns"}, default=None
        Where the file has its genes. Required unless the format says: it is never guessed.
    samples : str or list of str, default=None
        Keep only these samples: names, or shell patterns such as ``"*_count"``.
    exclude : str or list of str, default=None
        Leave out these samples, given likewise.
    names : str, default=None
        The column that names the genes; for h5ad, a column of ``var``.
    annotations : str or list of str, default=None
        Columns or rows that are no data, besides those that are found to be none.
    keep : str or list of str, default=None
        Columns or rows that are data, although they would be set aside.
    layer : str, default=None
        Which measure to read, if the file has several: an h5ad's layer or ``"raw"``, a
        long table's column, MaxQuant's ``"iBAQ"``, or a kind of 10x feature.
    sheet : str, default=None
        For xlsx: the sheet, if several hold a table.
    encoding : str, default=None
        The code page of text that is neither UTF-8 nor UTF-16.
    decimal : {".", ","}, default=None
        The decimal mark, if the file leaves it in doubt.
    as_anndata : bool, default=False
        Return an AnnData. Sparse values then stay sparse, ``var`` has the file's other
        names for the genes, and ``obs`` what it says of the samples.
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
        If numbers are set aside, the table looks transposed, the values look like raw
        counts, or gene names look like spreadsheet dates.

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
    choices = Choices(
        genes=genes,
        annotations=_as_list(annotations),
        keep=_as_list(keep),
        samples=_as_list(samples),
        exclude=_as_list(exclude),
        names=names,
        layer=layer,
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
    )
    table = read_table(Path(path).expanduser(), choices)
    result = new_anndata(table) if as_anndata else table.to_frame()
    tell_reading(table, path).attach(result)
    what = raw_scale(table.values) if check_scale else None
    if what:
        warnings.warn(
            f"The values look like {what}, and the method expects a log scale. Put counts through "
            "preprocessing.CountNormalizer; of normalised values take log2(x + 1).",
            ScaleWarning,
            stacklevel=2,
        )
    return result


def _as_list(given: str | Sequence[str] | None) -> list[str]:
    if given is None:
        return []
    if isinstance(given, str):
        return [given]
    return [str(name) for name in given]
