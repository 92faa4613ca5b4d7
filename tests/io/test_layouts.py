"""Each known export gives its matrix, and nothing else."""

import csv

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from tests.io import exports
from tests.io.advice import attempt, read_quietly
from tests.io.exports import EXPORTS, X
from tests.samples import planted


def rows_of(text):
    delimiter = max("\t;,", key=text.count)
    return [line.split(delimiter) for line in text.replace('"', "").splitlines()]


def as_it_is(text, path):
    path.write_text(text)


def from_a_spreadsheet(text, path):
    """With semicolons, decimal commas, Windows' line ends, and an empty last column."""
    rows = rows_of(text)
    width = max(map(len, rows))
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        for row in rows:
            cells = [c.replace(".", ",") if c.replace(".", "", 1).isdigit() else c for c in row]
            csv.writer(file, delimiter=";").writerow(cells + [""] * (width + 1 - len(row)))


def as_a_workbook(text, path):
    book = openpyxl.Workbook()
    for row in rows_of(text):
        book.active.append(row)
    book.save(path)


@pytest.mark.parametrize("write", [as_it_is, from_a_spreadsheet, as_a_workbook])
@pytest.mark.parametrize("export", EXPORTS, ids=[name for _, name in EXPORTS])
def test_a_known_export(export, write, tmp_path):
    write(EXPORTS[export], tmp_path / "file")
    frame, messages = attempt(tmp_path / "file")
    assert frame is not None, messages
    assert frame.attrs["format"] == export[0]
    assert list(frame) == list(X)
    np.testing.assert_array_equal(frame, X)
    assert not any("Fitting" in message for message in messages)
    if export[1] != "tmt":
        assert all(name in label for name, label in zip(X.index, frame.index, strict=True))


def test_another_measure_of_silac(save):
    frame, _ = attempt(save(exports.silac()), layer="Intensity H")
    assert_frame_equal(frame, X * 1000)


def test_silac_without_ratios_does_not_mix_the_labels(save):
    columns = {"Intensity L": exports.whole(1, 999), "Intensity H": exports.whole(1, 999)}
    for label, values in (("", X), (" L", X // 2), (" H", X - X // 2)):
        columns |= exports.measure(f"Intensity{label} {{}}", values)
    assert_frame_equal(attempt(save(exports.maxquant(columns)))[0], X)


def test_stacked_rows_with_their_labels_in_the_first_column(save):
    rows = [["Sample ID", "", "", *X.index], ["Run day", "", "", *exports.whole(1, 4, len(X))]]
    rows.append(["Compound", "Formula", "Mass", *[""] * len(X)])
    rows += [[gene, "C2H5", 75.03 + j, *X[gene]] for j, gene in enumerate(X)]
    data, _ = attempt(save(exports.lines(rows)), genes="rows", as_anndata=True)
    assert_frame_equal(data.to_df(), X)
    assert "Run day" in data.obs


def test_a_total_is_named_in_the_first_column_although_genes_are_not(save):
    total = exports.lines([["Total", "", "", *X.sum(axis=1)]])
    frame, (message,) = attempt(save(exports.rcc_collector() + total))
    assert_frame_equal(frame.set_axis(X.index), X)
    assert message.startswith("Leaving out rows of totals")


def test_a_layouts_rows_are_named_when_they_are_set_aside(save, caplog):
    with caplog.at_level("INFO", "sklearn_shrinknet"):
        read_quietly(save(exports.n_counter()))
    assert "Set aside 4 rows: 'Lane ID', 'FOV Count', " in caplog.text


def test_controls_stay_on_request(save):
    frame, _ = attempt(save(exports.n_counter()), keep="POS_*")
    assert list(frame) == [*X, "POS_A(128)"]


def test_proteins_with_whole_intensities_are_no_totals(save):
    intensities = (2 ** planted(30, 40)).round(3)
    intensities[["GNA01", "GNA17", "GNA40"]] = (4000 * intensities.iloc[:, :3]).round()
    assert_frame_equal(read_quietly(save(intensities.T.to_csv()), genes="rows"), intensities)


def test_a_few_identifiers_of_another_kind_are_kept(save):
    ids = [f"Zm00001d{27230 + 13 * j:06}" for j in range(18)] + ["ZeamMp002", "ZemaCp040"]
    logs = planted().set_axis(ids, axis=1)
    assert_frame_equal(read_quietly(save(logs.T.to_csv()), genes="rows"), logs)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (["age", "BMI", "diabetes", "HbA1c", "SBP"], []),
        (["nCount_RNA"], ["percent.mt", "umap_1", "umap_2"]),
    ],
)
def test_traits_beside_the_genes(before, after, save):
    traits = pd.DataFrame({name: exports.fractions(4, 900, len(X)) for name in before + after})
    traits = traits.set_axis(X.index)
    frame, messages = attempt(
        save(pd.concat([traits[before], X, traits[after]], axis=1).to_csv()), genes="columns"
    )
    assert_frame_equal(frame, X)
    assert all(repr(name) in messages[0] for name in traits)


def test_parquet_with_repeated_names(tmp_path):
    arrow = pytest.importorskip("pyarrow")
    parquet = pytest.importorskip("pyarrow.parquet")
    genes = ["GNA01", "GNA01", *X.columns[2:]]
    columns = [X.index, X.GNA01.astype(int), X.GNA02 + 0.5, *(X[gene] for gene in genes[2:])]
    table = arrow.table([arrow.array(column) for column in columns], names=["sample", *genes])
    parquet.write_table(table, tmp_path / "file")
    frame = read_quietly(tmp_path / "file", genes="columns")
    assert_frame_equal(frame, X.assign(GNA02=X.GNA02 + 0.5).set_axis(genes, axis=1))
