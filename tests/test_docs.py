"""Run the examples of the README and the manual, and check their links."""

import contextlib
import doctest
import importlib
import inspect
import io
import re
import shlex
from pathlib import Path

import pytest

from sklearn_shrinknet._cli import main

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
MODULES = [
    "",
    ".baselines",
    ".datasets",
    ".io",
    ".metrics",
    ".model_selection",
    ".plot",
    ".preprocessing",
]
PUBLIC = [
    (module, name)
    for module in map(importlib.import_module, (f"sklearn_shrinknet{end}" for end in MODULES))
    for name in module.__all__
]


def blocks(page, *kinds):
    found = re.findall(r"(?ms)^```(\S+)[^\n]*\n(.*?)^```", page.read_text(encoding="utf-8"))
    return [(kind, code) for kind, code in found if kind in kinds]


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def run_command(line):
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
        main(shlex.split(line))
    return printed.getvalue()


@each([page for page in PAGES if blocks(page, "python", "pycon", "console")])
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for kind, code in blocks(page, "python", "pycon", "console"):
        if kind == "python":
            exec(code, names)
        elif kind == "pycon":
            test = doctest.DocTestParser().get_doctest(code, names, page.name, None, 0)
            result = doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False)
            assert result.attempted
            assert not result.failed
            names = test.globs
        else:
            commands = re.findall(r"(?m)^\$ shrinknet (.*)\n((?:[^$].*\n)*)", code)
            assert len(commands) == len(re.findall(r"(?m)^\$ ", code)) > 0
            for line, expected in commands:
                printed = run_command(line)
                assert doctest.OutputChecker().check_output(expected, printed, FLAGS), printed


def test_every_flag_in_the_manual_exists():
    offered = set()
    for command in ("fit", "compare", "replicate"):
        with contextlib.redirect_stdout(io.StringIO()) as text, pytest.raises(SystemExit):
            main([command, "--help"])
        offered |= set(re.findall(r"--[a-z0-9-]+", text.getvalue()))
    for path in (ROOT / "benchmarks").glob("*.py"):
        offered |= set(re.findall(r"--[a-z0-9-]+", path.read_text(encoding="utf-8")))
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    assert set(re.findall(r"--[a-z][a-z0-9-]+", text)) - offered == set()


@each([page for page in PAGES if "](" in page.read_text(encoding="utf-8")])
def test_links(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            titles = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]


@pytest.mark.parametrize(("module", "name"), PUBLIC, ids=[name for _, name in PUBLIC])
def test_every_public_name_is_documented(module, name):
    assert f"   {name}\n" in (ROOT / "docs" / "reference.rst").read_text(encoding="utf-8")
    public = getattr(module, name)
    text = inspect.getdoc(public)
    assert "Examples\n---" in text
    if name == "ArtefactWarning":
        return
    signature = inspect.signature(public)
    described = " ".join(re.findall(r"(?m)^([\w, ]+?)(?: :|$)", text)).replace(",", " ").split()
    assert set(signature.parameters) <= set(described)
    if inspect.isclass(public):
        assert "Attributes\n---" in text
    elif signature.return_annotation is not None:
        assert "Returns\n---" in text
