"""Recognise the formats that cannot be read, and say how to convert each."""

import re
from pathlib import Path
from typing import Any, NoReturn

_FROM_R = "In R, load it and save its matrix with write.csv (for Seurat, LayerData gives it)."
UNPACK_ADVICE = "Unpack it, and give the table or the folder that it holds."
_RAW = "It holds no expression table. Process the samples first, and give the table of results."
_VIA_PANDAS = "Convert it with pandas.{}(FILE).to_csv('table.csv')."
#: Each format's name and conversion, by the start of its content.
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
    rb"(?s).{257}ustar": f"a tar archive. {UNPACK_ADVICE}",
    rb"7z\xbc\xaf": f"a 7z archive. {UNPACK_ADVICE}",
    rb"Rar!\x1a": f"a RAR archive. {UNPACK_ADVICE}",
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
#: The same for zip archives, by the name of a member.
_OTHER_ARCHIVES = {
    r"content\.xml": "an OpenDocument (ods) file. Save it as xlsx or CSV.",
    r"xl/workbook\.bin": "a binary Excel workbook (xlsb). Save it as xlsx or CSV.",
    r"word/document\.xml": "a Word document. Copy the table to a spreadsheet, and save that.",
    r"Index/Document\.iwa": "a Numbers document. Export it as xlsx or CSV.",
    r".*\.npy": "a NumPy archive (npz). Save the matrix as CSV or h5ad, with its names.",
}
#: The same for HDF5 files, by a group that they contain.
_OTHER_HDF5 = {
    "row_attrs": "a loom file. Convert it with "
    "anndata.io.read_loom(FILE).write_h5ad('cells.h5ad').",
    "mod": "a MuData (h5mu) file. Save one modality: "
    "mudata.read(FILE)['rna'].write_h5ad('cells.h5ad').",
    "assays": "an h5Seurat file. In R, convert it with SeuratDisk::Convert(FILE, dest = 'h5ad').",
    "0/DATA": "a GCTX file. Convert it to GCT with cmapPy's gctx2gct.",
    "est_counts": "kallisto's result for one sample. Give the folder that holds every sample's "
    "abundance.tsv.",
    "observation": "a BIOM file. Convert it with biom convert --to-tsv.",
}


def refuse_by_signature(content: bytes) -> None:
    for signature, description in _OTHER_FORMATS.items():
        if re.match(signature, content[:2000]):
            raise ValueError(f"This is {description}")


def refuse_by_members(members: list[str]) -> None:
    for pattern, description in _OTHER_ARCHIVES.items():
        if any(re.fullmatch(pattern, member) for member in members):
            raise ValueError(f"This is {description}")


def refuse_hdf5(file: Any) -> NoReturn:
    """Raise for an open HDF5 file that is neither h5ad nor from 10x."""
    for group, description in _OTHER_HDF5.items():
        if group in file:
            raise ValueError(f"This is {description}")
    raise ValueError(
        "This is an HDF5 file, but neither h5ad nor from 10x. Save its matrix as h5ad or CSV."
    )


def refuse_zarr(folder: Path) -> None:
    if (folder / ".zgroup").exists() or (folder / "zarr.json").exists():
        raise ValueError(
            "This is a zarr store. Convert it with "
            "anndata.read_zarr(FOLDER).write_h5ad('cells.h5ad')."
        )
