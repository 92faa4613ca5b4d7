import pytest

from benchmarks import (
    simulation,
)

pytestmark = pytest.mark.filterwarnings("ignore:EBIC chose")


def test_the_simulation_resumes(tmp_path, monkeypatch):
    monkeypatch.setattr(simulation, "STRUCTURES", ("hub",))
    command = ["--genes", "8", "--jobs", "1", "--repetitions", "1", "--out", str(tmp_path)]
    simulation.main(command)
    table, (lost, *kept) = ((tmp_path / "table.md").read_text(), sorted(tmp_path.glob("*/*.json")))
    times = [path.stat().st_mtime_ns for path in kept]
    lost.unlink()
    simulation.main(command)
    assert [path.stat().st_mtime_ns for path in kept] == times
    assert (tmp_path / "table.md").read_text() == table
    assert table.count("| hub |") == 3 * 5
