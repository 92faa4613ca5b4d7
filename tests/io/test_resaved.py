"""A table of results that was saved again reads as it did, or is refused with the cause."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from sklearn_shrinknet import GeneModules, io
from sklearn_shrinknet.model_selection import EdgeReliability, replicate
from tests.samples import modular

STORED = Path(__file__).parents[1] / "released" / "0.2.0" / "folders"
TABLES = ["modules/edges", "modules/modules", "modules/eigengenes", "modules/enrichment"]
TABLES += ["compare/edges", "compare/genes"]
X = modular(n=140, sizes=(9, 8, 7, 6), noise=10)[0].rename(columns={"g0": "SEPT2", "g39": "007"})


@pytest.fixture(params=TABLES)
def path(request, tmp_path):
    folder, name = request.param.split("/")
    shutil.copytree(STORED / folder, tmp_path / "out")
    return tmp_path / "out" / f"{name}.tsv"


def save_again(path, title="", **form):
    table = pd.read_csv(path, sep="\t")
    encoding = form.pop("encoding", "utf-8")
    path.write_bytes((title + table.to_csv(index=False, **{"sep": "\t"} | form)).encode(encoding))


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        ({"sep": ";"}, "semicolons"),
        ({"sep": ";", "decimal": ","}, "semicolons"),
        ({"sep": ",", "quoting": csv.QUOTE_ALL}, "by commas"),
        ({"decimal": ","}, "decimal commas"),
        ({"title": "Table S1\n"}, "title"),
        ({"title": "Table S1\t\t\t\n\n"}, "title"),
        ({"header": False}, "no line has the column names"),
        ({"encoding": "utf-16"}, "not UTF-8"),
    ],
)
def test_another_form_is_refused(path, form, cause):
    save_again(path, **form)
    with pytest.raises(ValueError, match=f"{path.name}.*{cause}.*Save it"):
        io.read_results(path.parent)


def test_a_harmless_change_gives_the_same_table(path):
    before = io.read_results(path.parent)[path.stem]
    save_again(path, encoding="utf-8-sig", lineterminator="\r\n", quoting=csv.QUOTE_NONNUMERIC)
    pd.testing.assert_frame_equal(io.read_results(path.parent)[path.stem], before)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("False", "FALSCH", "'in_prior' holds other words"),
        ("6.178763071", "6.178.763.071", "'score' holds text"),
        ("False\n", "False\t\n", "more cells"),
        ("6.178763071", "", "'score' has no value in row"),
    ],
)
def test_changed_cells_are_refused(old, new, cause, tmp_path):
    path = shutil.copytree(STORED / "fit", tmp_path / "out") / "edges.tsv"
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(ValueError, match=cause):
        io.read_results(path.parent)


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("written")
    modules = GeneModules(EdgeReliability(n_splits=1)).fit(X[:70])
    io.write_results(modules, folder, X[:70], figure_formats=[])
    return folder


@pytest.fixture
def folder(written, tmp_path):
    return shutil.copytree(written, tmp_path / "out")


def change(path, how):
    table = pd.read_csv(path, sep="\t", dtype=str, keep_default_na=False)
    how(table).to_csv(path, sep="\t", index=False)


def permuted(table):
    random = np.random.default_rng(0)
    return table.iloc[random.permutation(len(table)), random.permutation(table.shape[1])]


@pytest.mark.parametrize("has_graphml", [True, False])
def test_the_order_of_rows_and_columns_never_matters(folder, has_graphml):
    if not has_graphml:
        (folder / "network.graphml").unlink()
    before = io.read_results(folder)
    for path in folder.glob("*.tsv"):
        change(path, permuted)
    after = io.read_results(folder)
    for name in ("edges", "nodes", "modules", "eigengenes"):
        pd.testing.assert_frame_equal(after[name], before[name])
    assert replicate(after, X[70:]).modules["hub"].tolist() == before.modules["hub"].tolist()


def test_nor_does_the_order_of_tables_that_were_sorted_in_python(folder):
    results = io.read_results(folder)
    hubs = results.modules["hub"].tolist()
    results.modules = results.modules[::-1]
    results.eigengenes = permuted(results.eigengenes)
    assert replicate(results, X[70:]).modules["hub"].tolist() == hubs
    with pytest.warns(UserWarning, match="10 of these same samples: 's60'"):
        replicate(results, X[60:])


@pytest.mark.parametrize(
    "stored", sorted(STORED.parents[1].glob("*/folders/*")), ids=lambda path: str(path.parts[-3::2])
)
def test_the_folders_of_every_release_may_be_sorted(stored, tmp_path):
    folder = shutil.copytree(stored, tmp_path / "out")
    for path in folder.glob("*.tsv"):
        change(path, permuted)
    before = io.read_results(stored)
    after = io.read_results(folder)
    for path in folder.glob("*.tsv"):
        assert list(after[path.stem]) == list(before[path.stem])
        assert rows_of(after[path.stem]) == rows_of(before[path.stem])


def rows_of(table):
    return sorted(table.to_csv(index=False).splitlines())


def test_what_spreadsheets_and_users_add_is_harmless(folder):
    before = io.read_results(folder)
    change(folder / "modules.tsv", lambda table: table.assign(comment="mine"))
    pd.read_csv(folder / "edges.tsv", sep="\t").astype({"sign": float}).to_csv(
        folder / "edges.tsv", sep="\t"
    )
    nodes = (folder / "nodes.tsv").read_text()
    (folder / "nodes.tsv").write_text(nodes.replace("\n", "\t\n") + "\t" * 7 + "\n")
    (folder / "network.graphml").write_text("<graphml>")
    after = io.read_results(folder)
    pd.testing.assert_frame_equal(after.modules.drop(columns="comment"), before.modules)
    pd.testing.assert_frame_equal(after.edges, before.edges)
    assert rows_of(after.nodes) == rows_of(before.nodes)


def without(column):
    return lambda table: table.drop(columns=column)


def with_first(column, value):
    return lambda table: table.assign(**{column: [value, *table[column][1:]]})


@pytest.mark.parametrize(
    ("name", "how", "cause"),
    [
        ("edges", lambda table: table[:20], r"edges.tsv.*has 20 rows, and \d+ were written"),
        ("edges", lambda table: table[:0], "edges.tsv.*has 0 rows"),
        ("edges", lambda table: table.iloc[[1, *range(1, len(table))]], "edges.tsv.*edges? of"),
        ("nodes", lambda table: table[:-1], "nodes.tsv.*has 39 rows, and 40"),
        ("modules", lambda table: table[1:], "modules.tsv.*has 3 rows, and 4"),
        ("eigengenes", lambda table: table[1:], "eigengenes.tsv.*has 69 rows, and 70"),
        ("edges", without("sign"), "edges.tsv.*lacks 1 column: 'sign'"),
        ("edges", without("strength"), "edges.tsv.*lacks 1 column: 'strength'"),
        ("edges", without("q_value"), "edges.tsv.*lacks 1 column: 'q_value'"),
        ("nodes", without("module"), "nodes.tsv.*lacks 1 column: 'module'"),
        ("modules", without("hub"), "modules.tsv.*lacks 1 column: 'hub'"),
        ("eigengenes", without("module1"), "eigengenes.tsv.*lacks 1 column: 'module1'"),
        ("edges", lambda table: table.replace("SEPT2", "2-Sep"), "edges.tsv.*'2-Sep'.*dates"),
        ("nodes", lambda table: table.replace("SEPT2", "2-Sep"), "'2-Sep' in place of 'SEPT2'"),
        ("nodes", lambda table: table.replace("007", "7"), "'7' in place of '007'"),
        ("modules", with_first("hub", "2-Sep"), "modules.tsv.*hub '2-Sep'"),
        ("eigengenes", with_first("sample", "1-Mar"), "eigengenes.tsv.*no sample '1-Mar'"),
        ("eigengenes", with_first("module0", "inf"), "eigengenes.tsv.*infinite"),
        ("edges", with_first("sign", "0"), "edges.tsv.*other numbers than 1 and -1"),
        ("edges", with_first("q_value", ""), "edges.tsv.*'q_value' has no value in row 1"),
        ("nodes", with_first("module", "9"), "nodes.tsv.*a module that modules.tsv lacks"),
        ("nodes", with_first("module", "-1"), "nodes.tsv.*in module .*modules.tsv says"),
        ("nodes", with_first("module", "0.5"), "nodes.tsv.*whole"),
        ("modules", with_first("module", "1"), "modules.tsv.*not numbered from 0 to 3"),
    ],
)
def test_a_change_of_content_is_refused(folder, name, how, cause):
    change(folder / f"{name}.tsv", how)
    with pytest.raises(ValueError, match=cause):
        io.read_results(folder)
