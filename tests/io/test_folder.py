"""A folder of results is written whole, and reads back as it was."""

import json
import os
import resource
import shutil
import signal
import stat
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from sklearn_shrinknet import DifferentialGraph, GeneModules, ShrinkNetGraph, io
from tests.samples import chain, modular, named, rewired

NAMES = ["=SUM(A1)", "NA", "-x", 'a "b"', "nan", " pad", "'quoted", "007"]
X = named(chain(100, 8)).set_axis(NAMES, axis=1)
GRAPH = ShrinkNetGraph().fit(X)
FIT = "fit data.csv --genes columns --splits 0 --out own"
pytestmark = pytest.mark.usefixtures("no_pictures")


@pytest.fixture(autouse=True)
def workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@contextmanager
def full_disk():
    """Let no file grow past 100 bytes."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


def test_names_and_numbers_come_back():
    samples = [f"{k:03}" for k in range(100)]
    files = io.write_results(GRAPH, "out", X.set_axis(samples))
    assert sorted(files) == sorted(os.listdir("out"))
    results = io.read_results("out")
    pd.testing.assert_frame_equal(results.edges, pd.DataFrame(GRAPH.edges_), check_dtype=False)
    assert sorted(results.nodes["gene"]) == sorted(NAMES)
    assert results.eigengenes["sample"].tolist() == samples
    assert results.enrichment is None
    assert results.run["result"]["n_edges"] == 7


@pytest.mark.parametrize(
    "names", [[100.0, 100.25, 1 / 3, *np.arange(5) + 0.5], ["", " ", "a\tb", *"abcde"], range(8)]
)
def test_odd_names_are_not_taken_for_changes(names):
    data = X.set_axis(names, axis=1).set_axis(np.arange(100) / 2)
    io.write_results(ShrinkNetGraph().fit(data), "out", data)
    assert len(io.read_results("out").nodes) == 8


def test_a_comparison_comes_back():
    data, groups = rewired()
    test = DifferentialGraph(n_permutations=19).fit(data, groups)
    io.write_results(test, "out")
    results = io.read_results("out")
    pd.testing.assert_frame_equal(results.edges, pd.DataFrame(test.edges_), check_dtype=False)
    assert_allclose(results.genes["p_value"], np.sort(test.gene_p_values_))
    assert results.nodes is None


def test_eigengenes_are_adjusted_as_the_fit_was():
    data = modular()[0]
    batches = ["a", "b"] * 120
    modules = GeneModules().fit(data, covariates=batches)
    with pytest.raises(ValueError, match="had covariates"):
        io.write_results(modules, "out", data)
    assert not Path("out").exists()
    io.write_results(modules, "out", data, covariates=batches)
    written = io.read_results("out").eigengenes.set_index("sample")
    assert_allclose(written, modules.transform(data, covariates=batches), atol=1e-8)


def test_a_dry_run_writes_nothing_and_finds_a_taken_folder():
    assert "edges.tsv" in io.write_results(GeneModules(), "new/out", dry_run=True)
    assert os.listdir() == []
    io.write_results(GRAPH, "out")
    with pytest.raises(ValueError, match="overwrite=True"):
        io.write_results(GeneModules(), "out", dry_run=True)


def test_a_record_cannot_make_a_run_remove_files_elsewhere():
    files = io.write_results(GRAPH, "out", dry_run=True)
    io.write_results(GRAPH, "out", record={"files": [*files, "../mine.txt"]})
    Path("mine.txt").write_text("mine")
    io.write_results(GRAPH, "out", overwrite=True)
    assert Path("mine.txt").exists()


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.fixture
def refused(shrinknet):
    """Run a command that must stop before its fit, and leave the folder ``own`` as it is."""
    data = named(chain(60, 8))
    data.to_csv("data.csv")
    data[["g0"]].assign(group=["a", "b"] * 30).to_csv("sheet.tsv", sep="\t")

    def run(command):
        before = contents("own")
        printed = shrinknet(command, 1)
        assert contents("own") == before
        assert "Fitting" not in printed
        assert "Comparing" not in printed
        assert "--overwrite" not in printed
        return printed

    return run


@pytest.mark.parametrize("overwrite", ["", "--overwrite"])
@pytest.mark.parametrize(
    ("command", "name"),
    [
        (f"{FIT} --traits", "traits.tsv"),
        ("compare data.csv --genes columns --by group --out own --groups", "genes.tsv"),
    ],
)
def test_a_users_sheet_is_not_taken_for_an_earlier_result(refused, command, name, overwrite):
    Path("own").mkdir()
    Path("sheet.tsv").rename(f"own/{name}")
    printed = refused(f"{command} own/{name} {overwrite}")
    assert f"own/{name}, which is an input" in printed


@pytest.mark.parametrize("given", ["own/edges.tsv", "symbolic.tsv", "hard.tsv", "alias/edges.tsv"])
def test_an_earlier_result_that_is_an_input_stays(refused, shrinknet, given):
    shrinknet(FIT)
    Path("symbolic.tsv").symlink_to("own/edges.tsv")
    Path("hard.tsv").hardlink_to("own/edges.tsv")
    Path("alias").symlink_to("own")
    assert "which is an input" in refused(f"{FIT} --prior {given} --overwrite")


def test_an_input_is_not_removed_with_the_rest_of_an_earlier_result(refused, shrinknet):
    shrinknet(f"{FIT} --traits sheet.tsv")
    Path("sheet.tsv").replace("own/traits.tsv")
    command = "compare data.csv --genes columns --by group --out own --groups own/traits.tsv"
    assert "which is an input" in refused(f"{command} --overwrite")


def test_a_replication_never_replaces_its_network(refused, shrinknet):
    shrinknet(FIT)
    named(chain(120, 8))[60:].to_csv("second.csv")
    Path("alias").symlink_to("own")
    shutil.copytree("own", "links", copy_function=lambda old, new: os.symlink(f"../{old}", new))
    for result, out in [("own", "alias"), ("own", "new/../own"), ("links", "own")]:
        command = f"replicate {result} second.csv --genes columns --out {out} --overwrite"
        assert "Choose another" in refused(command)


def test_the_file_of_the_data_is_protected_in_python_too():
    io.write_results(GRAPH, "own", X)
    named(chain(100, 8)).to_csv("own/eigengenes.tsv", sep="\t")
    data = io.read_expression("own/eigengenes.tsv", genes="columns")
    with pytest.raises(ValueError, match=r"eigengenes\.tsv, which is an input"):
        io.write_results(GeneModules(), "own", data, overwrite=True, dry_run=True)


@pytest.mark.parametrize("name", ["traits.tsv", "network.svg"])
@pytest.mark.parametrize("has_earlier_result", [False, True])
def test_a_file_that_no_record_lists_stays(refused, shrinknet, name, has_earlier_result):
    Path("own").mkdir()
    if has_earlier_result:
        shrinknet(FIT)
    Path("own", name).write_text("mine")
    printed = refused(f"{FIT} --traits sheet.tsv --figure-format svg --overwrite")
    assert f"own/{name}, which no run.json" in printed


@pytest.mark.parametrize("record", ["{", '{"format_version": 1, "files": ["run.json"]}'])
def test_another_programs_record_stays(record):
    Path("own").mkdir()
    Path("own/run.json").write_text(record)
    with pytest.raises(ValueError, match=r"run\.json, which no run\.json"):
        io.write_results(GRAPH, "own", overwrite=True)
    with pytest.raises(ValueError, match=r"run\.json, which no run\.json"):
        io.write_results(GRAPH, "new/../own", overwrite=True)
    assert os.listdir() == ["own"]


@pytest.mark.parametrize(
    ("record", "message"),
    [
        (None, "holds no run.json"),
        ("{", "damaged"),
        ("[]", "damaged"),
        (json.dumps({"format_version": 1, "files": []}), "another program"),
        (json.dumps({"format_version": 99}), "Upgrade"),
    ],
)
def test_what_is_no_folder_of_results(record, message):
    Path("out").mkdir()
    if record:
        Path("out/run.json").write_text(record)
    with pytest.raises(ValueError, match=message):
        io.read_results("out")


@pytest.mark.parametrize(
    "write", [io.write_edges, io.write_nodes, io.write_graphml, io.write_report]
)
def test_a_full_disk_leaves_the_old_file(write):
    Path("old").write_text("the old one")
    with full_disk(), pytest.raises(OSError, match="'old'"):
        write(GRAPH, "old")
    assert os.listdir() == ["old"]
    assert Path("old").read_text() == "the old one"


def test_a_full_disk_leaves_the_old_folder():
    io.write_results(GRAPH, "out")
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    with full_disk(), pytest.raises(OSError, match="too large"):
        io.write_results(GRAPH, "out", overwrite=True)
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before


def test_a_link_and_the_permissions_stay():
    Path("real.tsv").write_text("old")
    Path("real.tsv").chmod(0o640)
    Path("link.tsv").symlink_to("real.tsv")
    io.write_edges(GRAPH, "link.tsv")
    assert Path("link.tsv").is_symlink()
    assert Path("real.tsv").read_text().startswith("source\t")
    assert stat.S_IMODE(Path("real.tsv").stat().st_mode) == 0o640


def test_a_pipe_is_written_to():
    reading, writing = os.pipe()
    io.write_edges(GRAPH, f"/dev/fd/{writing}")
    os.close(writing)
    with open(reading) as pipe:
        assert len(pipe.readlines()) == 8
