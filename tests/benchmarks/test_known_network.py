import pytest

from benchmarks import (
    known_network,
)

pytestmark = pytest.mark.filterwarnings("ignore:EBIC chose")


def test_known_network(data, tmp_path, capsys):
    (tmp_path / "truth.csv").write_text("".join(f"g{j},g{j + 1}\n" for j in range(7)))
    known_network.main([data[0], "truth.csv", *data[1:], "--priors", "1"])
    printed = capsys.readouterr().out
    assert "7 true edges" in printed
    assert "| Correlation |" in printed
