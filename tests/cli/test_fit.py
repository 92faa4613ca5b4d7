import hashlib
import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from sklearn_shrinknet import ShrinkNetGraph, __version__, io
from sklearn_shrinknet._output.folder import writing
from sklearn_shrinknet.baselines import GeneNetGraph, GraphicalLassoGraph, SEMLassoGraph
from tests.samples import chain, named

X = named(chain(48, 12).round(4) + 8)
FIT = "fit data.csv --genes columns --out out"


@pytest.fixture(autouse=True)
def workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    X.to_csv("data.csv")


def assert_wrote(graph):
    edges = pd.read_csv("out/edges.tsv", sep="\t")
    edges = edges.drop(columns="n_measured", errors="ignore")  # only after imputing
    assert list(edges)[-2:] == ["noise_probability", "q_value"]
    pd.testing.assert_frame_equal(edges.iloc[:, :-2], pd.DataFrame(graph.edges_), check_dtype=False)


def contents():
    return {path.name: path.read_bytes() for path in Path("out").iterdir()}


def test_demo(shrinknet):
    printed = shrinknet("demo")
    assert "205 edges" in printed
    assert "HLA-DRB1  HLA-DRB5" in printed
    assert sorted(os.listdir("shrinknet-demo")) == sorted(
        io.read_results("shrinknet-demo").run["files"]
    )


def test_fit_says_and_records_what_it_did(shrinknet):
    X.assign(tissue="liver", flat=1.5).to_csv("data.csv")
    printed = shrinknet(f"{FIT} --error-level 0.05")
    for said in ("48 samples and 13 genes", "column: 'tissue'", "constant genes (1): 'flat'"):
        assert said in printed
    assert_wrote(ShrinkNetGraph(error_level=0.05).fit(X))
    record = json.loads(Path("out/run.json").read_text())
    assert record["format_version"] == 1
    assert record["input"]["sha256"] == hashlib.sha256(Path("data.csv").read_bytes()).hexdigest()
    assert record["parameters"]["error_level"] == 0.05
    assert record["versions"]["sklearn-shrinknet"] == __version__
    assert record["dropped"] == {"constant genes": ["flat"]}


@pytest.mark.parametrize(
    ("flags", "estimator"),
    [
        ("--selection fdr --no-precision", ShrinkNetGraph(selection="fdr", store_precision=False)),
        (
            "--method noshrink --null-proportion 0.5 --max-edges 4 --no-standardize",
            ShrinkNetGraph(
                global_shrinkage=None, null_proportion=0.5, max_edges=4, standardize=False
            ),
        ),
        ("--method glasso --gamma 0.1", GraphicalLassoGraph(gamma=0.1)),
        ("--method sem-lasso --rule or", SEMLassoGraph(rule="or")),
        ("--method genenet --error-level 0.9", GeneNetGraph(error_level=0.9)),
    ],
)
@pytest.mark.usefixtures("no_pictures")
def test_methods(flags, estimator, shrinknet):
    assert shrinknet(f"{FIT} {flags} --quiet") == ""
    assert_wrote(estimator.fit(X))


HOLED = X.assign(g3=X.g3.mask(X.index == "s5"))
TWICE = pd.concat([X, 2 * X[["g4"]]], axis=1)


@pytest.mark.parametrize(
    ("saved", "flags", "fitted"),
    [
        (2**X - 1, "--log2", X),
        (X, "--top 5", X.loc[:, X.var().rank(ascending=False) <= 5]),
        (X, "--gene-list genes.txt", X[["g1", "g2", "g3"]]),
        (HOLED, "--missing drop-genes", X.drop(columns="g3")),
        (HOLED, "--missing drop-samples", X.drop(index="s5")),
        (HOLED.assign(empty=np.nan), "--missing median", HOLED.fillna(HOLED.median())),
        (TWICE, "--duplicates mean --no-standardize", X.assign(g4=1.5 * X.g4)),
        (TWICE, "--duplicates most-variable", X[[*X.columns.drop("g4"), "g4"]]),
    ],
)
@pytest.mark.usefixtures("no_pictures")
def test_filtering(saved, flags, fitted, shrinknet):
    saved.T.to_csv("data.csv")
    Path("genes.txt").write_text("g3\ng1\ng2\n")
    assert "warning" not in shrinknet(f"fit data.csv --genes rows --out out {flags}")
    assert_wrote(ShrinkNetGraph(standardize="--no-standardize" not in flags).fit(fitted))


@pytest.mark.usefixtures("no_pictures")
def test_covariates_and_a_prior(shrinknet):
    table = pd.DataFrame(
        {"batch": [1, 2, 3] * 16, "age": np.arange(48) / 3, "note": X.index + "x"}, X.index
    )
    table[::-1].to_csv("samples.csv", sep=";", decimal=",")
    Path("prior.sif").write_text("g0 pp g1 TP53\ng2 pp g3\n")
    flags = "--covariates samples.csv --adjust-for batch --adjust-for age --prior prior.sif"
    assert "say --categorical batch" in shrinknet(f"{FIT} {flags}")
    printed = shrinknet(f"{FIT} {flags} --categorical batch --overwrite")
    assert "warning: Ignoring 1 name" in printed
    assert "precision ratio" in printed
    graph = ShrinkNetGraph(prior_network=[("g0", "g1"), ("g2", "g3")])
    assert_wrote(graph.fit(X, covariates=table[["batch", "age"]].astype({"batch": str})))


@pytest.mark.parametrize(
    ("saved", "command", "status", "message"),
    [
        (X, "fit data.csv --out out", 1, "--genes columns reads 12 genes ('g0'"),
        (X, "fit absent.csv --out out", 1, "absent.csv: No such file"),
        (X, "fit . --out out", 1, "directory"),
        (X, "fit data.csv --genes columns --out data.csv", 1, "is a file"),
        (HOLED, FIT, 1, "drop-genes (keeps 11 of 12)"),
        (TWICE, FIT, 1, "repeated: 'g4'"),
        (X - 8, f"{FIT} --log2", 1, "negative"),
        (X[:2], FIT, 1, "2 samples"),
        (X, f"{FIT} --gene-list other.csv", 1, "None of the listed genes"),
        (X, f"{FIT} --covariates other.csv", 1, "no line for 47 samples: 's1'"),
        (X, f"{FIT} --prior other.csv", 1, "No pair"),
        (X, f"{FIT} --layer raw", 1, "--layer raw does not apply"),
        (X, f"{FIT} --error-level 5", 2, "between 0 and 1"),
        (X, f"{FIT} --method genenet --selection fdr", 2, "does not apply"),
    ],
)
def test_mistakes(saved, command, status, message, shrinknet):
    saved.to_csv("data.csv")
    Path("other.csv").write_text("sample,batch\ns0,a\n")
    assert message in shrinknet(command, status)
    assert not Path("out").exists()


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_signal_leaves_no_draft_and_a_second_does_not_stop_that(name, shrinknet, monkeypatch):
    number = getattr(signal, name)
    shrinknet(FIT)
    before = contents()
    remove = shutil.rmtree

    def signal_and_remove(path, **options):
        if (path / "edges.tsv").exists():
            signal.raise_signal(number)
        remove(path, **options)

    monkeypatch.setattr(writing, "write_record", lambda *_: signal.raise_signal(number))
    monkeypatch.setattr(shutil, "rmtree", signal_and_remove)
    handler = signal.signal(number, signal.SIG_DFL)
    try:
        assert "interrupted" in shrinknet(f"{FIT} --max-edges 1 --overwrite", 130)
        assert signal.getsignal(number) == signal.SIG_DFL
    finally:
        signal.signal(number, handler)
    assert contents() == before


def test_under_nohup_a_closed_terminal_stops_nothing(shrinknet, monkeypatch):
    write_record = writing.write_record

    def hang_up(*arguments):
        signal.raise_signal(signal.SIGHUP)
        write_record(*arguments)

    monkeypatch.setattr(writing, "write_record", hang_up)
    handler = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        shrinknet(FIT)
    finally:
        signal.signal(signal.SIGHUP, handler)
    assert "run.json" in contents()


def test_an_earlier_result_stays_whole(shrinknet, monkeypatch):
    shrinknet(FIT)
    Path("out/notes.txt").write_text("mine")
    before, again = contents(), f"{FIT} --max-edges 1 --overwrite"
    refusal = shrinknet(FIT, 1)
    assert "--overwrite" in refusal
    assert "Fitting" not in refusal

    replace = Path.replace
    for failing in (2, len(before) + 2):  # while the old files go, and while the new ones come
        calls = iter(range(99))

        def full_disk(source, target, calls=calls, failing=failing):
            is_swap = Path("out") in (source.parent, target.parent)
            if is_swap and next(calls) == failing:
                raise OSError(28, "No space left on device")
            return replace(source, target)

        with monkeypatch.context() as patch:
            patch.setattr(Path, "replace", full_disk)
            assert "No space" in shrinknet(again, 1)
        assert contents() == before

    shrinknet(again)
    assert contents().keys() == before.keys()
    assert len(pd.read_csv("out/edges.tsv")) == 1


def test_a_missing_extra(shrinknet, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert 'pip install "sklearn-shrinknet[cli]"' in shrinknet("demo", 1)


@pytest.mark.parametrize(
    ("flag", "expected"), [("--help", "examples:"), ("--version", __version__)]
)
def test_help_loads_no_heavy_library(flag, expected):
    command = [sys.executable, "-X", "importtime", "-m", "sklearn_shrinknet", flag]
    done = subprocess.run(
        command, capture_output=True, text=True, check=True, cwd=Path(__file__).parents[2]
    )
    assert expected in done.stdout
    assert "numpy" not in done.stderr
