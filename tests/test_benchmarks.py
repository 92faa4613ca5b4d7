"""The benchmark commands run, at a tiny size. No time is asserted."""

import sys

import pytest

from benchmarks import (
    artefacts,
    biology,
    differences,
    extensions,
    known_network,
    measuring,
    reading,
    releases,
    resampling,
    simulation,
    speed,
)

from .samples import chain, named

pytestmark = pytest.mark.filterwarnings("ignore:EBIC chose")


@pytest.fixture
def data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    named(chain(40, 8)).to_csv("data.csv")
    return ["data.csv", "--genes", "columns", "--out", "."]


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


def test_resampling(data, capsys):
    resampling.main([*data, "--small", "15", "--splits", "2", "--jobs", "1"])
    assert capsys.readouterr().out.count("| 15 | GeneNet |") == 2


def test_known_network(data, tmp_path, capsys):
    (tmp_path / "truth.csv").write_text("".join(f"g{j},g{j + 1}\n" for j in range(7)))
    known_network.main([data[0], "truth.csv", *data[1:], "--priors", "1"])
    printed = capsys.readouterr().out
    assert "7 true edges" in printed
    assert "| Correlation |" in printed


def test_extensions(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(extensions, "STRUCTURES", ("hub",))
    monkeypatch.setattr(extensions, "NOISE_SHAPES", [(20, 30)])
    extensions.main(["--repetitions", "1", "--jobs", "1", "--out", str(tmp_path)])
    assert capsys.readouterr().out.count("| hub | 25 |") == 3


def test_speed(data, monkeypatch, capsys):
    monkeypatch.setattr(
        speed, "FITS", {name: measuring.FITS[name] for name in ("ShrinkNet", "np.corrcoef")}
    )
    speed.main([*data, "--repeats", "1", "--parts", "peers"])
    printed = capsys.readouterr().out
    assert "peak GB" in printed
    assert "null proportion" in printed


@pytest.mark.skipif(sys.platform != "linux", reason="measures memory as Linux counts it")
def test_reading(tmp_path, capsys):
    sizes = ["--genes", "300", "--samples", "12", "--cells", "60", "--density", "1"]
    reading.main([*sizes, "--repeats", "1", "--out", str(tmp_path)])
    printed = capsys.readouterr().out
    assert "| full precision |" in printed
    assert "| shrinknet fit --top 200 |" in printed


def test_artefacts(data, monkeypatch, capsys):
    monkeypatch.setattr(artefacts, "STRUCTURES", ("hub",))
    artefacts.main([data[0], "--repetitions", "1", "--jobs", "1", "--out", "."])
    artefacts.main([data[0], "--repetitions", "0", "--jobs", "1", "--out", ".", "--held-out"])
    printed = capsys.readouterr().out
    assert all(
        part in printed for part in ("| hub | 50 |", "| --counts |", "checks over fit", "GeneNet")
    )


def test_releases(data, monkeypatch, capsys):
    monkeypatch.setattr(releases, "FIT", releases.FIT.replace("< 2:", "< 1e-9:"))
    cases = ["data.csv,top=6,fdr,lean", "simulated=30x50"]
    releases.main([*cases, "--other", sys.executable, "--repeats", "1", "--out", "."])
    printed = capsys.readouterr().out
    assert "other over this" in printed
    assert "| simulated=30x50 |" in printed


def test_biology(data, tmp_path, capsys):
    (tmp_path / "sets.gmt").write_text("one\t\tg1\tg2\tg3\tg4\n")
    biology.main([data[0], "sets.gmt", "--out", "."])
    printed = capsys.readouterr().out
    assert "| topological overlap |" in printed
    assert "against 1 distinct sets" in printed


def test_differences(data, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(differences, "STRUCTURES", ("hub",))
    monkeypatch.setattr(differences, "SIZES", (50,))
    named(chain(80, 8)).to_csv("data.csv")
    (tmp_path / "groups.csv").write_text(
        "id,kind\n" + "".join(f"s{i},{i % 2}\n" for i in range(80))
    )
    common = ["--repetitions", "1", "--jobs", "1", "--out", "."]
    differences.main(common)
    differences.main([*common, "data.csv,top=6", "data.csv,groups.csv:kind"])
    printed = capsys.readouterr().out
    assert all(
        part in printed for part in ("fit twice and subtract", "1:3, rescaled", "rewired genes")
    )
