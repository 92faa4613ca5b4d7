"""Unpack a file, and name the formats that cannot be read."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path
from typing import IO

from ..._input.memory import TooLargeError, memory_limit
from ..._messages import first_few

HDF5 = b"\x89HDF\r\n\x1a\n"
PARQUET = b"PAR1"
ZIP = b"PK\x03\x04"

_COMPRESSIONS = {
    rb"\x1f\x8b": ("gzip", gzip.open),
    rb"BZh[1-9]1AY&SY": ("bzip2", bz2.open),
    rb"\xfd7zXZ": ("xz", lzma.open),
}
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError)

_FROM_R = "In R, load it and save its matrix with write.csv (for Seurat, LayerData gives it)."
_UNPACK = "Unpack it, and give the table in it, or the folder."
_RAW = "It holds no expression table. Process the samples first, and give the table of results."
_VIA_PANDAS = "Convert it with pandas.{}(FILE).to_csv('table.csv')."

#: By how its content starts, each format's name and conversion.
_OTHER_FORMATS = {
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook. Save it as plain xlsx or CSV.",
    rb"%PDF": "a PDF. Export the table as CSV.",
    rb"\{\\rtf": "an RTF document. Save the table as plain text or CSV.",
    rb"RD[ABX][23]\n|X\n\x00\x00|A\n[23]\n\d+\n": f"an R data file (RDS or RData). {_FROM_R}",
    rb"%%MatrixMarket": "a Matrix Market file, which has no names. Give the 10x folder that holds "
    "it with features.tsv and barcodes.tsv, or convert it to h5ad.",
    rb"ARROW1|FEA1": "a Feather or Arrow file. " + _VIA_PANDAS.format("read_feather"),
    rb"\x93NUMPY": "a NumPy array, which has no names. Save it as CSV, with names, through pandas.",
    rb"\x80[\x02-\x05]": "a Python pickle, which is never opened as it could run code. If you "
    "trust it: " + _VIA_PANDAS.format("read_pickle"),
    rb"MATLAB \d\.\d MAT": "a MATLAB file. In MATLAB, export the table with writetable.",
    rb"\$FL[23]": "an SPSS file. " + _VIA_PANDAS.format("read_spss"),
    rb"<stata_dta>": "a Stata file. " + _VIA_PANDAS.format("read_stata"),
    rb"\x00{12}\xc2\xea|HEADER RECORD\*": "a SAS file. " + _VIA_PANDAS.format("read_sas"),
    rb"SQLite format 3": "an SQLite database. Export the table as CSV.",
    rb"(?s).{257}ustar": f"a tar archive. {_UNPACK}",
    rb"7z\xbc\xaf": f"a 7z archive. {_UNPACK}",
    rb"Rar!\x1a": f"a RAR archive. {_UNPACK}",
    rb"\x28\xb5\x2f\xfd": "a zstd archive. Unpack it with unzstd.",
    rb"BAM\x01|CRAM[\x02\x03]|@(HD\tVN|SQ\tSN):": "a file of aligned reads (BAM, SAM or CRAM). "
    f"{_RAW}",
    rb"@.*\r?\n[ACGTN]+\r?\n\+": f"a FASTQ file. {_RAW}",
    rb">.*\r?\n[A-Za-z*]{20,}\r?\n": f"a FASTA file. {_RAW}",
    rb"\[CEL\]|\x40\x00{3}\x04\x00{3}|\x3b\x01\x00{3}": f"an Affymetrix CEL file. {_RAW}",
    rb"IDAT[\x01-\x03]": f"an Illumina IDAT file. {_RAW}",
    rb"<Header>\s+FileVersion": f"a NanoString RCC file, of one sample. {_RAW}",
    rb"FCS\d\.\d": "an FCS file. Export its events as CSV.",
    rb"##fileformat=VCF|##gff-version": "a VCF or GFF file, which holds no expression values.",
    rb"\^(DATABASE|SERIES|SAMPLE|PLATFORM|DATASET) = ": "a GEO SOFT file. Download the series "
    "matrix instead.",
    rb"(COM\t.*\s+)*MTD\tmzTab": "an mzTab file. Save its PRH and PRT lines as a table.",
    rb"(?i)\s*<(\?xml|!doctype|html)": "an HTML or XML page, perhaps from a download that "
    "failed. Download the table again, or export it as CSV.",
    rb'\s*(\[\s*)?\{\s*"': "a JSON file. " + _VIA_PANDAS.format("read_json"),
    rb"version https://git-lfs": "a Git LFS pointer. Fetch the file itself with git lfs pull.",
}
#: Likewise for zip archives, by a member's name.
_OTHER_ARCHIVES = {
    r"content\.xml": "an OpenDocument (ods) file. Save it as xlsx or CSV.",
    r"xl/workbook\.bin": "a binary Excel workbook (xlsb). Save it as xlsx or CSV.",
    r"word/document\.xml": "a Word document. Copy the table to a spreadsheet, and save that.",
    r"Index/Document\.iwa": "a Numbers document. Export it as xlsx or CSV.",
    r".*\.npy": "a NumPy archive (npz). Save the matrix as CSV or h5ad, with its names.",
}


def starts_with(path: Path, signature: bytes) -> bool:
    if not path.is_file():  # a pipe can be read only once
        return False
    with path.open("rb") as file:
        return file.read(len(signature)) == signature


def read_bytes(path: Path) -> bytes:
    """Return a file's content, unpacked whatever its name. A workbook stays a zip archive."""
    content = unpack(path.read_bytes())
    for signature, what in _OTHER_FORMATS.items():
        if re.match(signature, content[:2000]):
            raise ValueError(f"This is {what}")
    return content


def first_bytes(path: Path, size: int) -> bytes:
    """Return the start of a file's content, without unpacking more of it than that."""
    with path.open("rb") as file:
        start = file.read(size)
    for signature, (_, opener) in _COMPRESSIONS.items():
        if re.match(signature, start):
            with suppress(*_DAMAGE), opener(path) as file:  # type: ignore[operator]
                return file.read(size)
    return start


def unpack(content: bytes) -> bytes:
    for _ in range(3):  # a zip of a gzip file, say
        inner = _unpack_once(content)
        if inner is None:
            break
        content = inner
    return content


def _unpack_once(content: bytes) -> bytes | None:
    kind = "zip archive, or xlsx workbook,"
    try:
        for signature, (name, opener) in _COMPRESSIONS.items():
            if re.match(signature, content[:10]):
                kind = f"{name} file"
                with opener(io.BytesIO(content)) as file:  # type: ignore[operator]
                    return _read_within_memory(file)
        if content.startswith(ZIP):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                member = _only_table(archive.namelist())
                return None if member is None else _read_within_memory(archive.open(member))
    except _DAMAGE as error:
        raise ValueError(
            f"The {kind} is damaged, encrypted or cut short ({error}). Download or copy it again."
        ) from error
    return None


def _read_within_memory(file: IO[bytes]) -> bytes:
    pieces: list[bytes] = []
    while piece := file.read(2**24):
        pieces.append(piece)
        if 4 * 2**24 * len(pieces) > memory_limit():
            raise TooLargeError(
                "Unpacked, this file needs more memory than this process may use. Save a part "
                "of it, or save it as a sparse h5ad file."
            )
    return b"".join(pieces)


def _only_table(members: list[str]) -> str | None:
    """Name the one file of a zip archive; None if the archive is a workbook."""
    if "xl/workbook.xml" in members:
        return None
    for pattern, what in _OTHER_ARCHIVES.items():
        if any(re.fullmatch(pattern, member) for member in members):
            raise ValueError(f"This is {what}")
    litter = r"(?i)/$|(^|/)(__MACOSX/|\.|readme|licen[cs]e|thumbs\.db)"
    files = [member for member in members if not re.search(litter, member)]
    if len(files) != 1:
        raise ValueError(
            f"This zip archive holds {len(files)} files: {first_few(files)}. {_UNPACK}"
        )
    return files[0]
