import subprocess
import sys
from pathlib import Path

import pytest

from tests.report.conftest import CHROMIUM
from tests.samples import modular


@pytest.mark.skipif(CHROMIUM is None, reason="no Chromium was found")
def test_report(tmp_path):
    """In a process of its own, as Playwright cannot start twice in one."""
    modular(n=60)[0].to_csv(tmp_path / "data.csv")
    options = ["--chromium", CHROMIUM, "--repeats", "1", "--out", str(tmp_path)]
    command = [sys.executable, "-m", "benchmarks.report", str(tmp_path / "data.csv"), *options]
    printed = subprocess.check_output(command, cwd=Path(__file__).parents[2], encoding="utf-8")
    assert "| data | 31 |" in printed
    assert "seconds to open" in printed
