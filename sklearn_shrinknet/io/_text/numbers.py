"""Parse cells as numbers, with a decimal point or a decimal comma."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..._messages import Arguments, Message

MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "nan", "-nan", "null", "none", "<na>", "#n/a", "#na", "missing"}
    | {"filtered", "undetermined", "no data", "nd", "n.d.", ".", "-", "--", "–", "—", "?"}
)
_EXPONENT = r"(?:[eE][+-]?\d+)?"
_WITH_MARK = {
    mark: re.compile(rf"[+-]?(?:\d*|\d{{1,3}}(?:[{group} ']\d{{3}})+)[{mark}]\d+{_EXPONENT}")
    for mark, group in [(".", ","), (",", ".")]
}
#: A single mark before three digits may be a decimal mark or a thousands separator.
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+")
    for mark, group in [(".", ","), (",", ".")]
}
_MEASUREMENT_CODE = re.compile(
    r"[+-]?inf(inity)?|=.+|[<>].{1,8}|b?lo[dq]|#[a-z/0]+[!?]|\(?[+-]?\d+[.,]\d+[)-]?", re.IGNORECASE
)
#: The text that stands for a formula whose result a workbook does not store.
UNCALCULATED = "=(never calculated)"
UNCALCULATED_ADVICE = (
    "formulas that were never calculated. Open the workbook in a spreadsheet program, and "
    "save it again."
)


class NumberFormat(NamedTuple):
    """A file's decimal mark, and whether the user stated it."""

    mark: str
    is_stated: bool = False

    def parse(self, cells: Sequence[str]) -> tuple[np.ndarray, dict[int, str]]:
        """Return the cells as numbers, and the cells that are text by their indices."""
        digits = "".join(cells)
        if all(cells) and digits.isascii() and digits.isdecimal():
            return np.array(list(map(float, cells))), {}
        mark, is_stated = self
        numbers = [parse_number(cell, mark, stated=is_stated) for cell in cells]
        text = {place: cells[place] for place, number in enumerate(numbers) if number is None}
        return np.array(numbers, dtype=float), text


def parse_number(cell: str, decimal: str = ".", *, stated: bool = False) -> float | None:
    """Return the cell's value: NaN if it is missing, None if it is text.

    The comma of ``1,234`` is taken for a thousands separator only if the user ``stated`` the
    decimal mark, because it could be a decimal comma typed by mistake.
    """
    if cell[:1].isalpha():
        return math.nan if cell.rstrip().lower() in MISSING else None
    if "_" not in cell and (decimal == "." or "." not in cell):  # float("3_1") is 31
        try:
            value = float(cell if decimal == "." else cell.replace(",", "."))
        except ValueError:
            pass
        else:
            return None if math.isinf(value) else value
    if cell.strip().lower() in MISSING:
        return math.nan
    text = _plain(cell)
    is_grouped = _GROUPED[decimal].fullmatch(text) and (stated or not _AMBIGUOUS.fullmatch(text))
    if is_grouped or _WITH_MARK[decimal].fullmatch(text):
        return float(re.sub(rf"[^\deE+\-{decimal}]", "", text).replace(",", "."))
    return float(text) if re.fullmatch(rf"-\d+{_EXPONENT}", text) else None


def looks_numeric(cell: str) -> bool:
    """Return whether a cell is a number with either decimal mark."""
    value = parse_number(cell)
    if value is None:
        value = parse_number(cell, ",")
    return value is not None and not math.isnan(value)


def is_text(cell: str) -> bool:
    """Return whether a cell is neither a number, nor missing, nor a measurement code."""
    return parse_number(cell) is None and not looks_numeric(cell) and not is_measurement_code(cell)


def is_measurement_code(cell: str) -> bool:
    """Return whether a text cell stands for a measurement, as ``<LOD`` and ``-Inf`` do."""
    return bool(_MEASUREMENT_CODE.fullmatch(cell.strip()))


def detect_decimal(columns: Iterable[Iterable[str]], delimiter: str) -> str:
    """Return the decimal mark that most of the cells use."""
    table = [[_plain(cell) for cell in column] for column in columns]
    cells = [cell for column in table for cell in column]
    with_point = [cell for cell in cells if "." in cell and _WITH_MARK["."].fullmatch(cell)]
    with_comma = [cell for cell in cells if "," in cell and _WITH_MARK[","].fullmatch(cell)]
    mark = "," if len(with_comma) > len(with_point) else "."
    marked = with_comma if mark == "," else with_point
    if not marked or not all(map(_AMBIGUOUS.fullmatch, marked)):
        return mark
    # Every mark has three digits after it. In a column that also holds 950, 1.200 may mean 1200.
    among_whole = any(map(_could_be_thousands, table))
    if (among_whole and delimiter) or (mark == "," and delimiter != ";"):
        other = "." if mark == "," else ","
        raise ValueError(
            Message(
                f"The mark in {marked[0]!r} could stand before decimals or between thousands. Use",
                Arguments(decimal=mark),
                "for decimals, or",
                Arguments(decimal=other),
                "for thousands.",
            )
        )
    return mark


def _could_be_thousands(column: list[str]) -> bool:
    has_hundreds = any(cell.isdecimal() and len(cell) == 3 for cell in column)
    return has_hundreds and any(map(_AMBIGUOUS.fullmatch, column))


def _plain(cell: str) -> str:
    if cell.isascii():
        return cell.strip()
    return unicodedata.normalize("NFKC", cell).strip().replace("−", "-")
