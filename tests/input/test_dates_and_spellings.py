"""Dates serve as traits and covariates, and a misspelt category is pointed out."""

import numpy as np
import pandas as pd
import pytest

from sklearn_shrinknet import DifferentialGraph, ShrinkNetGraph
from sklearn_shrinknet._input.spellings import warn_of_spellings
from sklearn_shrinknet._input.traits import read_traits
from sklearn_shrinknet.io import read_sample_sheet
from tests.samples import planted

pytestmark = pytest.mark.usefixtures("no_pictures")
X = planted(40, 12)
DAYS = np.random.default_rng(0).permutation(40) * 9.0
DATES = pd.Series(pd.Timestamp("2023-11-20") + pd.to_timedelta(DAYS, "D"), X.index, name="date")
FORMS = ["%Y-%m-%d", "%Y-%m-%dT08:30:00Z", "%Y/%m/%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y 8:30"]
COLUMNS = {form: DATES.dt.strftime(form) for form in FORMS}
COLUMNS |= {"datetime64": DATES, "date objects": DATES.dt.date}
TWO_DIGIT_YEARS = DATES.dt.strftime("%d/%m/%y")


def traits_of(column, subjects=None):
    return read_traits(column.to_frame("date"), X, np.arange(40) if subjects is None else subjects)


@pytest.mark.parametrize("form", COLUMNS)
def test_dates_are_a_numeric_trait_and_covariate(form):
    (trait,), skipped = traits_of(COLUMNS[form].mask(DAYS == 9))
    assert (trait.kind, skipped) == ("numeric", {})
    np.testing.assert_allclose(trait.values, np.where(DAYS == 9, np.nan, DAYS), atol=1e-6)

    graph = ShrinkNetGraph().fit(X, covariates=COLUMNS[form])
    expected = ShrinkNetGraph().fit(X, covariates=DAYS)
    np.testing.assert_allclose(graph.edges_["score"], expected.edges_["score"])
    score = graph.score(X[20:], covariates=COLUMNS[form][20:])
    assert score == pytest.approx(expected.score(X[20:], covariates=DAYS[20:]))


def test_a_date_for_each_subject_is_numeric():
    subjects = np.arange(40) // 4
    (trait,), _ = traits_of(COLUMNS["%Y-%m-%d"].iloc[subjects].set_axis(X.index), subjects)
    np.testing.assert_allclose(trait.values, DAYS[subjects] - DAYS[subjects].min())


def test_dates_that_many_samples_share_are_batches():
    batches = np.arange(40) % 4
    dates = COLUMNS["%Y-%m-%d"].iloc[batches].set_axis(X.index)
    assert traits_of(dates)[0][0].kind == "many-level"
    graph = ShrinkNetGraph().fit(X, covariates=dates)
    expected = ShrinkNetGraph().fit(X, covariates=batches.astype(str))
    score = graph.score(X[:4], covariates=dates[:4])  # in which no date is repeated
    assert score == pytest.approx(expected.score(X[:4], covariates=batches[:4].astype(str)))


@pytest.mark.parametrize(
    ("column", "example"),
    [
        (pd.Series([f"{1 + i % 12}/{1 + i // 12}/2024" for i in range(40)], X.index), "2/1/2024"),
        (TWO_DIGIT_YEARS, TWO_DIGIT_YEARS.iloc[0]),
        (COLUMNS["%Y-%m-%d"].mask(DAYS == 9, "2024-02-30"), "2024-02-30"),
        (COLUMNS["%Y-%m-%d"].mask(DAYS == 9, "spring"), "spring"),
    ],
)
def test_unreadable_dates_are_never_guessed(column, example):
    usable, skipped = traits_of(column)
    assert usable == []
    assert f"such as {example!r}; write each as year-month-day" in skipped["date"]
    with pytest.warns(UserWarning, match="year-month-day"), pytest.raises(ValueError):
        ShrinkNetGraph().fit(X, covariates=column)


@pytest.mark.parametrize("name", ["sheet.csv", "sheet.xlsx"])
def test_the_dates_of_a_sheet(name, shrinknet, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    X.to_csv("data.csv")
    sheet = DATES.to_frame().assign(sex=list("fm") * 20).rename_axis("sample")
    (sheet.to_csv if name == "sheet.csv" else sheet.to_excel)(name)
    assert read_sample_sheet(name, X)["date"].tolist() == DATES.tolist()
    assert read_sample_sheet(name, X, categorical=["date"])["date"].dtype == "category"

    gaps = COLUMNS["%Y-%m-%d"].mask(DAYS == 9, "unknown").to_frame()
    assert read_sample_sheet(gaps, X)["date"].isna().tolist() == list(DAYS == 9)

    fit = "fit data.csv --genes columns --splits 0 --out out --overwrite"
    assert "'date' (dates, as a linear trend)" in shrinknet(f"{fit} --covariates {name}")
    expected = ShrinkNetGraph().fit(X, covariates=sheet.assign(date=DAYS)).edges_["score"]
    np.testing.assert_allclose(pd.read_csv("out/edges.tsv", sep="\t")["score"], expected)
    assert "identifier" not in shrinknet(f"{fit} --traits {name}")


@pytest.mark.parametrize(
    ("common", "rare"),
    [
        *(("normal", rare) for rare in ["normal.", "Normal", " normal", "normal?", "(normal)"]),
        *(("normal", rare) for rare in ["nromal", "norml", "normall", "nornal", "mormal"]),
        ("tumor", "tumour"),
        ("male", "mael"),
        ("CONTROL", "CONTORL"),
        ("wild type", "wild-type"),
        ("naive", "naïve"),
        ("stage II", "stgae II"),
        ("ER+", "ER +"),
        ("T1", "T01"),
        ("0.5", ".5"),
    ],
)
def test_a_near_miss_is_named(common, rare):
    with pytest.warns(UserWarning, match="different categories of 'tissue'") as caught:
        warn_of_spellings("tissue", [common] * 12 + [rare] + ["other"] * 12)
    assert str(caught[0].message).startswith(f"{common!r}, {rare!r} are")


DIFFERENT = (
    "T1,T2 ER+,ER- ER,ER- male,female stage_II,stage_III stageii,stageiii IIIA,IIIB LumA,LumB "
    "groupa,groupb KIRC,KIRP SCLC,NSCLC Kras,Nras Tcells,Bcells typical,atypical AA,Aa +/+,+/- "
    "1.5,15 .5,5 P1_1,P11 <50,>50 day10,day100 treated,untreated ACGTACGT,ACGTACGA"
)


@pytest.mark.parametrize("levels", [*DIFFERENT.split(), "stage II,stage III"])
def test_different_categories_raise_no_alarm(levels, recwarn):
    first, second = levels.split(",")
    warn_of_spellings("x", [first] * 20 + [second])
    warn_of_spellings("x", [second] * 20 + [first])
    assert not recwarn


def test_similar_words_that_are_both_common_raise_no_alarm(recwarn):
    warn_of_spellings("x", ["ileum", "ilium"] * 10)
    assert not recwarn


def test_traits_covariates_and_groups_are_all_checked(shrinknet, tmp_path, monkeypatch):
    tissue = pd.Series(["normal", "tumour"] * 19 + ["normal", "normal."], X.index, name="tissue")
    said = "'normal', 'normal.' are taken as different categories"
    with pytest.warns(UserWarning, match=said):
        traits_of(tissue)
    with pytest.warns(UserWarning, match=said):
        ShrinkNetGraph().fit(X, covariates=tissue)
    with pytest.warns(UserWarning, match=said), pytest.raises(ValueError, match="Each group"):
        DifferentialGraph().fit(X, tissue)

    monkeypatch.chdir(tmp_path)
    X.to_csv("data.csv")
    tissue.rename_axis("sample").to_csv("sheet.csv")
    data = "data.csv --genes columns --out out --overwrite"
    assert shrinknet(f"fit {data} --splits 0 --traits sheet.csv").count(said) == 1
    groups = "--groups sheet.csv --by tissue --group normal --group tumour"
    assert shrinknet(f"compare {data} {groups}").count(said) == 1
