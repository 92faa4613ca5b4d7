"""Read an xlsx workbook as rows of text cells."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from ..._extras import require
from ..._messages import Arguments, Message, first_few
from ..._warnings import warnings_ignored
from .._text.delimited import Row
from .._text.numbers import UNCALCULATED, looks_numeric

_FORMULA_ALONE = re.compile(rb"(</f>|<f\b[^>]*/>)\s*(<v\s*/>|<v></v>)?\s*</c>")


def read_sheets(content: bytes, sheet: str | None = None) -> dict[str, list[Row]]:
    """Return the rows of the named sheet, or of every sheet that is not hidden."""
    openpyxl = require("openpyxl", "io")
    try:
        with warnings_ignored(module="openpyxl"):  # about styles and extensions
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            formulas = None
            if _has_uncalculated_formulas(content):
                formulas = openpyxl.load_workbook(io.BytesIO(content), read_only=True)
            pages = {}
            for page in book.worksheets:
                if page.title == sheet or (sheet is None and page.sheet_state == "visible"):
                    as_written = formulas[page.title] if formulas else None
                    pages[page.title] = list(_rows(page, as_written))
    except MemoryError:
        raise
    except Exception as error:  # openpyxl passes on the errors of zipfile and of the XML parser
        raise ValueError(f"This xlsx workbook is damaged ({error}). Save it again.") from error
    if not pages:
        raise ValueError(
            f"There is no sheet {sheet!r}. The sheets are {first_few(book.sheetnames, 20)}."
        )
    return {name: _padded(rows) for name, rows in pages.items()}


def workbook_rows(content: bytes, sheet: str | None) -> list[Row]:
    """Return the rows of the named sheet, or of the only one that holds a table."""
    pages = read_sheets(content, sheet)
    tables = [name for name, rows in pages.items() if _holds_table(rows)]
    if len(tables) > 1:
        raise ValueError(
            Message(
                f"Several sheets hold a table: {first_few(tables, 20)}. Choose one, as in",
                Arguments(sheet=tables[0]) + ".",
            )
        )
    return pages[tables[0]] if tables else max(pages.values(), key=len)


def _has_uncalculated_formulas(content: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        sheets = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
        return any(b"<f" in xml and _FORMULA_ALONE.search(xml) for xml in sheets)


def _rows(page: Any, formulas: Any) -> Iterator[Row]:
    page.reset_dimensions()  # some programs declare them wrongly
    rows = page.iter_rows(values_only=True)
    if formulas is not None:
        formulas.reset_dimensions()
        rows = map(_results, page.iter_rows(), formulas.iter_rows())
    for line, values in enumerate(rows, start=1):
        cells = [_as_text(value) for value in values]
        while cells and not cells[-1].strip():  # one bold cell can make a row 16,384 wide
            cells.pop()
        if cells:
            yield Row(line, cells)


def _results(row: Any, as_written: Any) -> Iterator[Any]:
    """Yield a row's values, with `UNCALCULATED` for a formula that has no stored result."""
    for result, written in zip(row, as_written, strict=True):
        is_pending = written.data_type == "f" and result.value is None and result.data_type == "n"
        yield UNCALCULATED if is_pending else result.value


def _padded(rows: list[Row]) -> list[Row]:
    width = max((len(row.cells) for row in rows), default=0)
    return [Row(line, cells + [""] * (width - len(cells))) for line, cells in rows]


def _as_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime.date):  # a spreadsheet turns MARCH1 and SEPT2 into dates
        time = value.time() if isinstance(value, datetime.datetime) else datetime.time()
        day = f"{value.day}-{value:%b-%Y}"
        return day if time == datetime.time() else f"{day} {time}"
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value)


def _holds_table(rows: list[Row]) -> bool:
    def numbers(row: Row) -> int:
        return sum(cell == UNCALCULATED or looks_numeric(cell) for cell in row.cells[:200])

    return sum(numbers(row) >= 2 for row in rows[:200]) >= 2
