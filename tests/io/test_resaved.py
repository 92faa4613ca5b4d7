"""A table of results that was saved again reads as it did, or is refused with the cause."""

import csv
import shutil
from pathlib import Path

import pandas as pd
import pytest

from sklearn_shrinknet import io

STORED = Path(__file__).parents[1] / "released" / "0.2.0" / "folders"
TABLES = ["modules/edges", "modules/modules", "modules/eigengenes", "modules/enrichment"]
TABLES += ["compare/edges", "compare/genes"]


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
    ],
)
def test_changed_cells_are_refused(old, new, cause, tmp_path):
    path = shutil.copytree(STORED / "fit", tmp_path / "out") / "edges.tsv"
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(ValueError, match=cause):
        io.read_results(path.parent)
