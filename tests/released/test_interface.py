"""Whatever a release had is still there, unchanged. Additions must be optional."""

import json
import re
from functools import cache
from pathlib import Path

import pytest

from sklearn_shrinknet import GeneModules, ShrinkNetGraph, metrics

from . import describe

RELEASES = sorted(Path(__file__).parent.glob("*/interface.json"))
PROMISES = [
    pytest.param(release, part, id=f"{release.parent.name} {part}")
    for release in RELEASES
    for part in json.loads(release.read_text())
]
#: How many modules there are is a result, and no promise.
FEWER_MODULES = re.compile(r".*/eigengenes\.tsv/module[1-9]\d*: gone")
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def breaks(released, current, path=""):
    """List what went, what changed, and what a released call would now lack."""
    if not isinstance(released, dict) or not isinstance(current, dict):
        return [] if released == current else [f"{path}: was {released!r}, is {current!r}"]
    found = [f"{path}/{key}: gone" for key in released.keys() - current.keys()]
    for key, value in current.items():
        if key in released:
            found += breaks(released[key], value, f"{path}/{key}")
        elif path and str(value["default"] if "action" in value else value).endswith("required"):
            found.append(f"{path}/{key}: new, and required")
    return sorted(found)


@cache
def current(part):
    return describe.PARTS[part]()


@pytest.mark.parametrize(("release", "part"), PROMISES)
def test_the_released_interface_stands(release, part):
    found = breaks(json.loads(release.read_text())[part], current(part))
    assert [fault for fault in found if not FEWER_MODULES.fullmatch(fault)] == []


@pytest.mark.parametrize(
    ("changed", "fault"),
    [
        (lambda self, count=10: None, "top_edges/k: gone"),
        (lambda self, k=20: None, "was '1, 10', is '1, 20'"),
        (lambda self, *, k=10: None, "is 'keyword, 10'"),
        (lambda self, k=10, *, signed: None, "signed: new, and required"),
    ],
)
def test_a_changed_signature_is_noticed(changed, fault, monkeypatch):
    changed.__module__ = ShrinkNetGraph.__module__
    monkeypatch.setattr(ShrinkNetGraph, "top_edges", changed)
    (found,) = breaks(json.loads(RELEASES[0].read_text())["signatures"], describe.signatures())
    assert fault in found


def test_a_lost_name_is_noticed(monkeypatch):
    monkeypatch.setattr(metrics, "__all__", [name for name in metrics.__all__ if name != "f_score"])
    released = json.loads(RELEASES[0].read_text())["signatures"]
    assert breaks(released, describe.signatures()) == ["/.metrics.f_score: gone"]


@pytest.mark.parametrize(
    ("part", "owner", "member"),
    [("signatures", GeneModules, "from_graph"), ("properties", ShrinkNetGraph, "coef_")],
)
def test_a_lost_class_method_or_property_is_noticed(part, owner, member, monkeypatch):
    monkeypatch.delattr(owner, member)
    (found,) = breaks(json.loads(RELEASES[-1].read_text())[part], describe.PARTS[part]())
    assert found.endswith(f"{member}: gone")
