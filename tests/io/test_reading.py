"""Every layout, and every way of saving it, gives the same table or names the fault."""

import bz2
import datetime
import gzip
import lzma

import anndata
import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy import sparse

from sklearn_shrinknet.io import read_expression
from sklearn_shrinknet.io._tables import grid
from tests.samples import zipped

CLEAN = "gene,a,b,c\nNA,1.5,-2.25,3\n007,4,,6.125\nNaN,7.5,8,1009.5\n"
EXPECTED = pd.DataFrame(
    [[1.5, 4, 7.5], [-2.25, np.nan, 8], [3, 6.125, 1009.5]], list("abc"), ["NA", "007", "NaN"]
)
TSV = CLEAN.replace(",", "\t")
LINES = CLEAN.splitlines()


def assert_expected(frame):
    pd.testing.assert_frame_equal(frame, EXPECTED, check_index_type=False, check_column_type=False)


def with_column(name, *cells, place=1):
    rows = [line.split(",") for line in LINES]
    return "".join(
        ",".join([*row[:place], cell, *row[place:]]) + "\n"
        for row, cell in zip(rows, [name, *cells], strict=True)
    )


RESAVED = {
    "clean": CLEAN,
    "gzip": gzip.compress(CLEAN.encode()),
    **{
        encoding: TSV.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")
    },
    "code page in a description": with_column("note", "é", "ß", "x").encode("cp1252"),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "zip": zipped({"a/table.csv": CLEAN, "__MACOSX/._table.csv": "", "README.txt": "x"}),
    "quoted delimiters": with_column("note", '"a, b"', '"say ""x"", y"', '"two\nlines"'),
    "stray quotes": with_column("note", '"5', "x", 'y"').replace(",", "\t"),
    "a quoted start": with_column("note", '"kinase" [HGNC]', "x", "y").replace(",", "\t"),
    "R's escapes": '"d" "a" "b" "c"\n"NA" "a;\\"b" 1.5 -2.25 3\n'
    '"007" "c;d" 4 NA 6.125\n"NaN" "e;f" 7.5 8 1009.5\n',
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r").rstrip(),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ",").replace("1009", "1.009"),
    "decimal commas and tabs": TSV.replace(".", ",").replace("1009", "1\u00a0009"),
    "thousands": CLEAN.replace("1009.5", '"1,009.5"'),
    "typographic minus": CLEAN.replace("-", "−"),
    "spaces": CLEAN.replace(",", " , "),
    "titles": "sep=,\nMy experiment,,,\nExported,today\n\n" + CLEAN,
    "comments": '# a, b, c, and a " mark\n' + CLEAN + "# the end\n",
    "header as a comment": "#" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,,\n  \n"),
    "empty columns": "".join(f",{line},,\n" for line in LINES),
    "empty corner": CLEAN.removeprefix("gene"),
    "row numbers": with_column("", "0", "1", "2", place=0),
    "a subset's index": with_column("", "3", "17", "40", place=0),
    "R with row numbers": with_column("", "1", "2", "3", place=0)[1:]
    .replace(",,", ",NA,")
    .replace(",", " "),
    "a comment with commas": CLEAN + "# normalised, log2, corrected\n",
    "BioMart": with_column("Gene start (bp),Gene % GC content", *["100,41.5"] * 3),
    "limma": with_column("logFC,t,B,adj.P.Val", *["0.5,1.5,2.5,0.1"] * 3, place=4),
    "names last": "a,b,c,gene\n1.5,-2.25,3,NA\n4,,6.125,007\n7.5,8,1009.5,NaN\n",
    "numeric annotation": with_column("Entrez ID", "7157", "672", ""),
    "chromosome": with_column("chr", "1", "2", "X", place=4),
    "R": '"a" "b" "c"\n"NA" 1.5 -2.25 3\n"007" 4 NA 6.125\n"NaN" 7.5 8 1009.5\n',
    **{
        f"missing {word}": CLEAN.replace(",,", f",{word},")
        for word in ("NA", "n/a", "#N/A", "NULL", ".")
    },
}


@pytest.fixture(autouse=True, params=["cell by cell", "bulk"])
def parser(request, monkeypatch):
    """Both parsers must give the same tables, and the same messages."""
    monkeypatch.setattr(grid, "_BULK_CELLS", 0 if request.param == "bulk" else np.inf)
    monkeypatch.setattr(grid, "BATCH_BYTES", 60)  # about two lines


@pytest.mark.filterwarnings("ignore:Setting aside columns")
@pytest.mark.parametrize("name", RESAVED)
def test_resaved(name, save):
    assert_expected(read_expression(save(RESAVED[name]), genes="rows"))


ANNOTATED = with_column("Description", "x y", "", "3").replace(",", "\t")
FORMATS = {
    "GEO series matrix": f'!Series_title\t"5" inch"\n\n'
    f"!series_matrix_table_begin\n{TSV}!series_matrix_table_end\n",
    "GCT 1.2": f"#1.2\t\t\n3\t3\n{ANNOTATED}",
    "GCT 1.3": "#1.3\n3\t3\t1\t1\n"
    + ANNOTATED.replace("Description", "x").replace("c\n", "c\ndose\tna\t1\t2\t3\n"),
    "cBioPortal": with_column("Entrez_Gene_Id", "1", "2", "3").replace("gene", "Hugo_Symbol"),
    "featureCounts": '# Program:featureCounts; Command:"featureCounts" "-a"\n'
    + with_column("Chr,Start,End,Strand,Length", *["1,10,20,+,11"] * 2, "1;1,5;9,7;12,-;-,7")
    .replace("gene", "Geneid")
    .replace(",", "\t"),
}


@pytest.mark.parametrize("name", FORMATS)
def test_formats_that_fix_the_orientation(name, save):
    frame = read_expression(save(FORMATS[name]))
    assert_expected(frame)
    assert frame.attrs["format"] == name
    with pytest.raises(ValueError, match="has its genes in rows"):
        read_expression(save(FORMATS[name]), genes="columns")


def test_a_plain_table_is_never_guessed(save):
    with pytest.raises(
        ValueError, match=r"(?s)'rows' reads 3 genes \('NA'.*'columns' reads 3 genes \('a'"
    ):
        read_expression(save(CLEAN))


def test_genes_in_columns(save):
    table = pd.DataFrame(
        np.arange(30).reshape(10, 3) / 7, [f"{i}_1" for i in range(10)], ["GC", "672", "7157"]
    )
    annotated = table.assign(tissue="liver", age=np.arange(10) + 0.5, arm=[1, 2] * 5, purity_x=0.5)
    with pytest.warns(UserWarning, match="'age', 'arm'"):
        frame = read_expression(save(annotated.drop(columns="purity_x").to_csv()), genes="columns")
    pd.testing.assert_frame_equal(frame, table)
    assert frame.attrs["set_aside"] == ["tissue", "age", "arm"]
    with pytest.warns(UserWarning, match="'age', 'arm'"):
        named = read_expression(save(annotated.to_csv()), genes="columns", annotations=["purity_x"])
    assert list(named) == ["GC", "672", "7157"]
    assert read_expression(save(table.to_csv(index=False)), genes="columns").shape == (10, 3)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("6.125", "6.1o"), r"line 3 \('007'\), column 'c'.*'6.1o'"),
        (CLEAN.replace("1.5", "oops"), "line 2.*column 'a'.*'oops'"),
        (CLEAN.replace("-2.25", "<LOD"), "line 2.*column 'b'"),
        (CLEAN.replace("6.125", "6_125"), "'6_125'"),
        (CLEAN.replace("6.125", "-Inf"), "'-Inf'"),
        (TSV.replace("6.125", "6,125"), "'6,125'.*decimal mark"),
        ("gene\ta\tb\nx\t1,234\t5\ny\t7\t2,000\n", "decimals or between thousands"),
        ("gene;a;b\nx;950;2.400\ny;1.200;7\n", "decimals or between thousands"),
        ("gene;a;b\nx;950;2,400\ny;1,200;7\n", "decimals or between thousands"),
        (with_column("d", "<LOD", "-Inf", "3", place=2), "column 'd'.*'<LOD'"),
        (with_column("d", '"1,5"', '"2,5"', '"3,5"', place=2), "column 'd'.*decimal mark"),
        (CLEAN.replace("c\n", "c\nunit,mg,mg,mg\n"), "Line 2 holds text"),
        (CLEAN[:-8], "Line 4.*3 cells.*cut short"),
        (CLEAN.replace("6.125", "6,125"), "Line 3.*5 cells"),
        (CLEAN.replace("007", '"007'), "Line 3 has a quotation mark"),
        ("\n".join(LINES[1:]), "should name the columns"),
        (CLEAN.replace("007", "é").encode("cp1252"), "line 3 is not UTF-8.*cp1252"),
        (gzip.compress(CLEAN.encode())[:-9], "damaged"),
        (FORMATS["GCT 1.2"].replace("3\t3\n", "4\t3\n", 1), r"declares.*\(4, 3\)"),
        (FORMATS["GEO series matrix"][:-30], "cut short"),
        (b"PK\x03\x04 nonsense", "zip archive"),
        (with_column("note", '"5', "x", 'y"'), "Line 2 has a quotation mark"),
        (b"\x89HDF\r\n\x1a\n nonsense", "h5ad"),
        (bytes(range(256)) * 9, "not a text file"),
        (LINES[0], "no data rows"),
        ("\n\n", "empty"),
    ],
)
def test_faults_are_named(content, message, save):
    with pytest.raises(ValueError, match=message):
        read_expression(save(content), genes="rows")


def test_numbered_samples_and_rare_genes(save):
    counts = pd.DataFrame({"Cage": range(101, 111), "age-1": [0, 3] * 5, "b": range(10, 0, -1)})
    frame = read_expression(save(counts.to_csv(index=False)), genes="columns")
    assert (list(frame), frame.index[0]) == (["age-1", "b"], "101")
    logs = np.log2(
        1 + pd.DataFrame({name: [0, 2, 4, 5] * 3 for name in "abc"} | {"rare": [0, 0, 1] * 4})
    )
    assert list(read_expression(save(logs.to_csv()), genes="columns")) == [*"abc", "rare"]


def test_an_r_table_with_an_empty_last_cell(save):
    frame = read_expression(save('"a"\t"b"\n"x"\t1.5\t\n"y"\t2.5\t3.5\n'), genes="rows")
    np.testing.assert_array_equal(frame, [[1.5, 2.5], [np.nan, 3.5]])


@pytest.mark.filterwarnings("ignore:The values look like")
def test_options_settle_what_is_ambiguous(save):
    path = save("gene\ta\tb\né\t1,234\t-5\ny\t7\t2,000\n".encode("cp1252"))
    for decimal, value in [(".", 1234), (",", 1.234)]:
        assert (
            read_expression(path, genes="rows", decimal=decimal, encoding="cp1252").loc["a", "é"]
            == value
        )


@pytest.mark.parametrize(
    ("content", "message", "shape"),
    [
        ("gene,a,b\nx,0,150\ny,7,31\n", "raw counts", (2, 2)),
        (CLEAN.replace("007", "1-Mar"), "dates: '1-Mar'", (3, 3)),
        (CLEAN + "Total,13,5.75,1018\n", "notes: 'Total'", (3, 3)),
        (CLEAN + "N_unmapped,9,9,9\ngroup,1,1,2\n", "notes: 'N_unmapped', 'group'", (3, 3)),
        (CLEAN + "All values are logarithms,,,\n", "notes: 'All values", (3, 3)),
        (CLEAN.replace("007", ""), "without a name by line: 3", (3, 3)),
    ],
)
def test_warnings(content, message, shape, save):
    with pytest.warns(UserWarning, match=message):
        assert read_expression(save(content), genes="rows").shape == shape


@pytest.mark.filterwarnings("ignore:The values look like")
@settings(
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.differing_executors]
)
@given(
    st.lists(st.floats(-1e9, 1e9), min_size=8, max_size=8),
    st.text("abc019 ,;'\"=é_-", max_size=6).map(lambda text: " ".join(f"x{text}".split())),
    st.sampled_from([(",", "."), ("\t", "."), (";", ","), (";", ".")]),
)
def test_what_pandas_writes_is_read_back(tmp_path_factory, values, name, marks):
    table = pd.DataFrame(np.reshape([0.5, *values], (3, 3)), ["g", name, "h"], list("abc"))
    path = tmp_path_factory.mktemp("tables") / "table.csv"
    table.to_csv(path, sep=marks[0], decimal=marks[1])
    pd.testing.assert_frame_equal(read_expression(path, genes="rows"), table.T, check_exact=True)


def test_workbooks(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    book.active.append(["Notes on the experiment"])
    page = book.create_sheet("values")
    for row in [
        ["A title"],
        [],
        ["gene", *"abc"],
        ["NA", 1.5, -2.25, 3],
        ["007", "4", None, 6.125],
        ["NaN", 7.5, 8, 1009.5],
    ]:
        page.append(row)
    book.save(path)
    assert_expected(read_expression(path, genes="rows"))
    copy = book.copy_worksheet(page)
    copy["A4"], copy["A5"] = datetime.datetime(2020, 3, 1), 7157
    book.save(path)
    with pytest.raises(ValueError, match=r"Several sheets.*sheet='values'"):
        read_expression(path, genes="rows")
    with pytest.warns(UserWarning, match="dates"):
        assert list(read_expression(path, genes="rows", sheet=copy.title)) == [
            "1-Mar-2020",
            "7157",
            "NaN",
        ]


def test_h5ad(tmp_path):
    data, path = anndata.AnnData(EXPECTED), tmp_path / "cells.h5ad"
    data.layers["halved"] = sparse.csr_matrix(EXPECTED.to_numpy() / 2)
    data.write_h5ad(path)
    assert_expected(read_expression(path))
    assert_expected(2 * read_expression(path, layer="halved"))
    with pytest.raises(ValueError, match=r"no layer 'counts'.*'X', 'halved'"):
        read_expression(path, layer="counts")
