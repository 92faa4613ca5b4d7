import sys

import pytest

from benchmarks import (
    measuring,
    releases,
    speed,
)

pytestmark = pytest.mark.filterwarnings("ignore:EBIC chose")


def test_speed(data, monkeypatch, capsys):
    monkeypatch.setattr(
        speed, "FITS", {name: measuring.FITS[name] for name in ("ShrinkNet", "np.corrcoef")}
    )
    speed.main([*data, "--repeats", "1", "--parts", "peers"])
    printed = capsys.readouterr().out
    assert "peak GB" in printed
    assert "null proportion" in printed


def test_releases(data, monkeypatch, capsys):
    monkeypatch.setattr(releases, "FIT", releases.FIT.replace("< 2:", "< 1e-9:"))
    cases = ["data.csv,top=6,fdr,lean,signs", "simulated=30x50,command"]
    releases.main([*cases, "--other", sys.executable, "--repeats", "1", "--out", "."])
    printed = capsys.readouterr().out
    assert "other over this" in printed
    assert "| simulated=30x50,command |" in printed
    assert "same signs" in printed
