"""From a file's bytes to rows of text cells: compression, encoding and delimiter."""

import codecs
import csv
import gzip
import io
import re
import unicodedata
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from .comments import is_marked, is_prose
from .numbers import looks_numeric

_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook. Save it as plain xlsx or CSV.",
    b"%PDF": "a PDF. Export the table as CSV.",
    b"PAR1": "a Parquet file. Export it as CSV.",
    b"RDX": "an R data file. Export it with write.csv.",
    b"X\n\x00\x00": "an R data file. Export it with write.csv.",
    b"\xfd7zXZ": "an xz archive. Unpack it first.",
    b"BZh91AY": "a bzip2 archive. Unpack it first.",
    b"%%MatrixMarket": "a Matrix Market file, which has no names. Convert it to h5ad.",
}
_INVISIBLE = dict.fromkeys(map(ord, "\x00\u200b\u2060\ufeff"))
_SAMPLE_LINES = 60


class Row(NamedTuple):
    line: int  # counted from 1
    cells: list[str]


def read_bytes(path: Path) -> bytes:
    """Return a file's content, unpacked if it is gzip, whatever its name."""
    content = path.read_bytes()
    if not content.startswith(b"\x1f\x8b"):
        return content
    try:
        return gzip.decompress(content)
    except (OSError, EOFError, zlib.error) as error:
        raise ValueError(
            f"The gzip file is damaged or cut short ({error}). Download or copy it again."
        ) from error


def decode(content: bytes, encoding: str | None = None) -> str:
    """Return text with ``\\n`` line ends.

    A code page cannot be told from its bytes. Bytes that are not UTF-8 are kept as
    surrogates: harmless in a description, and refused by `clean_name` in a name.
    """
    for signature, what in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise ValueError(f"This is {what}")
    encoding = next((name for bom, name in _BYTE_ORDER_MARKS if content.startswith(bom)), encoding)
    start = content[:400]
    if encoding is None and start.count(0) > len(start) / 3:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8", "strict" if encoding else "surrogateescape")
    except LookupError as error:
        raise ValueError(f"{encoding!r} is no known encoding. Try encoding='cp1252'.") from error
    except UnicodeError as error:
        raise ValueError(f"The file is not {encoding} text ({error}). Save it as UTF-8.") from error
    if len(re.findall(r"[\x00-\x08\x0e-\x1a]", text[:2000])) > 20:
        raise ValueError("This is not a text file. Export the table as CSV, TSV, xlsx or h5ad.")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def clean_name(cell: str, line: int) -> str:
    """Trim a name and normalise its accents and spaces."""
    if not cell.isascii() and re.search("[\udc80-\udcff]", cell):
        shown = cell.encode(errors="surrogateescape").decode(errors="replace")
        raise ValueError(
            f"The name {shown!r} on line {line} is not UTF-8 text. Save the file as UTF-8, or "
            "give its code page: encoding='cp1252' for Western European Windows."
        )
    return " ".join(unicodedata.normalize("NFC", cell).translate(_INVISIBLE).split())


def detect_delimiter(text: str) -> str:
    """Return the separator that most lines have and that yields the most numbers."""
    if declared := re.match(r'"?sep=(.)"?\n', text):
        return declared[1]
    lines = (
        line for line in io.StringIO(text[: 2**23]) if line.strip(" \n") and not is_marked(line)
    )
    sample = list(islice(lines, _SAMPLE_LINES))

    def numbers(delimiter: str) -> int:
        return sum(
            looks_numeric(cell.strip('" \n'))
            for line in sample
            for cell in line.split(delimiter, 40)[:40]
        )

    # Spaces come last, as descriptions and names have them too.
    common = [d for d in "\t;,|" if 2 * sum(d in line for line in sample) >= len(sample)]
    best = max(common, key=numbers, default=" ")
    return best if best in "\t;" or 2 * numbers(best) >= numbers(" ") else " "


def split_rows(text: str, delimiter: str, first_line: int = 1) -> Iterator[Row]:
    """Yield the rows that are not blank."""
    csv.field_size_limit(max(csv.field_size_limit(), 2**26))  # featureCounts lists exons
    lines = (match[0] for match in re.finditer(r".*\n|.+", text))
    if delimiter == " ":
        lines = (line.strip() + "\n" for line in lines)
    # A quote in a comment opens no field.
    lines = (line.replace('"', "") if is_prose(line) else line for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = first_line
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                yield Row(line, cells)
            line = first_line + reader.line_num
    except csv.Error as error:
        raise ValueError(
            f'Line {line} has a quotation mark (") that does not enclose a whole cell. '
            "Remove it, or save the file again from a spreadsheet."
        ) from error
