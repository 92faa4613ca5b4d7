import pytest

from benchmarks import (
    extensions,
)

pytestmark = pytest.mark.filterwarnings("ignore:EBIC chose")


def test_extensions(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(extensions, "STRUCTURES", ("hub",))
    monkeypatch.setattr(extensions, "NOISE_SHAPES", [(20, 30)])
    extensions.main(["--repetitions", "1", "--jobs", "1", "--out", str(tmp_path)])
    assert capsys.readouterr().out.count("| hub | 25 |") == 3
