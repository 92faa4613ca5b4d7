"""``--traits`` and ``--figure-format``."""

import os
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from sklearn_shrinknet import GeneModules, io
from tests.samples import modular, named

X, FACTORS = modular(60)
SHEET = pd.DataFrame(
    {
        "weight": 30 + 4 * FACTORS[:, 0].round(2),
        "<b>diet": np.where(FACTORS[:, 1] > 0, "fat", "$lean$"),
        "batch": [1, 2, 3] * 20,
        "barcode": [f"x{k}" for k in range(60)],
    },
    X.index.rename("sample"),
)
FIT = "fit data.csv --genes columns --out out"


@pytest.fixture(autouse=True)
def workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    X.to_csv("data.csv")
    SHEET.to_csv("sheet.csv")


def test_every_usable_trait_is_related_and_drawn_with_text_as_text(shrinknet):
    sheet = SHEET.assign(dose=["high", *range(59)])
    sheet.loc["s3", "weight"] = np.nan
    sheet.loc["another"] = sheet.iloc[5]
    sheet[::-1].to_csv("sheet.csv")
    printed = shrinknet(f"{FIT} --traits sheet.csv --figure-format svg --figure-format pdf")
    assert "Skipping the trait 'dose'" in printed
    assert "'barcode'" in printed

    written = io.read_results("out").traits
    expected = GeneModules().fit(X).associate(X, sheet[["weight", "<b>diet", "batch"]])
    pd.testing.assert_frame_equal(written, expected, check_dtype=False)

    pictures = {name for name in os.listdir("out") if name.endswith((".png", ".svg", ".pdf"))}
    stems = ("network", "modules", "traits", "samples")
    assert pictures == {f"{stem}.{ending}" for stem in stems for ending in ("svg", "pdf")}
    texts = ElementTree.parse("out/traits.svg").findall(".//{*}text")
    assert any("<b>diet" in text.text for text in texts if text.text)
    assert b"/Type3" not in Path("out/traits.pdf").read_bytes()


def test_the_samples_are_coloured_by_the_trait_that_explains_most(shrinknet):
    SHEET[["batch", "weight"]].to_csv("sheet.csv")
    shrinknet(f"{FIT} --traits sheet.csv --figure-format svg")
    texts = {text.text for text in ElementTree.parse("out/samples.svg").findall(".//{*}text")}
    assert texts & {"batch", "weight"} == {"weight"}


@pytest.mark.usefixtures("no_pictures")
def test_covariates_are_no_traits(shrinknet):
    sheets = "--traits sheet.csv --covariates sheet.csv"
    shrinknet(f"{FIT} {sheets} --adjust-for batch --categorical batch")
    assert set(io.read_results("out").traits["trait"]) == {"weight", "<b>diet"}
    assert "by a linear model with the covariates." in Path("out/report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--traits sheet.csv --trait height", "There is no column 'height'"),
        ("--traits sheet.csv --trait barcode", "'barcode' is an identifier"),
        ("--trait weight", "Give a sample sheet: --traits FILE"),
        ("--traits sheet.csv --subjects mouse", "No sample sheet has the column 'mouse'"),
    ],
)
def test_a_mistake_is_found_before_the_fit(flags, message, shrinknet):
    printed = shrinknet(f"{FIT} {flags}", 1)
    assert message in printed
    assert "Fitting" not in printed


def test_the_screen_names_the_samples_that_a_module_rests_on(shrinknet, tmp_path):
    X = np.random.default_rng(0).standard_normal((40, 20))
    X[[3, 4], :6] += 15
    named(X).to_csv(tmp_path / "few.csv")
    printed = shrinknet(f"fit {tmp_path}/few.csv --genes columns --splits 0 --out {tmp_path}/few")
    assert re.search(r"variance in module 0 \(9\d% in 's[34]', 's[34]'\)", printed)
