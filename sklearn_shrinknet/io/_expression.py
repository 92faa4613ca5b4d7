"""The one reader of expression files."""

import os
import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .._input.parameters import check_parameter
from .._messages import first_few
from ._formats import h5ad as _anndata
from ._formats import workbook as _workbook
from ._formats.layouts import row_layout, text_layout
from ._roles.table import table_frame
from ._text.rows import decode, read_bytes

if TYPE_CHECKING:
    import pandas

_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|sept|oct|nov|dec|mrz|okt|dez)"
_DATE = re.compile(
    rf"\d\d?[-./ ]{_MONTH}([-./ ]\d+)?|{_MONTH}-\d\d|\d{{4}}-\d\d-\d\d.*|\d\d?/\d\d?/\d{{2,4}}",
    re.IGNORECASE,
)


class ScaleWarning(UserWarning):
    """The values do not look log-transformed."""


def read_expression(
    path: str | os.PathLike[str],
    *,
    genes: str | None = None,
    annotations: Sequence[str] | None = None,
    layer: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> "pandas.DataFrame":
    """Read an expression file into a samples × genes frame.

    The format is told from the content: delimited text (plain or gzip), xlsx, h5ad,
    GEO series matrix, GCT 1.2 or 1.3, cBioPortal, featureCounts or R's ``write.table``.

    Parameters
    ----------
    path : str or path-like
        A local file.
    genes : {"rows", "columns"}, default=None
        Where the file has its genes. Required unless the format says: it is never guessed.
    annotations : list of str, default=None
        Columns that are no data, besides text and those with a telling name. If None,
        whole numbers before or after continuous values are set aside too.
    layer : str, default=None
        For h5ad: a layer, or ``"raw"``, instead of ``X``.
    sheet : str, default=None
        For xlsx: the sheet, if several hold a table.
    encoding : str, default=None
        The code page of text that is neither UTF-8 nor UTF-16.
    decimal : {".", ","}, default=None
        The decimal mark, if the file leaves it in doubt.

    Returns
    -------
    frame : DataFrame of shape (n_samples, n_genes)
        Floats, NaN where missing. Names are text, and repeated ones are kept. ``attrs``
        has the ``format``, where the ``genes`` were, the columns ``set_aside``, and the
        header of the one that gave the ``row_names``.

    Warns
    -----
    UserWarning
        If the values look like raw counts, or gene names like spreadsheet dates.
    """
    check_parameter("genes", genes, "rows", "columns", None)
    check_parameter("decimal", decimal, ".", ",", None)
    path = Path(path).expanduser()
    annotations = [annotations] if isinstance(annotations, str) else annotations
    if _is_hdf5(path):
        _refuse_options("an h5ad file", sheet=sheet, genes=genes if genes == "rows" else None)
        _refuse_options("an h5ad file", annotations=annotations[0] if annotations else None)
        frame = _anndata.read_h5ad(path, layer)
        frame.attrs = {"format": "h5ad", "genes": "columns", "set_aside": [], "row_names": None}
    else:
        content = read_bytes(path)
        if content.startswith(_anndata.SIGNATURE):
            raise ValueError("This is a compressed h5ad file. Unpack it first.")
        if content.startswith(_workbook.SIGNATURE):
            _refuse_options("a workbook", layer=layer)
            layout = row_layout(_workbook.workbook_rows(content, sheet), "", "xlsx")
        else:
            _refuse_options("a text file", layer=layer, sheet=sheet)
            layout = text_layout(decode(content, encoding))
        frame = table_frame(layout, genes, decimal, annotations)
    _warn_of_dates(frame.columns)
    _warn_of_scale(frame.to_numpy())
    return frame


def _is_hdf5(path: Path) -> bool:
    if not path.is_file():  # a pipe can be read only once
        return False
    with path.open("rb") as file:
        return file.read(8) == _anndata.SIGNATURE


def _refuse_options(kind: str, **options: Any) -> None:
    for name, value in options.items():
        if value is not None:
            raise ValueError(f"{name}={value!r} does not apply to {kind}. Leave it out.")


def _warn_of_dates(names: Sequence[str]) -> None:
    if dates := [name for name in names if _DATE.fullmatch(name)]:
        warnings.warn(
            f"Some gene names look like spreadsheet dates: {first_few(dates)}. Spreadsheets turn "
            "names such as MARCH1 and SEPT2 into dates; restore them from the original file.",
            stacklevel=3,
        )


def _warn_of_scale(values: np.ndarray) -> None:
    values = values[np.isfinite(values)]
    if not values.size or values.min() < 0:
        return
    if values.max() > 20 and not np.any(values % 1):
        what = "raw counts"
    elif values.max() > max(100, 20 * np.median(values)):
        what = "raw counts or intensities"
    else:
        return
    warnings.warn(
        f"The values look like {what} (up to {values.max():,.0f}), and the method expects a "
        "log scale. Normalise them, and take log2(x + 1).",
        ScaleWarning,
        stacklevel=3,
    )
