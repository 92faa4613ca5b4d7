"""A folder that a release wrote reads back, whole, and a new run replaces it cleanly."""

import csv
import os
import shutil
from pathlib import Path

import pytest

from sklearn_shrinknet import ShrinkNetGraph, io

from . import describe

FOLDERS = sorted(Path(__file__).parent.glob("*/folders/*"))
every_folder = pytest.mark.parametrize(
    "folder", FOLDERS, ids=lambda folder: f"{folder.parents[1].name} {folder.name}"
)


def as_written(value):
    return f"{value:.10g}" if isinstance(value, float) else str(value)


@every_folder
def test_every_cell_comes_back(folder):
    results = io.read_results(folder)
    assert results.run["versions"]["sklearn-shrinknet"] == folder.parents[1].name
    assert len(results.edges) == results.run["result"]["n_edges"] > 0
    for path in folder.glob("*.tsv"):
        with path.open(encoding="utf-8", newline="") as file:
            header, *rows = csv.reader(file, delimiter="\t")
        table = results[path.stem]
        assert list(table) == header
        found = [list(map(as_written, row)) for row in table.itertuples(index=False)]
        assert found == rows


@every_folder
def test_nothing_of_it_outlives_a_new_run(folder, tmp_path):
    shutil.copytree(folder, tmp_path / "out")
    graph = ShrinkNetGraph().fit(describe.data()[0])
    files = io.write_results(graph, tmp_path / "out", overwrite=True)
    assert sorted(os.listdir(tmp_path / "out")) == sorted(files)
