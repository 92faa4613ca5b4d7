"""The package is laid out as CONTRIBUTING.md says."""

import ast
import importlib
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGE = "sklearn_shrinknet"
SOURCES = sorted((ROOT / PACKAGE).rglob("*.py"))


def documented_levels():
    """Map each folder or module at the top to its row in the table of CONTRIBUTING.md."""
    text = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8")
    rows = re.findall(r"(?m)^\| (`.*?) \|", text)
    levels = {}
    for level, row in enumerate(rows):
        for name in re.findall(r"`(\w+)(?:/|\.py)`", row):
            levels[name] = level
    return levels


def own_imports(source, package):
    """Yield the module, as its parts below the package, and the name of each import from it."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            for alias in node.names:
                assert not alias.name.startswith(PACKAGE), "use a relative import"
        if isinstance(node, ast.ImportFrom):
            assert not (node.module or "").startswith(PACKAGE), "use a relative import"
        if isinstance(node, ast.ImportFrom) and node.level:
            parts = list(package[: len(package) - node.level + 1])
            parts += node.module.split(".") if node.module else []
            for alias in node.names:
                yield parts, alias.name


def imports_of(path):
    package = path.relative_to(ROOT / PACKAGE).parts[:-1]
    return own_imports(path.read_text(encoding="utf-8"), package)


def private_imports(imports):
    found = []
    for parts, name in imports:
        if parts[:1] in (["_cli"], ["_messages"]) or name == "__version__":
            continue
        is_public_module = not any(part.startswith("_") for part in parts)
        if is_public_module:
            module = importlib.import_module(".".join([PACKAGE, *parts]))
            is_subpackage = not parts and not name.startswith("_")
            if name in module.__all__ or is_subpackage:
                continue
        found.append(".".join([*parts, name]))
    return found


def private_reads(source):
    """List the private attributes that are read of anything but the object itself."""
    found = []
    for node in ast.walk(ast.parse(source)):
        owner = name = None
        if isinstance(node, ast.Attribute):
            owner, name = node.value, node.attr
        elif isinstance(node, ast.Call) and ast.unparse(node.func) in ("getattr", "hasattr"):
            owner, name = node.args[0], getattr(node.args[1], "value", None)
        is_private = isinstance(name, str) and name.startswith("_") and not name.endswith("__")
        if not is_private or name in ("_replace", "_asdict", "_fields"):  # of named tuples
            continue
        if ast.unparse(owner) not in ("self", "cls", "super()"):
            found.append(f"{ast.unparse(owner)}.{name}")
    return found


def test_the_table_lists_every_folder():
    tops = {path.relative_to(ROOT / PACKAGE).parts[0].removesuffix(".py") for path in SOURCES}
    assert tops - {"__init__", "__main__"} == set(documented_levels())


def test_no_folder_imports_one_above_it():
    levels = documented_levels()
    upward = []
    for path in SOURCES:
        own = path.relative_to(ROOT / PACKAGE).parts[0].removesuffix(".py")
        for parts, name in imports_of(path):
            other = [*parts, name][0]
            if own in levels and levels.get(other, len(levels)) < levels[own]:
                upward.append(f"{path.name} imports {other}")
    assert upward == []


def test_the_command_imports_public_names_alone():
    for path in (ROOT / PACKAGE / "_cli").rglob("*.py"):
        assert private_imports(imports_of(path)) == [], path.name


@pytest.mark.parametrize(
    "line",
    [
        "from ..io._reading import read_table",
        "from ..io import _reading",
        "from .. import _input",
    ],
)
def test_a_private_import_is_noticed(line):
    assert len(private_imports(own_imports(line, ["_cli"]))) == 1


def test_no_object_reads_anothers_private_attributes():
    found = []
    for path in SOURCES:
        found += private_reads(path.read_text(encoding="utf-8"))
    allowed = {
        # How an estimator fits the one that it is built on.
        "graph._check_parameters",
        "graph._fit_dataset",
        "graph._insert_constant_genes",
        "graph._sparse_precision",
        "weaker._fit_dataset",
        "modules._find_modules",  # a class method fills an instance of its own class
        "transformer._silence",
        "transformer._sklearn_output_config",  # scikit-learn has no way to ask for this setting
    }
    assert set(found) <= allowed


@pytest.mark.parametrize("line", ["graph._scale_", "getattr(self.graph_, '_scale_', 1)"])
def test_a_private_read_is_noticed(line):
    assert len(private_reads(line)) == 1
