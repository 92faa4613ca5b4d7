"""Modules against traits, and the samples."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import zscore
from sklearn.decomposition import PCA
from sklearn.linear_model import LinearRegression
from sklearn.metrics import r2_score

from sklearn_shrinknet import GeneModules
from sklearn_shrinknet._output.report.data import samples as sample_data

from .browsing import (
    attributes,
    cohort,
    follow,
    go,
    module_of,
    modules,
    number,
    places,
    rows,
    sort_by,
)

X, TRAITS = cohort()


def agreement(one, other):
    return np.corrcoef(one, other)[0, 1]


def test_the_table_numbers_the_clear_links_alone(report):
    page = report(modules(), X, traits=TRAITS)
    assert f"most significantly weight with module {module_of('g20')}" in page.inner_text("#found")
    assert [row[0] for row in rows(page, "#clearest")] == ["weight", "status"]
    go(page, "traits")
    table = modules().associate(X, TRAITS).set_index(["module", "trait"])
    shown = rows(page, "#matrix")
    assert len(shown) == modules().n_modules_
    assert shown[0][0].startswith(f"{module_of('g20')}:")
    for name, _, *cells in shown:
        for trait, cell in zip(TRAITS, cells, strict=True):
            expected = table.loc[int(name.split(":")[0]), trait]
            assert bool(cell) == (expected["q_value"] <= 0.05)
            if cell:
                assert number(cell.split(",")[0]) == round(expected["effect"], 2)
    of_first = next(row for row in shown if row[0].startswith(f"{module_of('g0')}:"))
    assert of_first[4].endswith("higher in ill")


def test_an_effect_is_rounded_as_in_the_tables(report):
    eigengene = modules().transform(X)[:, 0]
    other = TRAITS["age"].to_numpy()
    other = zscore(other - np.polyval(np.polyfit(eigengene, other, 1), eigengene))
    trait = pd.Series(0.7251 * zscore(eigengene) + np.sqrt(1 - 0.7251**2) * other, X.index)
    page = report(modules(), X, traits=trait)
    assert rows(page, "#clearest")[0][2] == "0.73"


def test_the_table_can_be_ordered_by_family(report):
    page = report(modules(), X, traits=TRAITS)
    go(page, "traits")
    sort_by(page, "#matrix", "Family")
    assert [int(row[1]) for row in rows(page, "#matrix")] == sorted(modules().families_)


def test_a_cell_leads_to_the_samples_behind_it(report):
    module = module_of("g20")
    page = report(modules(), X, traits=TRAITS)
    go(page, "traits")
    follow(page, page.locator(f"#matrix [href='#module/{module}/1']"))
    trait, direction, _, _, n_samples = rows(page, "#module-traits")[0]
    assert (trait, direction, n_samples) == ("weight", "falls with it", "83")
    across, up = places(page, "#module-traits .mark").T
    assert agreement(across, TRAITS["weight"][7:]) > 0.9999
    assert agreement(up, modules().transform(X)[7:, module]) > 0.999
    page.get_by_role("button", name="site").click()
    assert {"north", "south", "west"} <= set(page.locator("svg text").all_text_contents())


def test_the_map_can_be_coloured_by_a_trait(report):
    page = report(modules(), X, traits=TRAITS)
    page.get_by_label("Colour by").select_option(label="weight")
    tile = page.locator(f".tile[href='#module/{module_of('g20')}']")
    assert "−0.9" in tile.inner_text()
    assert "#ffffff; color" in page.get_attribute(".tile[href='#module/0']", "style")


def test_the_samples_are_on_their_components_in_the_colours_of_any_trait(report):
    page = report(modules(), X, traits=TRAITS)
    go(page, "samples")
    scores = PCA(4).fit_transform((X - X.mean()) / X.std())
    marks = "figure > svg .mark"
    page.get_by_label("Components").select_option(label="1 and 3")
    page.get_by_label("Colour by").select_option(label="site")
    across, up = places(page, marks).T
    assert abs(agreement(across, scores[:, 0])) > 0.999
    assert abs(agreement(up, scores[:, 2])) > 0.999
    colours = attributes(page, marks, "fill")
    assert len(set(colours)) == len(set(zip(colours, TRAITS["site"], strict=True))) == 3
    page.get_by_label("Colour by").select_option(label="weight")
    assert len(set(attributes(page, marks, "fill")[:7])) == 1
    assert "not known" in page.inner_text("figcaption")


def test_a_batch_is_the_first_thing_that_the_samples_show(report):
    shifted = X.add(1.0 * (TRAITS["site"] == "west"), axis=0)
    page = report(GeneModules().fit(shifted), shifted, traits=TRAITS)
    go(page, "samples")
    assert page.inner_text("figcaption strong") == "site"
    scores = PCA(4).fit_transform((shifted - shifted.mean()) / shifted.std())
    shown = rows(page, "#shares")
    assert len(shown) == 4
    for trait, *shares in shown:
        known = TRAITS[trait].notna()
        terms = pd.get_dummies(TRAITS.loc[known, [trait]], drop_first=True)
        fitted = LinearRegression().fit(terms, scores[known]).predict(terms)
        unexplained = 1 - r2_score(scores[known], fitted, multioutput="raw_values")
        adjusted = 1 - unexplained * (len(terms) - 1) / (len(terms) - 1 - terms.shape[1])
        assert list(map(number, shares)) == pytest.approx(100 * adjusted.clip(0), abs=0.6)


def test_without_modules_the_traits_still_colour_the_samples(report):
    noise = X.iloc[:, 30:50]
    page = report(GeneModules().fit(noise), noise, traits=TRAITS)
    assert "Traits" not in page.locator("#tabs a").all_inner_texts()
    go(page, "samples")
    assert len(rows(page, "#shares")) == 4


def test_an_outlier_is_named_even_among_more_samples_than_are_drawn(report, monkeypatch):
    monkeypatch.setattr(sample_data, "MOST_SAMPLES", 20)
    faulty = X.copy()
    faulty.loc["s5"] += 9 * (-1.0) ** np.arange(X.shape[1])
    page = report(GeneModules().fit(faulty), faulty, traits=TRAITS)
    go(page, "samples")
    assert page.inner_text("#outliers") == "1 outlier: s5"
    assert page.locator("text.ringed").all_text_contents() == ["s5"]
    assert "of the 90 samples are drawn" in page.inner_text("figcaption")


def test_covariates_are_taken_out_of_the_pictures(report):
    batch = TRAITS[["site"]]
    shifted = X.add(5.0 * (batch["site"] == "west"), axis=0)
    fitted = GeneModules().fit(shifted, covariates=batch)
    page = report(fitted, shifted, covariates=batch, traits=TRAITS[["age"]])
    go(page, "module/0")
    up = places(page, "#module-traits .mark")[:, 1]
    assert agreement(up, fitted.transform(shifted, covariates=batch)[:, 0]) > 0.999
    go(page, "samples")
    assert "site (covariate)" in page.locator("option").all_text_contents()
