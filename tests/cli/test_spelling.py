"""No message spells out as plain text what Python and the command write differently."""

import ast
import re
from pathlib import Path

import pytest

import sklearn_shrinknet
from sklearn_shrinknet._cli.advice import OPTION_OF_ARGUMENT
from sklearn_shrinknet._cli.arguments import parse_arguments
from sklearn_shrinknet._cli.options import flag_of

PACKAGE = Path(sklearn_shrinknet.__file__).parent
OPTIONS = {
    *vars(parse_arguments(["fit", "x", "--out", "y"])),
    *vars(parse_arguments(["compare", "x", "--by", "z", "--out", "y"])),
} - {"command", "file"}
ARGUMENT = re.compile(rf"(?<![\w-])(?:{'|'.join([*OPTIONS, *OPTION_OF_ARGUMENT])})=(?!=)")
FLAG = re.compile(rf"(?<![\w-])(?:{'|'.join(map(flag_of, OPTIONS))})(?![\w-])")


def code_for_python(node):
    """List the arguments of a call that only Python's users will see."""
    name = ast.unparse(node.func) if isinstance(node, ast.Call) else None
    if name == "Wording":
        return [keyword.value for keyword in node.keywords if keyword.arg == "python"]
    return node.args if name == "Call" else []


def misspelt(source, *, is_command=False):
    tree = ast.parse(source)
    docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for_python = set()
    for node in ast.walk(tree):
        for code in code_for_python(node):
            for_python.update(ast.walk(code))

    found = []
    for node in ast.walk(tree):
        if not isinstance(node, ast.Constant) or node in docstrings:
            continue
        if node not in for_python and not str(node.value).startswith("<?xml"):
            found += ARGUMENT.findall(str(node.value))
        if not is_command:
            found += FLAG.findall(str(node.value))
    return found


def test_no_message_spells_out_an_argument_or_a_flag():
    found = {}
    for path in PACKAGE.rglob("*.py"):
        name = path.relative_to(PACKAGE)
        found[str(name)] = misspelt(path.read_text("utf-8"), is_command=name.parts[0] == "_cli")
    assert {name: texts for name, texts in found.items() if texts} == {}


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ('raise ValueError(f"Too many. Use top={top}.")', ["top="]),
        ('warn("Use EdgeReliability(n_splits=3).")', ["n_splits="]),
        ('warn("Use --no-standardize.")', ["--no-standardize"]),
        ('Wording(python="Use top=3.", command="Use --top 3.")', ["--top"]),
        ('Remedy("Use", Call("prepare", "X, groups=y", top=3))', []),
    ],
)
def test_plain_text_is_noticed(source, expected):
    assert misspelt(source) == expected
