from benchmarks import choosing
from tests.samples import counts


def test_choosing(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    counts(30, 40).to_csv("counts.csv")
    (tmp_path / "sets.gmt").write_text("\t".join(["one", "", *counts(30, 20)]))
    choosing.main(["counts.csv", "sets.gmt", "--top", "20", "--out", "."])
    assert "| against the trend |" in capsys.readouterr().out
