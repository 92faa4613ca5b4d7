"""The options on reading the expression file."""

from .values import Add

#: The options that are arguments of `io.read_expression`.
NAMES = (
    "genes",
    "samples",
    "exclude",
    "names",
    "annotations",
    "keep",
    "layer",
    "sheet",
    "encoding",
    "decimal",
)
FORMATS = (
    "a table (CSV, TSV, xlsx, Parquet), h5ad, a 10x folder or .h5 file, a folder of one file for "
    "each sample, a GEO series matrix, GCT, or an export of cBioPortal, featureCounts, MaxQuant, "
    "DIA-NN, nCounter, Olink, Metabolon, SomaScan and the like"
)


def add_reading(add: Add) -> None:
    add("--genes", choices=["rows", "columns"], help="where a plain table has its genes")
    add(
        "--samples",
        action="append",
        metavar="PATTERN",
        help="keep only these samples: a name, or a pattern such as '*_count' (repeatable)",
    )
    add(
        "--exclude", action="append", metavar="PATTERN", help="leave out these samples (repeatable)"
    )
    add(
        "--names",
        metavar="COLUMN",
        help="the column that names the genes; for h5ad, a column of var",
    )
    add(
        "--annotations",
        action="append",
        metavar="COLUMN",
        help="a column or row that holds no expression values (repeatable)",
    )
    add(
        "--keep",
        action="append",
        metavar="NAME",
        help="fit this column or row, although it looks like an annotation (repeatable)",
    )
    add(
        "--layer",
        help="which measure to read, if the file has several: a layer of an h5ad file (default: "
        "X), or a column of a long table",
    )
    add("--sheet", help="the sheet of a workbook")
    add("--encoding", help="the encoding of text that is not Unicode, such as cp1252")
    add(
        "--decimal",
        choices=[".", ","],
        metavar="MARK",
        help="the decimal mark, if the file leaves it in doubt: . or ,",
    )
