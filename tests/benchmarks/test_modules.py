import numpy as np

from benchmarks import module_answers, modules
from tests.samples import modular


def test_a_module_comes_back_from_a_jaccard_index_of_a_half():
    one = np.array([0, 0, 0, 1, 1, 1, -1, -1, -1])
    other = np.array([-1, 1, 1, 1, 0, 0, 0, 0, 2])
    assert modules.coming_back(one, other) == {"modules in a half": 2.5, "come back": 1}


def test_modules(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(module_answers, "N_SHUFFLES", 2)
    X, factors = modular(80)
    X.to_csv("data.csv")
    sheet = X.assign(mouse=np.arange(80) // 2, weight=factors[:, 0])
    sheet[["mouse", "weight"]].to_csv("sheet.csv")
    (tmp_path / "sets.gmt").write_text("one\t\t" + "\t".join(X.columns[:12]))
    cohort = "data.csv,subjects=sheet.csv,sets.gmt,traits=sheet.csv,gene=g0"
    modules.main([cohort, "--draws", "0", "--out", "."])
    printed = capsys.readouterr().out
    assert "| data | GeneModules | 3 | 0.81 | 0 | 3.00 | 3.00 | 1 | 1.00 |" in printed
    assert "24 lie in 3 modules, and 19 in two families" in printed
    assert "The largest effects: weight 0.9" in printed
    assert "of 2 tries" in printed
