"""Output reads views and not estimators, and one module alone asks for a result's type."""

import ast
import pickle
import re
from pathlib import Path

import anndata
import pandas as pd
import pytest
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import sklearn_shrinknet
from sklearn_shrinknet import DifferentialGraph, GeneModules, ShrinkNetGraph, io
from sklearn_shrinknet._results.views import replication_view, view_of
from sklearn_shrinknet.model_selection import EdgeReliability, replicate
from sklearn_shrinknet.preprocessing import GeneFilter, NormalScores
from tests.report.browsing import embedded_data
from tests.samples import modular, rewired

PACKAGE = Path(sklearn_shrinknet.__file__).parent
ESTIMATOR_PACKAGES = {"_estimators", "model_selection", "baselines", "pipeline"}
RESULT_TYPE = re.compile(r"Graph\b|GeneModules|EdgeReliability|Pipeline|Replication\b|Result\b")
X = modular(n=120, sizes=(8, 7, 6), noise=9)[0]
FIRST = X[:60]
SECOND = X[60:]


def sources(*folders):
    paths = [path for folder in folders for path in (PACKAGE / folder).rglob("*.py")]
    return {path.relative_to(PACKAGE).as_posix(): path.read_text("utf-8") for path in paths}


def is_fitted_attribute(name):
    return isinstance(name, str) and name.endswith("_") and not name.startswith("_")


def type_inspections(source):
    """List the calls that ask what kind of result something is."""
    found = []
    for node in ast.walk(ast.parse(source)):
        function = ast.unparse(node.func) if isinstance(node, ast.Call) else None
        if function in ("isinstance", "issubclass"):
            is_inspection = RESULT_TYPE.search(ast.unparse(node.args[1]))
        elif function in ("hasattr", "getattr"):
            is_inspection = is_fitted_attribute(getattr(node.args[1], "value", None))
        else:
            continue
        if is_inspection:
            found.append(ast.unparse(node))
    return found


def estimator_uses(source):
    """List the imports of estimators, and the reads of their fitted attributes."""
    found = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom):
            names = [alias.name for alias in node.names]
            is_estimator = any(RESULT_TYPE.search(name) for name in names if name != "Result")
            if is_estimator or ESTIMATOR_PACKAGES & {*(node.module or "").split("."), *names}:
                found.append(ast.unparse(node))
        if isinstance(node, ast.Attribute) and (
            is_fitted_attribute(node.attr) or node.attr in ("training", "get_params")
        ):
            found.append(ast.unparse(node))
    return found


def test_one_module_asks_for_the_type_of_a_result():
    found = sources("_results", "_output", "plot", "model_selection/_replication")
    asking = [path for path, source in found.items() if type_inspections(source)]
    assert asking == ["_results/views.py"]


def test_output_reads_no_estimator():
    uses = {path: estimator_uses(source) for path, source in sources("_output", "plot").items()}
    assert len(uses) > 20
    assert {path: found for path, found in uses.items() if found} == {}


@pytest.mark.parametrize(
    "line",
    [
        "isinstance(result, BaseGraph | GeneModules)",
        "hasattr(result, 'labels_')",
        "from .._estimators.base import edge_ends",
        "from ... import ShrinkNetGraph",
        "from .. import model_selection",
        "result.training_.names",
        "view.training",
    ],
)
def test_a_use_of_an_estimator_is_noticed(line):
    assert len(type_inspections(line) + estimator_uses(line)) == 1


def test_views_are_read_only_and_never_pickled(tmp_path):
    modules = GeneModules(EdgeReliability(n_splits=1)).fit(FIRST)
    test = DifferentialGraph(n_permutations=19).fit(*rewired())
    views = [view_of(modules), view_of(test), replication_view(replicate(modules, SECOND))]
    for view in views:
        with pytest.raises(AttributeError):
            view.edges = None
        with pytest.raises(TypeError, match="not pickled"):
            pickle.dumps(view)
    for result in (modules, test):
        io.write_report(result, tmp_path / "report.html")
        assert b"_results" not in pickle.dumps(result)


@pytest.mark.parametrize("steps_are", ["before the modules", "inside them"])
def test_a_pipeline_is_written_as_its_last_step_is(steps_are, tmp_path):
    steps = [GeneFilter(top=24), NormalScores()]
    fitted = pipeline = make_pipeline(*steps, GeneModules()).fit(FIRST)
    if steps_are == "inside them":
        fitted = GeneModules(make_pipeline(*steps, ShrinkNetGraph())).fit(FIRST)
    traits = pd.DataFrame({"age": FIRST["g0"]})[::-1]
    options = {"traits": traits, "figure_formats": []}
    io.write_results(fitted, tmp_path / "whole", FIRST, **options)
    io.write_results(pipeline[-1], tmp_path / "last", pipeline[:-1].transform(FIRST), **options)
    for name in ("edges.tsv", "nodes.tsv", "eigengenes.tsv", "traits.tsv", "network.graphml"):
        assert (tmp_path / "whole" / name).read_text() == (tmp_path / "last" / name).read_text()
    page = (tmp_path / "whole" / "report.html").read_text("utf-8")
    assert "transformed by GeneFilter(top=24), then NormalScores()" in page
    assert "24 genes in 60 samples" in page
    data = [embedded_data(tmp_path / folder / "report.html") for folder in ("whole", "last")]
    (dropped,) = data[0]["dropped"]
    assert dropped["reason"] == "columns that the pipeline's steps removed"
    assert not set(dropped["names"]) & set(data[0]["genes"])
    assert data[0] | {"dropped": []} == data[1]
    assert io.read_results(tmp_path / "whole").run["fitted"]["n_genes"] == 24
    adata = io.to_anndata(fitted, anndata.AnnData(FIRST))
    assert set(adata.var.query("shrinknet_fitted").index) == set(pipeline[-1].graph_.gene_names_)

    expected = replicate(pipeline[-1], pipeline[:-1].transform(SECOND))
    reordered = SECOND.iloc[:, ::-1].assign(note="text")
    pd.testing.assert_frame_equal(replicate(fitted, reordered).edges, expected.edges)
    with pytest.raises(ValueError, match=r"fitted in a pipeline.*lack 'g0'"):
        replicate(fitted, SECOND.iloc[:, 1:])


def test_a_pipeline_that_lost_the_names_or_ends_in_no_result_is_refused(tmp_path):
    unnamed = make_pipeline(StandardScaler(), ShrinkNetGraph()).fit(FIRST)
    with pytest.raises(ValueError, match=r"names were lost.*set_output"):
        io.write_edges(unnamed, tmp_path / "edges.tsv")
    with pytest.raises(TypeError, match="got NormalScores"):
        io.write_edges(make_pipeline(NormalScores()).fit(FIRST), tmp_path / "edges.tsv")
