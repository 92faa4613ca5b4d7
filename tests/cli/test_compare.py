"""What people bring to a comparison: zeros, unequal depths, gaps, modules, pairs and repeats."""

import numpy as np
import pandas as pd
import pytest

from sklearn_shrinknet import io
from tests.samples import lost_module, named, planted, repeated, sparse_cells, two_depths


@pytest.fixture
def compare(tmp_path, monkeypatch, shrinknet, no_pictures):
    monkeypatch.chdir(tmp_path)

    def run(X, groups, options="", subjects=None):
        X.to_csv("data.csv")
        pd.DataFrame({"group": groups, "patient": subjects}, X.index).to_csv("sheet.csv")
        printed = shrinknet(
            "compare data.csv --genes columns --groups sheet.csv --by group --out out --overwrite "
            f"--permutations 199 {options}"
        )
        return printed, io.read_results("out")

    return run


def assert_no_difference(results):
    found = results.run["result"]
    assert found["p_value"] > 0.05
    assert (found["n_rewired_genes"], found["n_changed_modules"]) == (0, 0)


def test_zeros_under_random_labels(compare):
    printed, results = compare(named(sparse_cells(340, 60)), ["a"] * 300 + ["b"] * 40)
    assert_no_difference(results)
    assert "The groups differ" not in printed


def test_counts_are_thinned_to_one_depth(compare):
    counts, groups = two_depths()
    printed, results = compare(counts, groups, "--counts")
    assert_no_difference(results)
    assert "Thinned the counts" in printed
    assert results.run["preprocessing"][0]["kept"] == {"a": pytest.approx(1 / 8, 0.15), "b": 1}


def test_depth_that_cannot_be_removed_is_named_with_its_genes(compare):
    counts, groups = two_depths()
    normalised = counts.div(counts.mean(axis=1), axis=0) * 20
    printed, results = compare(np.log2(normalised + 1), groups)
    assert results.run["result"]["p_value"] <= 0.05
    assert "sequencing depth" in printed
    assert "Caution: the groups differ in their zeros" in printed
    touched = results.genes["gene"][results.genes["caution"] == "zeros"]
    assert set(counts.columns[:10]) <= set(touched)


def test_gaps_are_named_with_their_genes(compare):
    X = planted(300, 30)
    X.iloc[150:, :10] += 3
    gaps = np.random.default_rng(0).random((300, 10)) < np.repeat([0.35, 0.05], 150)[:, None]
    X.iloc[:, :10] = X.iloc[:, :10].mask(gaps)
    printed, results = compare(X, np.repeat(["a", "b"], 150), "--missing median")
    assert "The groups differ in their missing values. In 10 genes" in printed
    assert "far from its group" not in printed
    assert set(results.genes["gene"][results.genes["caution"] == "gaps"]) == set(X.columns[:10])


def test_a_lost_module(compare):
    X, groups = lost_module()
    printed, results = compare(X, groups)
    assert "Modules from a to b: 1 lost and 1 kept." in printed
    assert "Changed modules" in printed
    lost = results.modules.iloc[0]
    assert (lost["change"], set(lost["genes"].split(", "))) == ("lost", set(X.columns[:20]))
    best = results.genes.head(20)
    assert set(best["gene"]) == set(X.columns[:20])
    assert (best["q_value"] <= 0.1).all()
    assert (best["module"] == lost["module"]).all()
    assert (best["connectedness_a"] > best["connectedness_b"] + 0.3).all()


def test_visits_are_never_merged_across_groups(compare):
    X, groups, subjects = repeated([(1, 1)] * 40, p=60, between=5)
    printed, results = compare(X, groups, "--merge-replicates", subjects)
    assert results.run["fitted"]["n_samples"] == 80
    assert "--subjects" in printed
    printed, results = compare(X, groups, "--subjects patient", subjects)
    assert "40 subjects, each in more than one group" in printed
    assert "warning" not in printed
    assert results.run["result"]["n_subjects"] == 40


def test_replicates_are_merged_within_their_group_alone(compare):
    """Each patient has two runs of each visit, and all four are nearly the same."""
    X, groups, subjects = repeated([(2, 2)] * 30, p=200, between=8)
    results = compare(X, groups, "--merge-replicates --subjects patient", subjects)[1]
    assert results.run["result"]["groups"] == {"a": 30, "b": 30}
    assert results.run["result"]["n_subjects"] == 30


def test_the_genes_that_are_shown_are_the_rewired_ones(compare):
    printed, results = compare(*lost_module())
    assert results.genes["q_value"].is_monotonic_increasing
    assert f"Rewired genes: {results.genes['gene'][0]!r}" in printed
    assert "little power" not in printed


def test_a_time_course_of_noise(compare):
    X, groups, subjects = repeated([(8, 0), (0, 8)] * 6, p=100)
    assert "--subjects" in compare(X, groups, "", subjects)[0]
    printed, results = compare(X, groups, "--subjects patient", subjects)
    assert_no_difference(results)
    assert "12 subjects, each in one group" in printed
