"""A message advises only flags that the running command has, and pasting them mends the fault."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.cli.advice import assert_planted_lead, complaints, edges_in, followed
from tests.samples import PLANTED, counts, planted

pytestmark = pytest.mark.usefixtures("no_pictures")

X = planted(40, 30)
LINEAR = 2**X
DEEP = LINEAR.mul(np.geomspace(0.3, 3, 40), axis=0).round()
PROPORTIONS = (2 ** (planted(40, 100) + np.linspace(0, 9, 100))).apply(
    lambda x: x / x.sum(), axis=1
)
GAPPED = X.assign(GNA20=X.GNA20.mask(X.index == "S03"))
HOLES = (np.random.default_rng(0).random(X.shape) < 0.08) & (X.columns > "GNA10")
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
    "look like proportions": (PROPORTIONS, ""),
    "they are proportions or similar": (PROPORTIONS, "--counts"),
    "All the counts are zero": (DEEP.mul(X.index != "S09", axis=0), "--counts"),
    "1 missing value": (GAPPED, ""),
    "leaves too few": (
        X.mask(np.outer(X.index == "S03", X.columns > "GNA01")),
        "--missing drop-genes",
    ),
    "--duplicates": (X.rename(columns={"GNA21": "GNA20"}), ""),
    "Over half of the values are imputed": (
        X.assign(GNA20=X.GNA20.mask(X.index > "S15")),
        "--missing median",
    ),
    "look like missing values": (
        (X + 12).mask(HOLES, 0),
        "",
    ),
    "of all the variation": (X.add(np.outer(X.index == "S09", 12 * np.cos(np.arange(30)))), ""),
    "Drop them with": (X.assign(GNA20=9.0 * (X.index == "S09")), ""),
    "To limit their influence": (X.assign(GNA20=X.GNA20 / 5 + 9.0 * (X.index == "S09")), ""),
    "Drop the rarely detected": (
        X.assign(GNA20=X.GNA20 / 5 + 9.0 * (X.index == "S09"), GNA21=9.0 * (X.index == "S19")),
        "",
    ),
    "use their ranks: --normal": (LINEAR * 10 - 500, "--log2"),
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


def test_the_depth_of_a_few_genes_leads_to_counts(shrinknet):
    DEEP.iloc[:, :9].to_csv("data.csv")
    (message,) = complaints(shrinknet(f"{FIT} --log2"))
    assert "totals differ" in message
    assert complaints(shrinknet(followed(f"{FIT} --log2", message))) == []
    assert set(edges_in("out")[:4]) < PLANTED


def test_technical_repeats_are_merged(shrinknet):
    pd.concat([X, X.add_suffix("b", axis=0) + 0.001]).to_csv("data.csv")
    (message,) = complaints(shrinknet(FIT))
    printed = shrinknet(followed(FIT, message, choice=-1))
    assert complaints(printed) == []
    assert "40 samples and 30 genes" in printed
    assert_planted_lead("out")


def test_a_list_chooses_among_z_scores(shrinknet):
    ((X - X.mean()) / X.std()).to_csv("data.csv")
    X.columns[:20].to_series().to_csv("FILE", index=False, header=False)
    (message,) = complaints(shrinknet(f"{FIT} --top 20"))
    assert complaints(shrinknet(followed(f"{FIT} --top 20", message))) == []
    assert_planted_lead("out")


@pytest.mark.parametrize("n_samples", [6, 12])
def test_few_samples_of_noise_lead_to_a_rule_that_finds_nothing(n_samples, shrinknet):
    planted(n_samples, 110).iloc[:, 10:].to_csv("data.csv")
    (message,) = [m for m in complaints(shrinknet(FIT)) if "--selection" in m]
    assert edges_in("out")
    shrinknet(followed(FIT, message))
    assert edges_in("out") == []


@pytest.mark.parametrize("name", ["-1", "it's", "a b", "S[1]", "--top", "x=1", "$HOME", "A. B"])
def test_any_name_can_be_pasted(name, shrinknet):
    X.mul(X.index != "S09", axis=0).rename(index={"S09": name}).to_csv("data.csv")
    (message,) = complaints(shrinknet(FIT))
    pasted = message.partition("such samples: ")[2].removesuffix(".")
    assert complaints(shrinknet(f"{FIT} {pasted}")) == []
    assert pd.read_json("out/run.json", typ="series")["dropped"] == {"samples as asked": [name]}


def test_imputed_values_are_counted_on_the_screen_and_in_the_report(shrinknet):
    GAPPED.assign(GNA21=X.GNA21.mask(X.index < "S03"), GNA22=np.nan).to_csv("data.csv")
    note = "Imputed 3 missing values (0.259% of all) in 2 genes"
    assert note in shrinknet(f"{FIT} --missing median")
    assert note in Path("out/report.html").read_text(encoding="utf-8")
