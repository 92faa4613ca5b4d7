"""Pasting the flags that a message about a file advises gives the file's matrix."""

import shlex
from pathlib import Path

import anndata
import h5py
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from sklearn_shrinknet import GeneModules
from sklearn_shrinknet._cli import main
from tests.cli.advice import complaints, followed
from tests.io import exports, test_per_sample
from tests.io.exports import X

pytestmark = pytest.mark.usefixtures("no_pictures")

ROWS = "--genes rows"
LONG = X.stack().rename_axis(["sample", "gene"]).rename("value").reset_index()
SHEET = pd.DataFrame({"batch": np.arange(len(X)) % 4 + 1}, X.index)


def text(content, encoding="utf-8"):
    return lambda: Path("data").write_text(content, encoding=encoding)


def by_gene(frame=X, **columns):
    return text(frame.T.assign(**columns).to_csv())


def folder(files, **odd_files):
    def write():
        test_per_sample.write(Path("data"), files, X)
        for name, content in odd_files.items():
            Path("data", f"{name}.txt").write_text(content)

    return write


def with_sheet(sheet, frame=X):
    def write():
        frame.T.to_csv("data")
        sheet.to_csv("sheet.csv")

    return write


def two_sheets():
    with pd.ExcelWriter("data", engine="openpyxl") as book:
        X.T.to_excel(book, sheet_name="raw counts")
        (X.T / 7).to_excel(book, sheet_name="scaled")


def with_a_layer():
    anndata.AnnData(X / 7, layers={"counts": X.to_numpy()}).write_h5ad("data")


def tenx(genomes, kinds):
    """Write the matrix for each genome, and beside it as many features as there are more kinds."""
    names = [*X.columns, *(f"other{j}" for j in range(len(kinds) - X.shape[1]))]
    matrix = sparse.csr_array(X.reindex(columns=names, fill_value=3))
    texts = {"barcodes": X.index, "features/id": names, "features/feature_type": kinds}

    def write():
        with h5py.File("data", "w") as file:
            for genome in genomes:
                for part in ("data", "indices", "indptr"):
                    file[f"{genome}/{part}"] = getattr(matrix, part)
                file[f"{genome}/shape"] = matrix.shape[::-1]
                for part, cells in texts.items():
                    file[f"{genome}/{part}"] = np.array(cells, dtype="S")

    return write


GENES = ["Gene Expression"] * X.shape[1]
HTSEQ = {"{}.txt": test_per_sample.htseq}
WITH_ONE_MORE = pd.concat([X, X[:1].set_axis(["S99"]) + 1])
THOUSANDS = X.map("{:,.0f}".format).T.to_csv(sep="\t")
SHEET_FLAGS = f"{ROWS} --covariates sheet.csv"

#: By a phrase of the message: what writes the file, the flags that bring the message up, and
#: which of its remedies is right.
CASES = {
    "in rows or in columns": (by_gene(), "", 0),
    "may be transposed": (text(X.T.rename_axis("gene").to_csv()), "--genes columns", -1),
    "has its genes in rows": (text(exports.c_bio_portal()), "--genes columns", 0),
    "does not apply to": (by_gene(), f"{ROWS} --layer raw", 0),
    "Several sheets": (two_sheets, ROWS, 0),
    "There is no layer": (with_a_layer, "--layer raw", 0),
    "Choose one of 'Ratio": (text(exports.silac()), "--layer LFQ", 0),
    "Choose one of 'NumReads'": (folder({"{}/quant.sf": test_per_sample.salmon}), "--layer x", 0),
    "holds the genomes": (tenx(["hg19", "mm10"], GENES), "", 0),
    "There is no feature type": (tenx(["matrix"], GENES), "--layer RNA", 0),
    "To read those instead": (tenx(["matrix"], ["Antibody Capture"] * 24 + GENES[:2]), "", 0),
    "several programs": (folder({"{}/quant.sf": test_per_sample.salmon} | HTSEQ), "", 0),
    "The genes differ": (folder(HTSEQ, S99=test_per_sample.htseq(X.iloc[0, :9])), "", 0),
    "To leave it out": (folder(HTSEQ, S99=test_per_sample.htseq(X.iloc[0]) + "A\t1\t2\n"), "", 0),
    "blocks of different kinds": (
        by_gene(pd.concat([X, (X / 7.1).add_suffix("_fpkm", axis=0)])),
        ROWS,
        0,
    ),
    "If the column is an annotation": (by_gene(S17=[*X.iloc[0, 1:], "redo"]), ROWS, 0),
    "has values, but no name": (text(pd.concat([X, X[:1].set_axis([""])]).T.to_csv()), ROWS, 0),
    "instead of numbers": (by_gene(X.assign(unit="ng")[["unit", *X]]), ROWS, 0),
    "control probe": (by_gene(X.assign(**{"ERCC-00002": X.GNA09 + 1})), ROWS, 0),
    "may not be expression values": (by_gene(X.assign(glucose=X.GNA09 + 1)), ROWS, 0),
    "If one of them is data": (
        by_gene(X.rename(columns={"GNA24": "mean"})),
        ROWS,
        0,
    ),
    "Say which of the two": (
        text(LONG.set_axis(["wer", "was", "wert"], axis=1).to_csv(index=False)),
        "",
        0,
    ),
    "Say which column holds": (text(LONG.assign(tpm=LONG.value / 7).to_csv(index=False)), "", 0),
    "or name the genes by another": (
        text(X.T.reset_index(names="id").set_axis([*X.columns[:-1], "GNA01"]).to_csv()),
        ROWS,
        -1,
    ),
    "is not UTF-8": (text(X.rename(index={"S01": "Sµ1"}).T.to_csv(), "cp1252"), ROWS, 0),
    "not a known encoding": (by_gene(), f"{ROWS} --encoding western", 0),
    "could stand before decimals": (text(THOUSANDS.replace(",", ".")), ROWS, 1),
    "If this one separates thousands": (
        text(X.T.to_csv(sep="\t").replace(f"\t{X.iloc[0, -1]}\t", f"\t{X.iloc[0, -1]:,.0f}\t")),
        ROWS,
        0,
    ),
    "There is no line for": (
        with_sheet(SHEET, WITH_ONE_MORE),
        f"{SHEET_FLAGS} --categorical batch",
        0,
    ),
    "is missing for": (
        with_sheet(SHEET.reindex(WITH_ONE_MORE.index), WITH_ONE_MORE),
        f"{SHEET_FLAGS} --categorical batch",
        0,
    ),
    "as a quantity": (with_sheet(SHEET), SHEET_FLAGS, 0),
    "is numeric, except": (with_sheet(SHEET.astype(str).replace("4", "4b")), SHEET_FLAGS, 0),
}


class _ReachedError(Exception):
    """The command got as far as the fit."""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run the command up to the fit. Return the values that it would fit, and its complaints."""

    def stop(self, data, **design):
        raise _ReachedError(data.to_df())

    def call(command):
        frame = None
        try:
            assert main(shlex.split(command)) == 1
        except _ReachedError as reached:
            (frame,) = reached.args
        return frame, complaints("".join(capsys.readouterr()))

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(GeneModules, "fit", stop)
    return call


@pytest.mark.parametrize("phrase", CASES)
def test_the_advice_gives_the_matrix(phrase, run):
    write, flags, choice = CASES[phrase]
    write()
    command = f"fit data --out out {flags}"
    (message,) = [message for message in run(command)[1] if phrase in message]
    frame, left = run(followed(command, message, choice))
    assert left == []
    np.testing.assert_array_equal(frame, X)


@pytest.mark.parametrize(
    ("names", "phrase"),
    [
        (["mean", "median", "avg", "stdev"], "are text or annotations"),
        (["raw", "norm", "signal", "area"], "seems to hold one sample"),
    ],
)
def test_samples_with_the_names_of_other_things_can_be_claimed(names, phrase, run):
    by_gene(X[:4].set_axis(names))()
    command = f"fit data --out out {ROWS}"
    (message,) = run(command)[1]
    assert phrase in message
    frame, left = run(followed(command, message))
    assert left == []
    np.testing.assert_array_equal(frame, X[:4])
