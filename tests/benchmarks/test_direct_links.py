from benchmarks import direct_links


def test_direct_links(data, tmp_path, capsys):
    pairs = "".join(f"g{j},g{j + 1}\n" for j in range(7))
    (tmp_path / "truth.csv").write_text(f"source,target\n{pairs}")
    direct_links.main(["data.csv,truth=truth.csv", "--peers", "correlation", "--out", "."])
    printed = capsys.readouterr().out
    assert "| data | strength | score | correlation |" in printed
    assert "| the strength's lead | 1.000 |" in printed
