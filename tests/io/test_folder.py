"""A folder of results is written whole, and reads back as it was."""

import json
import os
import resource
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
    io.write_results(GRAPH, "out", record={"files": ["../mine.txt"]})
    Path("mine.txt").write_text("mine")
    io.write_results(GRAPH, "out", overwrite=True)
    assert Path("mine.txt").exists()


@pytest.mark.parametrize(
    ("record", "message"),
    [
        (None, "holds no run.json"),
        ("{", "damaged"),
        ("[]", "damaged"),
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
