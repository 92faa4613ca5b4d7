from benchmarks import reliability
from tests.samples import modular


def test_reliability(data, capsys):
    X = modular(n=120)[0]
    X[:60].to_csv("first.csv")
    X[60:].to_csv("second.csv")
    arguments = "first.csv --second-cohort first.csv second.csv --draws 0 --out ."
    reliability.main(arguments.split())
    printed = capsys.readouterr().out
    assert "| first | 30 |" in printed
    assert "| with shuffled names |" in printed


def test_the_simulations():
    assert reliability.independent_genes((30, 200), 1)["lowest"] > 0.7
    assert 0 <= reliability.known_graph("band", 50, 1)["truly false"] < 0.5
