"""The public reader of sample sheets."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .._extras import require
from .._input.containers import names_of
from .._input.history import logger
from .._input.parameters import BOOLEAN, check_parameter
from .._input.table import Table, as_names, spelt
from .._messages import counted, first_few
from ._side_files.archives import short_names
from ._side_files.columns import typed_column
from ._side_files.sample_sheets import Sheet, match_frame, match_sheet

_MOST_SPELT_OUT = 20


def read_sample_sheet(
    sheet: Any,
    X: Any,
    *,
    columns: Sequence[str] | None = None,
    categorical: Sequence[str] = (),
    complete: bool = False,
    as_text: bool = False,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Any:
    """Read a table that describes the samples, with a row for each sample of ``X``, in its order.

    The column that names the samples is found by itself, also where it writes them otherwise
    than ``X`` does, and rows of other samples are passed over. A column of numbers becomes
    floats, and any other categories. The result serves as ``covariates`` or ``traits``.

    An SRA run table, an SDRF and a GEO series matrix are read as they are downloaded. A sample
    may have several lines, if they agree in the ``columns`` that are asked for.

    Parameters
    ----------
    sheet : str, path-like, DataFrame or None
        A text file or a workbook; or a frame whose index names the samples. None takes what
        ``X`` says of its samples, in its ``obs``.
    X : data frame or AnnData
        The expression values, of which only the names are used.
    columns : list of str, default=None
        The columns to return. None is all of them. ``"age"`` also finds an SDRF's
        ``Characteristics[age]``.
    categorical : list of str, default=()
        Columns whose numbers are labels, such as batch 1, 2 and 3.
    complete : bool, default=False
        Raise if a value is missing, as none may be in a covariate. Otherwise it is NaN.
    as_text : bool, default=False
        Leave the cells as they are written. Such a frame can be passed as ``sheet`` later.
    encoding : str, default=None
        The code page of text that is neither UTF-8 nor UTF-16.
    decimal : {".", ","}, default=None
        The decimal mark, if the file leaves it in doubt.

    Returns
    -------
    samples : DataFrame of shape (n_samples, n_columns)
        ``attrs["matched_by"]`` is the header of the column that named the samples.

    Examples
    --------
    >>> from pathlib import Path
    >>> import pandas as pd
    >>> from sklearn_shrinknet.io import read_sample_sheet
    >>> X = pd.DataFrame({"TP53": [7.1, 8.4]}, index=["S1", "S2"])
    >>> _ = Path("samples.csv").write_text("sex,sample,age\\nf,S2,61\\nm,S9,70\\nm,S1,48\\n")
    >>> read_sample_sheet("samples.csv", X)
       sex   age
    S1   m  48.0
    S2   f  61.0
    """
    check_parameter("complete", complete, *BOOLEAN)
    check_parameter("as_text", as_text, *BOOLEAN)
    check_parameter("decimal", decimal, ".", ",", None)
    data = names_of(X)
    matched = _matched(sheet, data, encoding)
    for note in matched.notes:
        logger.info(note)

    shortened = short_names(matched.columns)
    headers = shortened | {header: header for header in matched.columns}
    categorical = _as_list(categorical)
    names = list(matched.columns) if columns is None else _as_list(columns)
    unknown = [name for name in [*names, *categorical] if name not in headers]
    if unknown:
        raise ValueError(
            f"There is no column {first_few(unknown)}; there are {first_few(matched.columns, 40)}."
        )

    labels = {headers[name] for name in categorical}
    found = {}
    for name in names:
        header = headers[name]
        column = matched.columns[header]
        if not as_text:
            _check_agreement(matched, header, data)
            column = typed_column(name, column, data.samples, decimal, categorical=header in labels)
        if complete and not as_text:
            _check_complete(column)
        found[name] = getattr(column, "array", column)  # a Series must not be aligned by name
    frame = require("pandas", "io").DataFrame(found, index=list(data.samples))
    frame.attrs["matched_by"] = matched.key
    if as_text:
        frame.attrs.update(conflicts=matched.conflicts, short_names=list(shortened))
    return frame


def _matched(sheet: Any, data: Table, encoding: str | None) -> Sheet:
    if sheet is None:
        return Sheet(data.sample_info, None, [], {})
    samples = as_names(map(spelt, data.samples.tolist()))
    named = Table(None, samples, data.genes, sample_info=data.sample_info)
    if isinstance(sheet, str | os.PathLike):
        return match_sheet(Path(sheet).expanduser(), named, encoding)
    if hasattr(sheet, "iloc"):
        return match_frame(sheet, named)
    raise TypeError(f"sheet must be a path, a pandas frame or None; got {type(sheet).__name__}.")


def _as_list(names: str | Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _check_agreement(sheet: Sheet, header: str, data: Table) -> None:
    conflicts = sheet.conflicts.get(header, {})
    samples = [name for name in map(spelt, data.samples.tolist()) if name in conflicts]
    if samples:
        raise ValueError(
            f"The sheet has {counted(len(samples), 'sample')} twice or more, on lines that differ "
            f"in {header!r}: {samples[0]!r} has {first_few(conflicts[samples[0]])}. Correct those "
            "lines, or choose other columns."
        )


def _check_complete(column: Any) -> None:
    absent = column.index[column.isna()].tolist()
    if len(absent) == len(column):
        raise ValueError(f"Column {column.name!r} is empty. Fill it in, or choose other columns.")
    if not absent:
        return
    leave = "remove those samples"
    if len(absent) <= _MOST_SPELT_OUT:
        leave = f"leave them out (exclude={absent!r})"
    raise ValueError(
        f"{column.name!r} is missing for {counted(len(absent), 'sample')}: {first_few(absent)}. "
        f"Fill it in, {leave}, or choose other columns."
    )
