"""Sample sheets are read as SRA, GEO and ArrayExpress give them."""

import numpy as np
import pandas as pd
import pytest

from sklearn_shrinknet.io import read_gene_sets, read_sample_sheet
from tests.cli.advice import assert_planted_lead, complaints, edges_in, followed
from tests.io import exports
from tests.samples import planted

NAMES = [f"GSM{9910001 + i}" for i in range(40)]
TREATED = np.arange(40) % 2
X = planted(40, 30).set_axis(NAMES) + np.outer(TREATED, np.arange(30) % 3 * 2)
TREATMENTS = np.array(["none", "drug"])[TREATED]
FIT = "fit data.csv --genes columns --splits 0 --out out --overwrite --covariates sheet.txt"


def run_table():
    """A third of the samples were sequenced twice."""
    rows = np.sort([*range(40), *range(0, 40, 3)])
    columns = {
        "Run": [f"SRR{99100001 + i}" for i in range(len(rows))],
        "Assay Type": "RNA-Seq",
        "Bases": exports.whole(10**9, 4 * 10**9, len(rows)),
        "BioSample": [f"SAMN{99100001 + i}" for i in rows],
        "DATASTORE filetype": "fastq,run.zq,sra",
        "GEO_Accession (exp)": np.array(NAMES)[rows],
        "Sample Name": np.array(NAMES)[rows],
        "treatment": TREATMENTS[rows],
    }
    return exports.table(columns, ",")


def series_matrix():
    """One sample lacks a characteristic, so its others move up."""
    rows = [["!Series_title", '"A 5" dish \udcb5"'], [""]]
    rows.append(["!Sample_title", *(f'"culture {i}"' for i in range(40))])
    rows.append(["!Sample_geo_accession", *map('"{}"'.format, NAMES)])
    treatments = [f'"treatment: {treatment}"' for treatment in TREATMENTS]
    rows.append(["!Sample_characteristics_ch1", treatments[0], *['"age: 61"'] * 39])
    rows.append(["!Sample_characteristics_ch1", '""', *treatments[1:]])
    rows += [["!series_matrix_table_begin"], ["ID_REF", *NAMES], ["!series_matrix_table_end"]]
    return exports.lines(rows)


def sdrf():
    """Each sample has a line for each end of its reads."""
    header = ["Source Name", "Characteristics[age]", "Term Source REF", "Protocol REF"]
    header += ["Protocol REF", "Comment[ENA_RUN]", "Comment[FASTQ_URI]", "Factor Value[treatment]"]
    rows = [[*header, "Term Source REF"]]
    for i, name in enumerate(NAMES):
        age = 30 + i if i else "not available"
        for end in (1, 2):
            run = [f"ERR{i}", f"ftp://a/ERR{i}_{end}.fastq.gz"]
            rows.append([name, age, "EFO", "P-1", "P-2", *run, TREATMENTS[i], "EFO"])
    return exports.lines(rows)


SHEETS = {"SRA": run_table(), "GEO": series_matrix(), "SDRF": sdrf()}


@pytest.fixture
def sheet(request, save, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    X.to_csv("data.csv")
    return save(SHEETS[request.param].encode(errors="surrogateescape"), "sheet.txt")


@pytest.mark.parametrize("sheet", SHEETS, indirect=True)
@pytest.mark.parametrize("name", ["{}", "{}_liver_counts"])
def test_a_column_is_read(sheet, name):
    samples = read_sample_sheet(sheet, X[::-1].rename(index=name.format), columns=["treatment"])
    assert samples.treatment.tolist() == TREATMENTS[::-1].tolist()


@pytest.mark.parametrize("sheet", SHEETS, indirect=True)
@pytest.mark.usefixtures("no_pictures")
def test_the_command_suggests_a_column_and_adjusts_for_it(sheet, shrinknet):
    (message,) = complaints(shrinknet(FIT, status=1))
    assert "treatment" in followed("", message)
    assert complaints(shrinknet(followed(FIT, message))) == []
    assert_planted_lead("out")
    assert len(edges_in("out")) < 9


@pytest.mark.parametrize("sheet", ["SRA"], indirect=True)
def test_lines_must_agree_in_the_columns_in_use(sheet, shrinknet):
    assert "differ in 'Bases': 'GSM9910001'" in shrinknet(f"{FIT} --adjust-for Bases", status=1)
    once = X.drop(index=NAMES[::3])
    as_text = read_sample_sheet(sheet, X, as_text=True)
    assert read_sample_sheet(as_text, once, columns=["Bases"]).Bases.min() >= 10**9


@pytest.mark.parametrize("sheet", ["SDRF"], indirect=True)
def test_an_sdrfs_columns_have_both_names(sheet):
    for name in ("age", "Characteristics[age]"):
        ages = read_sample_sheet(sheet, X, columns=[name])[name]
        np.testing.assert_array_equal(ages, [np.nan, *range(31, 70)])


@pytest.mark.parametrize("sheet", ["GEO"], indirect=True)
@pytest.mark.parametrize("title", ["culture {}", "culture_{}", "culture.{}"])
def test_samples_may_be_named_by_their_titles(sheet, title):
    titled = X.set_axis(list(map(title.format, range(40))))
    assert read_sample_sheet(sheet, titled).age.isna().tolist() == [True] + [False] * 39


@pytest.mark.parametrize("path", ["D:\\raw\\{}_a.raw", "/data/{}_a.mzML", "{}_a.d"])
def test_runs_are_found_by_their_files_in_any_folder(path, save):
    rows = [["source name", "characteristics[age]", "comment[data file]"]]
    rows += [[f"patient {name}", age, f"{name}_a.raw"] for name, age in [("x", 61), ("y", 48)]]
    runs = X[:2].set_axis([path.format("y"), path.format("x")])
    assert read_sample_sheet(save(exports.lines(rows)), runs, columns="age").age.tolist() == [
        48,
        61,
    ]


def test_several_characteristics_in_one_cell(save):
    cells = [[f"sex: F; batch: {i % 3}" for i in range(16)], ["drug: A; then B"] * 16]
    sheet = read_sample_sheet(save(exports.series_matrix(cells)), exports.X)
    assert sheet.loc["S03", ["sex", "batch", "drug"]].tolist() == ["F", 2, "A; then B"]


def test_a_frame_may_repeat_a_sample_too():
    frame = pd.DataFrame({"run": [1, 2, 3], "age": [np.nan, 61, 48]}, [NAMES[0], *NAMES[:2]])
    assert read_sample_sheet(frame, X[:2], columns=["age"]).age.tolist() == [61, 48]
    with pytest.raises(ValueError, match="differ in 'run'"):
        read_sample_sheet(frame, X[:2])


def test_the_weights_of_a_gene_sets_members(save):
    path = save("up\t\tTP53,1.0\tMYC,-0.25\tEGFR,1e-05\tKRAS, 2\t2,3-BPG\n", "sets.gmt")
    assert read_gene_sets(path) == {"up": ["TP53", "MYC", "EGFR", "KRAS", "2,3-BPG"]}
