"""Modules against traits, beside the textbook tests."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from sklearn_shrinknet import GeneModules
from tests.samples import modular

X, FACTORS = modular(60)
FITTED = GeneModules().fit(X)
EIGENGENES = FITTED.transform(X)
RANDOM = np.random.default_rng(1)
SHEET = pd.DataFrame(
    {
        "weight": FACTORS[:, 0] + RANDOM.standard_normal(60),
        "diet": np.where(FACTORS[:, 1] + RANDOM.standard_normal(60) > 0, "rich", "poor"),
        "site": list("abc") * 20,
    },
    X.index,
)


def test_each_kind_of_trait_gets_its_textbook_test():
    table = FITTED.associate(X, SHEET).set_index(["trait", "module"])
    for module, eigengene in enumerate(EIGENGENES.T):
        found = table.xs(module, level="module")
        pearson = stats.pearsonr(eigengene, SHEET["weight"])
        rich = SHEET["diet"] == "rich"
        sites = [eigengene[SHEET["site"] == site] for site in "abc"]
        t_test = stats.ttest_ind(eigengene[rich], eigengene[~rich])
        expected = [pearson.pvalue, t_test.pvalue, stats.f_oneway(*sites).pvalue]
        assert_allclose(found["p_value"], expected)
        assert_allclose(found["effect"][:2], [pearson[0], stats.pearsonr(eigengene, rich)[0]])
    assert_allclose(table["q_value"], stats.false_discovery_control(table["p_value"]))


def test_gaps_covariates_and_a_larger_sheet():
    weight = SHEET["weight"].mask(np.arange(60) < 10)
    larger = pd.concat([pd.Series({"another": 3.0}, name="weight"), weight[::-1]])
    table = FITTED.associate(X, larger, covariates=FACTORS[:, 1])
    design = np.column_stack([np.ones(50), FACTORS[10:, 1]])
    columns = np.column_stack([weight[10:], EIGENGENES[10:]])
    partial = np.corrcoef((columns - design @ np.linalg.pinv(design) @ columns).T)[0, 1:]
    t_values = partial * np.sqrt(47 / (1 - partial**2))
    assert table["n_samples"].tolist() == [50] * 3
    assert_allclose(table["effect"], partial)
    assert_allclose(table["p_value"], 2 * stats.t.sf(np.abs(t_values), 47))


@pytest.mark.parametrize(
    "trait",
    [[50, *SHEET["weight"][1:]], ["rare"] + ["common"] * 59, ["a"] + ["b"] * 29 + ["c"] * 30],
    ids=["numeric", "two-level", "many-level"],
)
def test_one_sample_that_is_extreme_on_both_sides_is_no_finding(trait):
    extreme = X.copy()
    extreme.iloc[0, FITTED.labels_ == 2] += 30
    found = FITTED.associate(extreme, pd.Series(trait, X.index)).iloc[2]
    assert abs(found["effect"]) > 0.9
    assert found["p_value"] > 0.005


def test_a_true_link_between_skewed_values_is_found_by_normal_scores():
    skewed = np.exp(X)
    trait = np.exp(FACTORS[:, 0])
    ranks = stats.rankdata(FITTED.transform(skewed)[:, 0])
    expected = stats.pearsonr(stats.norm.ppf(ranks / 61), trait).pvalue
    assert FITTED.associate(skewed, trait)["p_value"][0] == pytest.approx(expected, rel=1e-6, abs=0)
    assert expected < 1e-6


def test_heavy_tails_on_both_sides_keep_the_false_discovery_rate():
    random = np.random.default_rng(0)
    skewed = np.exp(2 * X / X.std())
    n_false = 0
    for _ in range(40):
        table = FITTED.associate(skewed, random.lognormal(sigma=2, size=(60, 10)))
        n_false += table["q_value"].min() <= 0.1
    assert n_false <= 6


def test_a_subject_counts_once():
    age = RANDOM.standard_normal(30)
    sheet = pd.DataFrame({"age": age.repeat(2), "tissue": ["normal", "tumour"] * 30}, X.index)
    table = FITTED.associate(X, sheet, subjects=np.arange(60) // 2)
    means = (EIGENGENES[::2] + EIGENGENES[1::2]) / 2
    between = [stats.pearsonr(mean, age).pvalue for mean in means.T]
    paired = stats.ttest_rel(EIGENGENES[::2], EIGENGENES[1::2]).pvalue
    assert_allclose(table["p_value"], [*between, *paired])


def test_identifiers_and_constants_are_skipped_with_a_word():
    with pytest.warns(UserWarning, match="Skipped 2 columns") as caught:
        table = FITTED.associate(X, SHEET.assign(barcode=X.index, sex="f"))
    assert "'barcode'" in str(caught[0].message)
    assert set(table["trait"]) == set(SHEET)


def test_a_level_without_pairs_counts():
    tissue = np.array(["tumour", "adjacent"] * 20 + ["healthy"] * 20)
    subjects = np.append(np.arange(20).repeat(2), np.arange(20, 40))
    shifted = X + 2.5 * np.outer(tissue == "healthy", X.std() * (FITTED.labels_ == 0))
    found = FITTED.associate(shifted, tissue, subjects=subjects).iloc[0]
    assert found["highest_in"] == "healthy"
    assert found["n_samples"] == 60
    assert found["compared"] == "within and between subjects"
    assert found["p_value"] < 1e-6
    assert found["effect"] == pytest.approx(FITTED.associate(shifted, tissue)["effect"][0])


def test_a_lost_sample_hardly_changes_a_paired_test():
    tissue = pd.Series(["normal", "tumour"] * 30, X.index)
    shifted = X + np.outer(tissue == "tumour", X.std())
    complete = FITTED.associate(shifted, tissue, subjects=np.arange(60) // 2)
    found = FITTED.associate(shifted, tissue.mask(X.index == "s0"), subjects=np.arange(60) // 2)
    assert set(found["compared"]) == {"within subjects"}
    assert set(found["n_samples"]) == {59}
    assert_allclose(found["effect"], complete["effect"], atol=0.05)
