import sys

import pytest

from benchmarks import (
    reading,
)


@pytest.mark.skipif(sys.platform != "linux", reason="measures memory as Linux counts it")
def test_reading(tmp_path, capsys):
    sizes = ["--genes", "300", "--samples", "12", "--cells", "60", "--density", "1"]
    reading.main([*sizes, "--repeats", "1", "--out", str(tmp_path)])
    printed = capsys.readouterr().out
    assert "| full precision |" in printed
    assert "| shrinknet fit --top 200 |" in printed
