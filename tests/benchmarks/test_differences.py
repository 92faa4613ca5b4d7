from benchmarks import (
    differences,
)
from tests.samples import chain, named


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
