from benchmarks import (
    biology,
)


def test_biology(data, tmp_path, capsys):
    (tmp_path / "sets.gmt").write_text("one\t\tg1\tg2\tg3\tg4\n")
    biology.main([data[0], "sets.gmt", "--out", "."])
    printed = capsys.readouterr().out
    assert "| topological overlap |" in printed
