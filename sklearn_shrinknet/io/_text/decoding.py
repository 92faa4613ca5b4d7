"""Decode bytes as text, and normalise the names in it."""

import codecs
import re
import unicodedata

from ..._messages import Arguments, Message, Remedy

_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_WORD = re.compile(r"[^\W_]+")
_INVISIBLE = dict.fromkeys(map(ord, "\x00\u200b\u2060\ufeff"))


def decode(content: bytes, encoding: str | None = None) -> str:
    """Return text with ``\\n`` line ends.

    A code page cannot be detected from the bytes. Bytes that are not UTF-8 are kept as
    surrogates, which are harmless in a description. `clean_name` refuses them in a name.
    """
    encoding = next((name for bom, name in _BYTE_ORDER_MARKS if content.startswith(bom)), encoding)
    start = content[:400]
    if encoding is None and start.count(0) > len(start) / 3:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8", "strict" if encoding else "surrogateescape")
    except LookupError as error:
        raise ValueError(
            Message(
                f"{encoding!r} is not a known encoding. Try", Arguments(encoding="cp1252") + "."
            )
        ) from error
    except UnicodeError as error:
        raise ValueError(f"The file is not {encoding} text ({error}). Save it as UTF-8.") from error
    if len(re.findall(r"[\x00-\x08\x0e-\x1a]", text[:2000])) > 20:
        raise ValueError("This is not a text file. Export the table as CSV, TSV, xlsx or h5ad.")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def clean_name(cell: str, line: int) -> str:
    """Trim a name and normalise its accents and spaces."""
    if cell.isascii() and cell.isprintable() and " " not in cell:
        return cell
    if re.search("[\udc80-\udcff]", cell):
        shown = cell.encode(errors="surrogateescape").decode(errors="replace")
        raise ValueError(
            Message(
                f"The name {shown!r} on line {line} is not UTF-8 text. Save the file as UTF-8.",
                Remedy(
                    "Or give its code page, such as",
                    Arguments(encoding="cp1252"),
                    "for Western European Windows.",
                ),
            )
        )
    return " ".join(unicodedata.normalize("NFC", cell).translate(_INVISIBLE).split())


def words_of(name: str) -> str:
    """Return a name's words in lower case, with one space between them."""
    return name.lower() if name.isalnum() else " ".join(_WORD.findall(name.lower()))
