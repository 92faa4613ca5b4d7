"""Decompress a file, whatever its name: gzip, bzip2, xz or zip."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from ..._input.memory import require_memory
from ..._messages import first_few
from .unsupported import UNPACK_ADVICE, refuse_by_members, refuse_by_signature

ZIP = b"PK\x03\x04"
_ZIP_KIND = "zip archive, or xlsx workbook,"
_COMPRESSIONS = {
    rb"\x1f\x8b": ("gzip", gzip.open),
    rb"BZh[1-9]1AY&SY": ("bzip2", bz2.open),
    rb"\xfd7zXZ": ("xz", lzma.open),
}
_READ_ERRORS = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError)


#: Text is held as bytes, as one string and as lines, until it has been split.
_TEXT_COPIES = 3
TOO_LARGE_ADVICE = "Allow more memory, save a part of the table, or save it as a sparse h5ad file."


def read_bytes(path: Path) -> bytes:
    """Return a file's decompressed content, or raise if its format is not supported."""
    require_memory(_TEXT_COPIES * path.stat().st_size, "Reading this file", TOO_LARGE_ADVICE)
    content = unpack(path.read_bytes())
    refuse_by_signature(content)
    return content


def first_bytes(path: Path, size: int) -> bytes:
    """Return the start of a file's content, without decompressing the rest.

    A zip archive that does not hold exactly one file is returned as it is.
    """
    with path.open("rb") as file:
        start = file.read(size)
    for signature, (name, opener) in _COMPRESSIONS.items():
        if re.match(signature, start):
            with _reporting_damage(f"{name} file"), opener(path) as file:  # type: ignore[operator]
                return file.read(size)
    if start.startswith(ZIP):
        with _reporting_damage(_ZIP_KIND), zipfile.ZipFile(path) as archive:
            members = _without_clutter(archive.namelist())
            if len(members) == 1:
                return archive.open(members[0]).read(size)
    return start


def unpack(content: bytes) -> bytes:
    """Decompress the content, if it is compressed. A workbook remains a zip archive."""
    for _ in range(3):  # a zip archive may hold a gzip file
        inner = _unpack_once(content)
        if inner is None:
            break
        content = inner
    return content


def _unpack_once(content: bytes) -> bytes | None:
    for signature, (name, opener) in _COMPRESSIONS.items():
        if re.match(signature, content[:10]):
            with _reporting_damage(f"{name} file"):
                return _read_within_memory(opener(io.BytesIO(content)))  # type: ignore[operator]
    if content.startswith(ZIP):
        with _reporting_damage(_ZIP_KIND), zipfile.ZipFile(io.BytesIO(content)) as archive:
            member = _only_table(archive.namelist())
            return None if member is None else _read_within_memory(archive.open(member))
    return None


@contextmanager
def _reporting_damage(kind: str) -> Iterator[None]:
    try:
        yield
    except _READ_ERRORS as error:
        raise ValueError(
            f"The {kind} is damaged, encrypted or cut short ({error}). Download or copy it again."
        ) from error


def _read_within_memory(file: IO[bytes]) -> bytes:
    pieces: list[bytes] = []
    while piece := file.read(2**22):
        pieces.append(piece)
        more_copies = (_TEXT_COPIES - 1) * sum(map(len, pieces))
        require_memory(more_copies, "Decompressing this file", TOO_LARGE_ADVICE)
    return b"".join(pieces)


def _only_table(members: list[str]) -> str | None:
    """Return the name of a zip archive's only file, or None if the archive is a workbook."""
    if "xl/workbook.xml" in members:
        return None
    refuse_by_members(members)
    files = _without_clutter(members)
    if len(files) != 1:
        raise ValueError(
            f"This zip archive holds {len(files)} files: {first_few(files)}. {UNPACK_ADVICE}"
        )
    return files[0]


def _without_clutter(members: list[str]) -> list[str]:
    clutter = r"(?i)/$|(^|/)(__MACOSX/|\.|readme|licen[cs]e|thumbs\.db)"
    return [member for member in members if not re.search(clutter, member)]
