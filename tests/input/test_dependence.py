"""Samples that are not independent are named, and subtypes are not taken for them."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sklearn_shrinknet import io
from sklearn_shrinknet.model_selection import EdgeReliability
from sklearn_shrinknet.preprocessing import ArtefactWarning, check_expression, prepare_expression
from tests.samples import named, planted


def visits(n_subjects, n_visits, n_genes, shared, seed=0):
    """Independent genes, of whose variance a subject's samples share a part."""
    random = np.random.default_rng(seed)
    own = random.standard_normal((n_subjects, n_genes)).repeat(n_visits, axis=0)
    X = shared**0.5 * own + (1 - shared) ** 0.5 * random.standard_normal(own.shape)
    return named(X), np.arange(n_subjects).repeat(n_visits)


def time_course(n_times, n_genes, correlation=0.7):
    X = np.random.default_rng(0).standard_normal((n_times, n_genes))
    for time in range(1, n_times):
        X[time] = correlation * X[time - 1] + (1 - correlation**2) ** 0.5 * X[time]
    return named(X)


def metacells():
    """Averages of overlapping sets of cells."""
    random = np.random.default_rng(0)
    cells = random.standard_normal((400, 100))
    starts = random.integers(390, size=150)
    return named(np.array([cells[start : start + 10].mean(axis=0) for start in np.unique(starts)]))


def kinds(X):
    return [finding.kind for finding in check_expression(X)]


@pytest.mark.parametrize(
    "X",
    [
        visits(12, 8, 100, 0.6)[0],
        visits(30, 2, 100, 0.5)[0],
        visits(100, 3, 1200, 0.3)[0],
        time_course(60, 300),
        metacells(),
    ],
    ids=["visits", "pairs", "mild", "time course", "metacells"],
)
def test_dependence_is_found(X):
    (finding,) = check_expression(X)
    assert finding.kind in ("dependent_samples", "repeated_samples")
    assert "argument subjects" in finding.message


def test_the_example_is_a_pair_of_one_subject():
    X, subjects = visits(12, 8, 100, 0.6)
    (finding,) = check_expression(X)
    first, second = X.index.get_indexer(finding.names)
    assert subjects[first] == subjects[second]


@given(
    n_samples=st.sampled_from([30, 60, 200]),
    n_genes=st.sampled_from([20, 100, 400]),
    n_types=st.integers(1, 5),
    distance=st.sampled_from([0.3, 1]),
    seed=st.integers(0, 1000),
)
def test_subtypes_are_no_dependence(n_samples, n_genes, n_types, distance, seed):
    random = np.random.default_rng(seed)
    centres = distance * random.standard_normal((n_types, n_genes))
    X = centres[random.integers(n_types, size=n_samples)]
    assert "dependent_samples" not in kinds(X + random.standard_normal(X.shape))


def test_subjects_make_the_noise_share_honest():
    X, subjects = visits(12, 8, 100, 0.7)
    told = EdgeReliability().fit(X, subjects=subjects)
    assert not any("independent" in message for message in told.findings_)
    assert told.noise_share_ >= 0.8
    assert told.edges_["q_value"].min() > 0.1


def test_subjects_that_are_too_narrow():
    X, _ = visits(12, 8, 200, 0.6)
    with (
        pytest.warns(UserWarning, match="cannot be estimated"),
        pytest.warns(ArtefactWarning, match="of other subjects.*wider unit"),
    ):
        fitted = EdgeReliability().fit(X, subjects=np.arange(96) // 2)
    assert np.isnan(fitted.noise_share_)


@pytest.mark.parametrize(
    ("correlation", "kind"), [(0.8, "dependent_samples"), (0.97, "repeated_samples")]
)
def test_a_time_course_gets_no_q_values_without_subjects(correlation, kind):
    X = time_course(60, 100, correlation)
    assert kinds(X) == [kind]
    with pytest.warns(UserWarning, match="cannot be estimated.*six consecutive periods"):
        fitted = EdgeReliability().fit(X)
    assert len(fitted.edges_["q_value"]) > 100
    assert np.isnan(fitted.edges_["q_value"]).all()
    with pytest.raises(
        ValueError, match=r"not independent.*argument subjects.*leave out max_noise"
    ):
        EdgeReliability(max_noise=0.1).fit(X)

    advised = EdgeReliability().fit(X, subjects=np.arange(60) // 10)
    assert advised.edges_["q_value"].min() > 0.1


def test_duplicates_stay_in_one_half():
    X, subjects = visits(30, 2, 60, 0.99)
    with pytest.warns(ArtefactWarning, match="nearly identical"):
        found = EdgeReliability().fit(X)
    told = EdgeReliability().fit(X, subjects=subjects)
    assert found.noise_share_ >= 0.8
    np.testing.assert_array_equal(found.edges_["q_value"], told.edges_["q_value"])


def test_a_fit_of_the_last_release_is_known_by_its_warning():
    fitted = EdgeReliability().fit(planted(40, 30))
    del fitted._splitting_
    assert fitted.splitting_.is_possible
    fitted._findings_.append("... Such samples count as new evidence, so chance correlations ...")
    assert not fitted.splitting_.is_possible


@pytest.mark.usefixtures("no_pictures")
def test_the_command_states_no_noise_share(shrinknet, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    X, subjects = visits(12, 8, 60, 0.7)
    X.to_csv("X.csv")
    pd.DataFrame({"patient": subjects}, X.index).to_csv("sheet.csv")
    printed = shrinknet("fit X.csv --genes columns --out untold")
    assert "so it is not known how many are noise" in printed
    assert "chance of noise" not in printed
    results = io.read_results("untold")
    assert results.run["result"]["noise"]["noise_share"] is None
    assert results.edges["q_value"].isna().all()
    assert "too few" not in (tmp_path / "untold/report.html").read_text(encoding="utf-8")
    refusal = shrinknet("fit X.csv --genes columns --max-noise 0.1 --out cut", status=1)
    assert "with --subjects COLUMN" in refusal.splitlines()[-1]
    assert "leave out --max-noise" in refusal
    shrinknet("fit X.csv --genes columns --covariates sheet.csv --subjects patient --out told")
    assert "independent" not in (tmp_path / "told/run.json").read_text()
    assert pd.read_csv("told/edges.tsv", sep="\t")["noise_probability"].mean() >= 0.8


@pytest.mark.parametrize("n_runs", [2, 3])
def test_noisy_repeats_are_all_merged(n_runs):
    X, _ = visits(20, n_runs, 200, 0.87)
    merged = prepare_expression(X, merge_replicates=True)
    assert merged.index.tolist() == X.index[::n_runs].tolist()
