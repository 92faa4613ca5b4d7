"""A message offers only flags that the running command has, and pasting them mends the fault."""

import shlex

import numpy as np
import pandas as pd
import pytest

from sklearn_shrinknet._cli.advice import Advice
from sklearn_shrinknet._cli.arguments import parse_arguments
from tests.cli.advice import assert_planted_lead, complaints, edges_in, followed
from tests.samples import counts, planted

X = planted(40, 30)
LINEAR = 2**X
DEEP = LINEAR.mul(np.geomspace(0.3, 3, 40), axis=0).round()
SHARES = (2 ** (planted(40, 100) + np.linspace(0, 9, 100))).apply(lambda x: x / x.sum(), axis=1)
GAPPED = X.assign(GNA20=X.GNA20.mask(X.index == "S03"))
FIT = "fit data.csv --genes columns --splits 0 --out out --overwrite"

#: By a phrase of the message: the data, and the flags that bring it up.
FAULTS = {
    "look like logarithms already": (X, "--log2"),
    "logarithms of raw counts": (np.log2(DEEP + 1), "--log2"),
    "counts that were not normalised": (np.log2(DEEP + 1), ""),
    "differ in their overall level": (X.add(np.linspace(-2, 2, 40), axis=0), ""),
    "look like raw counts (": (DEEP, ""),
    "instead of --log2": (DEEP, "--log2"),
    "they are logarithms already": (X, "--counts"),
    "Negative values in data": (X - 8, "--counts"),
    "needs values of 0 or more": (X - 8, "--log2"),
    "Negative values have no logarithm": (LINEAR * 10 - 500, ""),
    "look like shares": (SHARES, ""),
    "they are shares or the like": (SHARES, "--counts"),
    "All the counts are zero": (DEEP.mul(X.index != "S09", axis=0), "--counts"),
    "1 missing value": (GAPPED, ""),
    "leaves too little": (
        X.mask(np.outer(X.index == "S03", X.columns > "GNA01")),
        "--missing drop-genes",
    ),
    "--duplicates": (X.rename(columns={"GNA21": "GNA20"}), ""),
}


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("phrase", FAULTS)
def test_the_advice_on_the_values_works(phrase, shrinknet):
    data, flags = FAULTS[phrase]
    data.to_csv("data.csv")
    command = f"{FIT} {flags}"
    messages = complaints(shrinknet(command, status=None))
    (message,) = [message for message in messages if phrase in message]
    left = complaints(shrinknet(followed(command, message)))
    assert [message for message in left if "Nothing else needs to be done" not in message] == []
    assert_planted_lead("out")


def test_logged_counts_of_unrelated_genes_give_next_to_no_edge(shrinknet):
    np.log2(counts(60, 200) + 1).round(4).to_csv("data.csv")
    (message,) = complaints(shrinknet(FIT))
    assert len(edges_in("out")) > 200
    shrinknet(followed(FIT, message))
    assert len(edges_in("out")) < 8


@pytest.mark.parametrize("name", ["-1", "it's", "a b", "S[1]", "--top", "x=1", "$HOME", "A. B"])
def test_any_name_can_be_pasted(name, shrinknet):
    X.mul(X.index != "S09", axis=0).rename(index={"S09": name}).to_csv("data.csv")
    (message,) = complaints(shrinknet(FIT))
    pasted = message.partition("such samples: ")[2].removesuffix(".")
    assert complaints(shrinknet(f"{FIT} {pasted}")) == []
    assert pd.read_json("out/run.json", typ="series")["dropped"] == {"samples as asked": [name]}


COMPARE = "compare x.csv --groups g.csv --by group --out out"


@pytest.mark.parametrize(
    ("command", "message", "expected"),
    [
        (FIT, 'Few. Use ShrinkNetGraph(selection="fdr").', "Few. Use --selection fdr."),
        (COMPARE, 'Few. Use ShrinkNetGraph(selection="fdr").', "Few."),
        (COMPARE, "Few. Use --selection fdr. Or get more.", "Few. Or get more."),
        (f"{FIT} --method genenet", "Few. Use --selection fdr.", "Few."),
        ("demo", "Raw. Use prepare_expression(X, counts=True).", "Raw."),
        (f"{FIT} --counts", "Deep. Use prepare_expression(X, counts=True).", "Deep."),
        (FIT, "Odd. Say keep=['a', 'b c'].", "Odd. Say --keep a --keep 'b c'."),
        (FIT, "Odd. Say keep=''.", "Odd."),
        (FIT, "Twins. Use --merge-replicates (in Python, f(X)).", "Twins. Use --merge-replicates."),
        (FIT, "The gene 'top=3' is odd. In Python, drop it.", "The gene 'top=3' is odd."),
    ],
)
def test_advice_is_put_in_the_flags_of_the_running_command(command, message, expected):
    assert Advice(parse_arguments(shlex.split(command))).reword(message) == expected
