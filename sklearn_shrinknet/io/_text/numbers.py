"""Read a cell as a number, in either decimal convention."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "nan", "-nan", "null", "none", "<na>", "#n/a", "#na", "missing"}
    | {"filtered", "undetermined", "no data", "nd", "n.d.", ".", "-", "--", "–", "—", "?"}
)

_EXPONENT = r"(?:[eE][+-]?\d+)?"
_WITH_MARK = {
    mark: re.compile(rf"[+-]?(?:\d*|\d{{1,3}}(?:[{group} ']\d{{3}})+)[{mark}]\d+{_EXPONENT}")
    for mark, group in [(".", ","), (",", ".")]
}
#: One mark before three digits: a decimal fraction, or thousands?
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+")
    for mark, group in [(".", ","), (",", ".")]
}
_FAILED = re.compile(
    r"[+-]?inf(inity)?|=.+|[<>].{1,8}|b?lo[dq]|#[a-z/0]+[!?]|\(?[+-]?\d+[.,]\d+[)-]?", re.IGNORECASE
)


class Notation(NamedTuple):
    """A file's decimal mark, and whether the user stated it."""

    mark: str
    is_stated: bool = False

    def parse(self, cells: Sequence[str]) -> tuple[np.ndarray, dict[int, str]]:
        """Return the numbers among some cells, and the cells that are text by their places."""
        digits = "".join(cells)
        if all(cells) and digits.isascii() and digits.isdecimal():
            return np.array(list(map(float, cells))), {}
        mark, is_stated = self
        numbers = [parse_number(cell, mark, stated=is_stated) for cell in cells]
        text = {place: cells[place] for place, number in enumerate(numbers) if number is None}
        return np.array(numbers, dtype=float), text


def parse_number(cell: str, decimal: str = ".", *, stated: bool = False) -> float | None:
    """Return the cell's value: NaN if it is missing, None if it is text.

    ``1,234`` counts as thousands only if the user ``stated`` the decimal mark: it
    could be a slip of the other convention.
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
    """Tell whether a cell is a number in either convention."""
    value = parse_number(cell)
    if value is None:
        value = parse_number(cell, ",")
    return value is not None and not math.isnan(value)


def is_text(cell: str) -> bool:
    """Tell whether a cell is neither a number, nor missing, nor a stand-in for a number."""
    return parse_number(cell) is None and not looks_numeric(cell) and not is_failed_number(cell)


def is_failed_number(cell: str) -> bool:
    """Tell whether a text cell stands in for a measurement, as ``<LOD`` and ``-Inf`` do."""
    return bool(_FAILED.fullmatch(cell.strip()))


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
    # Every mark has three digits after it. Beside 950, is 1.200 not twelve hundred?
    among_whole = any(map(_could_be_thousands, table))
    if (among_whole and delimiter) or (mark == "," and delimiter != ";"):
        other = "." if mark == "," else ","
        raise ValueError(
            f"The mark in {marked[0]!r} could stand before decimals or between thousands. "
            f"Say which: decimal={mark!r} for decimals, decimal={other!r} for thousands."
        )
    return mark


def _could_be_thousands(column: list[str]) -> bool:
    has_hundreds = any(cell.isdecimal() and len(cell) == 3 for cell in column)
    return has_hundreds and any(map(_AMBIGUOUS.fullmatch, column))


def _plain(cell: str) -> str:
    if cell.isascii():
        return cell.strip()
    return unicodedata.normalize("NFKC", cell).strip().replace("−", "-")
