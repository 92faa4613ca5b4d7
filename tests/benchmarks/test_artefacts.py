import pytest

from benchmarks import (
    artefacts,
)

pytestmark = pytest.mark.filterwarnings("ignore:EBIC chose")


def test_artefacts(data, monkeypatch, capsys):
    monkeypatch.setattr(artefacts, "STRUCTURES", ("hub",))
    artefacts.main([data[0], "--repetitions", "1", "--jobs", "1", "--out", "."])
    artefacts.main([data[0], "--repetitions", "0", "--jobs", "1", "--out", ".", "--held-out"])
    printed = capsys.readouterr().out
    assert all(
        part in printed for part in ("| hub | 50 |", "| --counts |", "checks over fit", "GeneNet")
    )
