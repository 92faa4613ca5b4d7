"""From an xlsx workbook to rows of text cells."""

import datetime
import io
import warnings
from typing import Any

from ..._extras import require
from ..._messages import first_few
from .._text.numbers import looks_numeric
from .._text.rows import Row

SIGNATURE = b"PK\x03\x04"


def read_sheets(content: bytes, sheet: str | None = None) -> dict[str, list[Row]]:
    """Return the rows of every sheet, or of the named one."""
    openpyxl = require("openpyxl", "io")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # about styles and extensions
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            names = [page.title for page in book.worksheets]
            pages = {name: _rows(book[name]) for name in names if sheet in (None, name)}
    except MemoryError:
        raise
    except Exception as error:  # openpyxl lets those of zipfile and XML through
        raise ValueError(
            f"This is a zip archive, or a damaged xlsx workbook ({error}). Unpack it, or "
            "save it again as xlsx."
        ) from error
    if not pages:
        raise ValueError(f"There is no sheet {sheet!r}. The sheets are {first_few(names, 20)}.")
    return pages


def workbook_rows(content: bytes, sheet: str | None) -> list[Row]:
    """Return the rows of the named sheet, or of the only one that holds a table."""
    pages = read_sheets(content, sheet)
    tables = [name for name, rows in pages.items() if _holds_table(rows)]
    if len(tables) > 1:
        raise ValueError(
            f"Several sheets hold a table: {first_few(tables, 20)}. Choose one, as in "
            f"sheet={tables[0]!r}."
        )
    return pages[tables[0]] if tables else max(pages.values(), key=len)


def _rows(page: Any) -> list[Row]:
    page.reset_dimensions()  # some programs declare them wrongly
    rows = [
        Row(line, [_as_text(value) for value in values])
        for line, values in enumerate(page.iter_rows(values_only=True), start=1)
    ]
    rows = [row for row in rows if any(cell.strip() for cell in row.cells)]
    width = max((len(row.cells) for row in rows), default=0)
    return [Row(line, cells + [""] * (width - len(cells))) for line, cells in rows]


def _as_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime.date):  # what a spreadsheet makes of MARCH1 or SEPT2
        return f"{value.day}-{value:%b-%Y}"
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value)


def _holds_table(rows: list[Row]) -> bool:
    return sum(sum(map(looks_numeric, row.cells[:200])) >= 2 for row in rows[:200]) >= 2
