import pytest

from benchmarks import report
from tests.report.conftest import CHROMIUM
from tests.samples import modular


@pytest.mark.skipif(CHROMIUM is None, reason="no Chromium was found")
def test_report(tmp_path, capsys):
    modular(n=60)[0].to_csv(tmp_path / "data.csv")
    options = ["--chromium", CHROMIUM, "--repeats", "1", "--out", str(tmp_path)]
    report.main([str(tmp_path / "data.csv"), *options])
    printed = capsys.readouterr().out
    assert "| data | 31 |" in printed
    assert "seconds to open" in printed
