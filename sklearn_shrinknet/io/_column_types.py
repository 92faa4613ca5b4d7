"""Convert the text of a sample sheet's column to numbers, dates or categories."""

import re
from typing import Any

import numpy as np

from .._extras import require
from .._input.dates import are_batches, as_days
from .._input.table import as_text
from .._messages import Arguments, Message, Remedy
from ._text.numbers import MISSING, UNCALCULATED, UNCALCULATED_ADVICE, detect_decimal, parse_number

#: Missing values. "None" and "-" often name a control group. TCGA's tables use the brackets.
_ABSENT = re.compile(
    "|".join(map(re.escape, MISSING - {"none", "-", "null"}))
    + r"|\[(not .*|unknown|pending|discrepancy)\]|'--",
    re.IGNORECASE,
)
#: What archives write for a missing number. In a column of labels, these may name a group.
_NO_NUMBER = re.compile(
    r"not[ _](available|applicable|collected|provided|reported|determined)|unknown", re.IGNORECASE
)


def convert_column(
    name: str, cells: Any, samples: np.ndarray, decimal: str | None, *, categorical: bool
) -> Any:
    """Return a Series of numbers if most cells are, of dates, or else of categories."""
    pd = require("pandas", "io")
    if not isinstance(cells, np.ndarray):  # a column of an AnnData's obs, which has its type
        if cells.dtype.kind in "iuf" and not categorical:
            return pd.Series(cells.to_numpy(float, na_value=np.nan), samples, name=name)
        categorical = categorical or str(cells.dtype) == "category"
        cells = as_text(cells)
    if UNCALCULATED in cells:
        raise ValueError(f"Column {name!r} holds {UNCALCULATED_ADVICE}")
    column = pd.Series([cell.strip() for cell in cells], samples, dtype=object, name=name)
    is_absent = np.array([bool(_ABSENT.fullmatch(cell)) for cell in column])
    numbers = None if categorical else _numbers(column[~is_absent], decimal)
    if numbers is not None:
        return column.map(numbers).astype(float)
    column = column.mask(is_absent)
    dates = None if categorical else _dates(column)
    return column.astype("category") if dates is None else dates


def _dates(column: Any) -> Any:
    """Return a Series of dates, or None if the cells are not dates or if they label batches."""
    pd = require("pandas", "io")
    cells = [None if pd.isna(cell) or _NO_NUMBER.fullmatch(cell) else cell for cell in column]
    days = None if are_batches(list(filter(None, cells))) else as_days(cells)
    if days is None:
        return None
    seconds = np.round(days * 86_400).astype("datetime64[s]")
    return pd.Series(seconds, column.index, name=column.name)


def _numbers(present: Any, decimal: str | None) -> dict[str, float | None] | None:
    """Return the value of each cell, or None if the cells are labels."""
    is_given = np.array([not _NO_NUMBER.fullmatch(cell) for cell in present], dtype=bool)
    if len(present) and not is_given.any():
        return None
    given = present[is_given]
    mark = decimal or detect_decimal([list(given)], ";")
    numbers = {cell: parse_number(cell, mark, stated=bool(decimal)) for cell in given}
    text = given[given.map(numbers).isna()]
    if text.empty:
        return numbers
    if 2 * len(text) > len(given):
        return None
    raise ValueError(
        Message(
            f"Column {present.name!r} is numeric, except for sample {text.index[0]!r}: "
            f"{text.iloc[0]!r}. Correct that cell.",
            Remedy("If the values are labels, use", Arguments(categorical=present.name) + "."),
        )
    )
