import pytest

from benchmarks import (
    resampling,
)

pytestmark = pytest.mark.filterwarnings("ignore:EBIC chose")


def test_resampling(data, capsys):
    resampling.main([*data, "--small", "15", "--splits", "2", "--jobs", "1"])
    assert capsys.readouterr().out.count("| 15 | GeneNet |") == 2
