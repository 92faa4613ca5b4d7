"""Read a small file, such as a gene list or a sample sheet, as rows of text."""

from pathlib import Path

from ._formats.geo import ABOUT_SAMPLES
from ._formats.xlsx import read_sheets
from ._text.compression import ZIP, read_bytes
from ._text.decoding import clean_name, decode
from ._text.delimited import Row, detect_delimiter, is_comment_line, split_rows, starts_with_hash


def read_tables(path: Path, encoding: str | None, delimiters: str = "") -> list[list[Row]]:
    """Return the rows of a text file, or of each sheet of a workbook.

    The first of the ``delimiters`` that occurs in the text is used. Otherwise it is detected.
    """
    content = read_bytes(path)
    if content.startswith(ZIP):
        tables = list(read_sheets(content).values())
    else:
        tables = [_text_rows(decode(content, encoding), delimiters)]
    return [_cleaned(rows) for rows in tables]


def read_rows(path: Path, encoding: str | None, delimiters: str = "") -> list[Row]:
    """Return the rows of a file that must hold one table."""
    tables = [rows for rows in read_tables(path, encoding, delimiters) if rows]
    if len(tables) > 1:
        raise ValueError(
            "This workbook has several sheets. Save the one that you need as a separate file."
        )
    return tables[0] if tables else []


def has_ending(path: Path, ending: str) -> bool:
    return ending in (suffix.lower() for suffix in path.suffixes)


def without_row_numbers(rows: list[Row]) -> list[Row]:
    """Drop the column of row numbers that R and pandas write."""
    if len(rows) < 2 or not all(row.cells[0].isdecimal() and row.cells[1:] for row in rows[1:]):
        return rows
    line, header = rows[0]
    if header[0] and (len(header) != len(rows[1].cells) - 1 or header[0].isdecimal()):
        return rows
    body = [Row(row.line, row.cells[1:]) for row in rows[1:]]
    return [Row(line, header if header[0] else header[1:]), *body]


def _text_rows(text: str, delimiters: str) -> list[Row]:
    lines = text.split("\n")
    if any(map(ABOUT_SAMPLES.match, lines)):  # a GEO series matrix: keep only these lines
        lines = [line if ABOUT_SAMPLES.match(line) else "" for line in lines]
    preferred = [delimiter for delimiter in delimiters if delimiter in text]
    delimiter = preferred[0] if preferred else detect_delimiter(lines)
    return list(split_rows(lines, delimiter))


def _cleaned(rows: list[Row]) -> list[Row]:
    cleaned = []
    for line, cells in rows:
        if not is_comment_line(cells):
            cleaned.append(Row(line, [clean_name(cell, line) for cell in cells]))
    return cleaned


def without_hash_rows(rows: list[Row]) -> list[Row]:
    """Drop the rows that start with ``#``, from a format that has no such header."""
    return [row for row in rows if not starts_with_hash(row.cells[0])]
