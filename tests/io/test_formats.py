"""The formats that fix their own layout, and those that are named and refused."""

import datetime
import gzip
import io
import pickle
import tarfile
import tracemalloc
import warnings
import zipfile
from concurrent.futures import ThreadPoolExecutor

import anndata
import h5py
import igraph
import numpy as np
import openpyxl
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy import sparse
from scipy.io import mmwrite

from sklearn_shrinknet import ShrinkNetGraph
from sklearn_shrinknet.baselines import GeneNetGraph, GraphicalLassoGraph, SEMLassoGraph
from sklearn_shrinknet.io import read_expression
from sklearn_shrinknet.model_selection import StabilitySelection
from tests.samples import PLANTED, counts, pairs_of, planted, zipped

pytestmark = [
    pytest.mark.filterwarnings("ignore:The values look like"),
    pytest.mark.usefixtures("no_pictures"),
]
X, COUNTS = planted(), counts(30, 20)
IDS = [f"ENSG{j:011}" for j in range(20)]


@pytest.fixture(autouse=True)
def workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_maxquant(save):
    lfq = (2 ** (X + 16)).round().T.set_axis([f"Q{j}" for j in range(20)])
    lfq.iloc[0, 0] = 0
    blocks = [
        (lfq // 10**7).add_prefix("Peptides "),
        (2 * lfq).add_prefix("Intensity "),
        lfq.add_prefix("LFQ intensity "),
    ]
    table = pd.concat(blocks, axis=1).assign(
        Intensity=1, Reverse="", **{"Potential contaminant": "", "Gene names": X.columns}
    )
    table.loc["Q18", "Reverse"] = table.loc["Q19", "Potential contaminant"] = "+"
    path = save(table.rename_axis("Protein IDs").to_csv(sep="\t"))
    expected = lfq[:18].T.replace(0, np.nan)
    assert_frame_equal(read_expression(path), expected)
    through_r = save(path.read_text().replace(" ", "."), "r.txt")
    assert_frame_equal(read_expression(through_r), expected)
    assert read_expression(path).attrs["dropped"] == {"decoys": ["Q18"], "contaminants": ["Q19"]}
    other = read_expression(path, layer="Intensity", names="Gene names", exclude="S01")
    assert_frame_equal(other, 2 * expected[1:].set_axis(X.columns[:18], axis=1))


@pytest.mark.parametrize(
    ("prefix", "features", "ending"), [("", "features", ".gz"), ("GSM1_", "genes", "")]
)
def test_a_10x_folder(prefix, features, ending, save, tmp_path):
    matrix = io.BytesIO()
    mmwrite(matrix, sparse.coo_array(COUNTS.T.astype(int)))
    files = {
        "matrix.mtx": matrix.getvalue(),
        f"{features}.tsv": "".join(
            f"{i}\t{name}\n" for i, name in zip(IDS, COUNTS, strict=True)
        ).encode(),
        "barcodes.tsv": "\n".join(COUNTS.index).encode(),
    }
    for name, content in files.items():
        last = save(gzip.compress(content) if ending else content, prefix + name + ending)
    assert_frame_equal(read_expression(tmp_path), COUNTS)
    assert list(read_expression(tmp_path, names="id")) == IDS
    assert sparse.issparse(read_expression(tmp_path, as_anndata=True).X)
    last.write_text("S01\n")
    with pytest.raises(ValueError, match="30 columns, for 20 features and 1 barcodes"):
        read_expression(tmp_path)


def test_a_10x_h5_file():
    matrix, names = sparse.csc_array(COUNTS.T), [*COUNTS.columns[:17], "GNA01", "CD3", "CD4"]
    with h5py.File("cells.h5", "w") as file:
        for part in ("data", "indices", "indptr", "shape"):
            file[f"matrix/{part}"] = getattr(matrix, part)
        kinds = ["Gene Expression"] * 18 + ["Antibody Capture"] * 2
        texts = {
            "barcodes": COUNTS.index,
            "features/id": IDS,
            "features/name": names,
            "features/feature_type": kinds,
        }
        for part, cells in texts.items():
            file[f"matrix/{part}"] = np.array(cells, dtype="S")
    with pytest.warns(UserWarning, match="not genes: 'Antibody Capture'"):
        frame = read_expression("cells.h5")
    np.testing.assert_array_equal(frame, COUNTS.iloc[:, :18])
    assert list(frame.columns[[0, 1, 17]]) == [f"GNA01 ({IDS[0]})", "GNA02", f"GNA01 ({IDS[17]})"]
    assert list(read_expression("cells.h5", layer="Antibody Capture")) == ["CD3", "CD4"]


def test_parquet():
    X.to_parquet("wide.parquet")
    X.T.rename_axis("gene").reset_index().assign(note="x").to_parquet("tall.parquet")
    assert_frame_equal(read_expression("wide.parquet", genes="columns"), X)
    assert_frame_equal(read_expression("tall.parquet", genes="rows"), X)
    X.assign(GNA03=np.inf).to_parquet("wide.parquet")
    with pytest.raises(ValueError, match="'GNA03', is not a finite"):
        read_expression("wide.parquet", genes="columns")


def test_a_gct_file_fixes_its_columns_and_is_not_named_by_row_numbers(save):
    renamed = X.rename(index={"S30": "SD"})
    table = renamed.T.rename_axis("Name").reset_index().set_axis(range(4, 24)).rename_axis("id")
    assert_frame_equal(
        read_expression(save("#1.3\n20\t30\t1\t0\n" + table.to_csv(sep="\t"))), renamed
    )


def cells(matrix=X):
    obs = pd.DataFrame({"batch": pd.Categorical([1, 2, 3] * 10)}, X.index)
    return anndata.AnnData(
        sparse.csr_matrix(matrix), obs, pd.DataFrame({"feature_name": X.columns}, IDS)
    )


def test_h5ad_names_layers_and_covariates(shrinknet):
    data = cells()
    data.layers["X"] = 2 * data.X
    data.write_h5ad("cells.h5ad")
    assert_frame_equal(read_expression("cells.h5ad", names="feature_name"), X)
    assert_frame_equal(read_expression("cells.h5ad", names="feature_name", layer="layers/X"), 2 * X)
    assert "'batch' (categorical)" in shrinknet("fit cells.h5ad --adjust-for batch --out out")
    expected = ShrinkNetGraph().fit(X, covariates=data.obs).edges_["score"]
    np.testing.assert_allclose(pd.read_csv("out/edges.tsv", sep="\t")["score"], expected)


def test_an_infinite_cell_in_h5ad():
    cells(X.assign(GNA02=X.GNA02.mask(X.index == "S03", np.inf))).write_h5ad("cells.h5ad")
    with pytest.raises(ValueError, match=f"'{IDS[1]}' in sample 'S03' is infinite"):
        read_expression("cells.h5ad")


def test_awkward_names_stay_distinct_nodes(shrinknet):
    data = cells()
    data.var_names = ["", "a\tb", r"a\tb", *IDS[3:]]
    data.var.pop("feature_name")
    data.write_h5ad("cells.h5ad")
    shrinknet("fit cells.h5ad --out out")
    assert len(set(igraph.Graph.Read_GraphML("out/network.graphml").vs["name"]) - {""}) == 20


@pytest.mark.parametrize("flags", ["", "--log2", "--counts"])
def test_sparse_values_stay_sparse_until_they_are_filtered(flags, shrinknet):
    random = np.random.default_rng(0)
    matrix = sparse.hstack(
        [
            random.poisson(3, (2000, 30)),
            sparse.random(2000, 20_000, 1e-3, random_state=random).ceil(),
        ],
        "csr",
    )
    anndata.AnnData(matrix).write_h5ad("cells.h5ad")
    tracemalloc.start()
    try:
        assert "2,000 samples and 20 genes" in shrinknet(
            f"fit cells.h5ad --top 20 --splits 0 --out out {flags}"
        )
        assert tracemalloc.get_traced_memory()[1] < 4 * np.prod(
            matrix.shape
        )  # half of a dense copy
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    "method",
    [
        ShrinkNetGraph(),
        GeneNetGraph(),
        GraphicalLassoGraph(n_alphas=8),
        SEMLassoGraph(),
        StabilitySelection(n_subsamples=3, random_state=0),
    ],
    ids=repr,
)
def test_every_estimator_takes_an_anndata(method):
    data = anndata.AnnData(X)
    graph = method.fit(data)
    assert set(pairs_of(graph)) >= PLANTED
    assert list(graph.feature_names_in_) == list(X)
    assert graph.score(data) == graph.score(X)


def test_a_prior_matches_through_var():
    with pytest.warns(UserWarning, match="through 'feature_name'"):
        graph = ShrinkNetGraph(prior_network=sorted(PLANTED)).fit(cells())
    assert graph.edges_["in_prior"].sum() == 5


def workbook(change):
    book = openpyxl.Workbook()
    for row in [["gene", *X.index], *X.T.reset_index().to_numpy().tolist()]:
        book.active.append(row)
    change(book.active)
    book.save("book.xlsx")
    return read_expression("book.xlsx", genes="rows")


def test_workbooks_as_people_leave_them():
    def hidden_copy(page):
        page.parent.copy_worksheet(page).sheet_state = "hidden"
        page["XFD1"].font = openpyxl.styles.Font(bold=True)

    def times(page):
        for hour, cell in enumerate(page[1][1:]):
            cell.value = datetime.datetime(2020, 5, 8) + datetime.timedelta(hours=hour)

    assert_frame_equal(workbook(hidden_copy), X)
    assert workbook(times).index.nunique() == 30
    with pytest.raises(ValueError, match=r"line 5.*formatted as a date"):
        workbook(lambda page: setattr(page["B5"], "number_format", "yyyy-mm-dd"))
    with pytest.raises(ValueError, match="formulas that were never calculated"):
        workbook(lambda page: [page.cell(row, 3, "=1+1") for row in range(2, 22)])


def test_openpyxls_warnings_are_ignored_and_threads_leave_the_filters_as_they_were(save):
    workbook(lambda page: None)
    with zipfile.ZipFile("book.xlsx") as book:
        members = {name: book.read(name) for name in book.namelist()}
    extension = b'<extLst><ext uri="{78C0D931-6437-407d-A8EE-F0AAD7539E65}"/></extLst></worksheet>'
    sheet = "xl/worksheets/sheet1.xml"
    members[sheet] = members[sheet].replace(b"</worksheet>", extension)
    path = save(zipped(members), "formatted.xlsx")
    with pytest.warns(UserWarning, match="Conditional Formatting"):
        openpyxl.load_workbook(path)

    filters = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        for frame in pool.map(lambda _: read_expression(path, genes="rows"), range(12)):
            assert_frame_equal(frame, X)
    assert warnings.filters == filters


def tar():
    content = io.BytesIO()
    with tarfile.open(fileobj=content, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("matrix.mtx"))
    return content.getvalue()


def hdf5(group):
    content = io.BytesIO()
    with h5py.File(content, "w") as file:
        file.create_group(group)
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (hdf5("row_attrs"), "loom.*read_loom"),
        (hdf5("assays"), "h5Seurat.*Convert"),
        (hdf5("other"), "neither h5ad nor from 10x"),
        (gzip.compress(b"X\n\0\0\0\3"), "R data file.*write.csv"),
        (tar(), "tar archive. Unpack"),
        (zipped({"a.csv": "", "b.csv": ""}), "2 files: 'a.csv', 'b.csv'"),
        (zipped({"content.xml": ""}), "OpenDocument"),
        (pickle.dumps(X), "pickle"),
        (b"ARROW1\0\0", "read_feather"),
        (b"%%MatrixMarket matrix", "10x folder"),
        (b"^SERIES = GSE1\n", "SOFT"),
        (b"<!DOCTYPE html><p>Sign in", "HTML"),
        (b"@read\nACGT\n+\nIIII\n", "FASTQ"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_formats_are_named_with_their_conversion(content, message, save):
    with pytest.raises(ValueError, match=message):
        read_expression(save(content), genes="rows")
