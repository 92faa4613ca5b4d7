import pytest

from tests.samples import chain, named


@pytest.fixture
def data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    named(chain(40, 8)).to_csv("data.csv")
    return ["data.csv", "--genes", "columns", "--out", "."]
