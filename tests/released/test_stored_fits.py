"""A pickled fit opens in every later release, with the numbers recorded when it was made."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone

from sklearn_shrinknet import io, plot
from sklearn_shrinknet._core.triangle import Triangle

from ..samples import chain, named, pairs_of
from . import describe

HERE = Path(__file__).parent
STORED = [
    pytest.param(path, name, id=f"{path.parent.name} {name}")
    for path in sorted(HERE.glob("*/fits.json"))
    for name in json.loads(path.read_text())
]
COMPOSITES = [
    pytest.param(path, id=path.parent.name) for path in sorted(HERE.glob("*/composites.json"))
]
STUDIES = [pytest.param(path, id=path.parent.name) for path in sorted(HERE.glob("*/studies.json"))]


def load(path):
    return pickle.loads(path.with_suffix(".pickle").read_bytes())


def assert_recorded(found, recorded):
    assert any(recorded.values())
    for name, values in recorded.items():
        if np.asarray(values).dtype.kind == "f":
            assert_allclose(found[name], values, rtol=1e-6, atol=1e-7, err_msg=name)
        else:
            assert found[name] == values, name


@pytest.mark.parametrize(("path", "name"), STORED)
def test_a_stored_fit_keeps_its_numbers(path, name):
    fit, recorded = load(path)[name], json.loads(path.read_text())[name]
    assert recorded["edges_ score"]
    assert_recorded(describe.numbers(fit, *describe.data()), recorded)
    assert_recorded(describe.numbers(pickle.loads(pickle.dumps(fit)), *describe.data()), recorded)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("path", "name"), STORED)
def test_a_stored_fit_is_written_drawn_and_fitted_again(path, name, tmp_path):
    fit, (X, batches) = load(path)[name], describe.data()
    io.write_nodes(fit, tmp_path / "nodes.tsv")
    assert len((tmp_path / "nodes.tsv").read_text().splitlines()) == 1 + X.shape[1]
    io.write_report(fit, tmp_path / "report.html")
    assert f"Found {len(pairs_of(fit))} edge" in (tmp_path / "report.html").read_text("utf-8")
    assert len(plot.plot_adjacency(fit).collections[0].get_offsets()) == 2 * len(pairs_of(fit))
    assert set(pairs_of(clone(fit).fit(X, covariates=batches))) == set(pairs_of(fit))


def test_the_first_stored_fit():
    path = HERE / "0.1.0" / "first-fit.json"
    found = describe.numbers(load(path), named(chain(40, 5)), ["a", "b"] * 20)
    assert_recorded(found, json.loads(path.read_text()))


@pytest.mark.parametrize("path", COMPOSITES)
def test_stored_modules_comparisons_and_pipelines_keep_their_numbers(path):
    fitted = load(path)
    for copy in (fitted, pickle.loads(pickle.dumps(fitted))):
        found = describe.composite_numbers(copy)
        for name, recorded in json.loads(path.read_text()).items():
            assert_recorded(found[name], recorded)


@pytest.mark.parametrize("path", COMPOSITES)
@pytest.mark.parametrize("name", ["modules", "comparison"])
def test_stored_modules_and_comparisons_are_written_and_drawn(path, name, tmp_path):
    fit = load(path)[name]
    io.write_nodes(fit, tmp_path / "nodes.tsv")
    assert len((tmp_path / "nodes.tsv").read_text().splitlines()) == 15
    io.write_report(fit, tmp_path / "report.html")
    assert "Fitted 120 samples and 14 genes" in (tmp_path / "report.html").read_text("utf-8")
    assert {"g10", "g11"} <= {text.get_text() for text in plot.plot_network(fit).texts}


@pytest.mark.parametrize("path", STUDIES)
def test_stored_studies_keep_their_numbers(path):
    fitted = load(path)
    assert isinstance(fitted["triangle"].compact_.scores, Triangle)
    assert len(fitted["cut"].edges_["score"]) < len(fitted["cut"].estimator_.edges_["score"])
    for copy in (fitted, pickle.loads(pickle.dumps(fitted))):
        found = describe.study_numbers(copy)
        for name, recorded in json.loads(path.read_text()).items():
            assert_recorded(found[name], recorded)


@pytest.mark.parametrize("path", STUDIES)
@pytest.mark.parametrize("name", ["findings", "cut", "modules", "comparison", "replication"])
def test_stored_studies_are_written(path, name, tmp_path):
    result = load(path)[name]
    io.write_results(result, tmp_path, figure_formats=())
    edges = result["edges"] if name == "replication" else getattr(result, "graph_", result).edges_
    assert io.read_results(tmp_path).edges["source"].tolist() == list(edges["source"])
