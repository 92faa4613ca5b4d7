import pandas as pd
import pytest

from benchmarks import comparison_cost, differences, false_differences
from tests.samples import chain, named


@pytest.fixture
def cohort(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    X = named(chain(80, 8))
    X.to_csv("data.csv")
    sheet = pd.DataFrame({"kind": [0, 1] * 40, "patient": [i // 2 for i in range(80)]}, X.index)
    sheet.to_csv("groups.csv")


def test_differences(cohort, monkeypatch, capsys):
    monkeypatch.setattr(differences, "STRUCTURES", ("hub",))
    monkeypatch.setattr(differences, "SIZES", (50,))
    monkeypatch.setattr(differences, "MODULE_CORRELATIONS", (0.5,))
    common = ["--repetitions", "1", "--jobs", "1", "--out", "."]
    differences.main(common)
    differences.main([*common, "data.csv,top=6,groups.csv:kind:patient"])
    printed = capsys.readouterr().out
    assert "fit twice and subtract" in printed
    assert "| 0.500 | 1.000 | 20.000 |" in printed
    assert "| data.csv | 6 |" in printed


def test_false_differences(cohort, capsys):
    cases = ["repeats", "data.csv,top=6", "data.csv,groups.csv:kind:patient"]
    false_differences.main([*cases, "--tries", "1", "--jobs", "1", "--out", "."])
    printed = capsys.readouterr().out
    for design in ("30 pairs", "1:8", "swapped within pairs"):
        assert f"| {design}" in printed


def test_comparison_cost(cohort, capsys):
    comparison_cost.main(["cells=80x6", "--repeats", "1", "--out", "."])
    name, seconds, gigabytes = capsys.readouterr().out.strip("|\n").split("\n|")[-1].split("|")
    assert name.strip() == "cells=80x6"
    assert float(seconds) > 0
    assert 0.05 < float(gigabytes) < 20
