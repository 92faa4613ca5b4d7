"""Run the examples of the README and the manual, and check their commands and links."""

import argparse
import contextlib
import doctest
import importlib
import inspect
import io
import re
import shlex
import warnings
from pathlib import Path
from unittest import mock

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

FENCED_BLOCK = re.compile(r"(?ms)^```(\S*)[^\n]*\n(.*?)^```")
#: A command of ours, up to the next command on its line.
COMMAND = re.compile(
    r"(?<![\w./-])(?P<program>shrinknet(?= )|benchmarks\.\w+)(?P<arguments>(?:(?!&&).)*)"
)
OPTION = re.compile(r"(?<![\w-])--[a-z][a-z0-9-]*")


def read(page):
    return page.read_text(encoding="utf-8")


def blocks(text, *kinds):
    return [(kind, code) for kind, code in FENCED_BLOCK.findall(text) if kind in kinds]


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def run_examples(text):
    """Run a page's examples in order. One that warns fails, unless it shows the warning."""
    names = {"__name__": "__main__"}
    for kind, code in blocks(text, "python", "pycon", "console"):
        with warnings.catch_warnings():
            for category in (UserWarning, RuntimeWarning, FutureWarning):
                warnings.simplefilter("error", category)
            warnings.simplefilter("default", DeprecationWarning)  # some are UserWarnings too
            if kind == "python":
                exec(code, names)
            elif kind == "pycon":
                names = run_python_session(code, names)
            else:
                run_shell_session(code)


def run_python_session(code, names):
    test = doctest.DocTestParser().get_doctest(code, names, "the page", None, 0)
    report = io.StringIO()
    runner = doctest.DocTestRunner(verbose=False, optionflags=FLAGS)
    result = runner.run(test, out=report.write, clear_globs=False)
    assert result.attempted
    assert not result.failed, report.getvalue()
    return test.globs


def run_shell_session(code):
    commands = re.findall(r"(?m)^\$ shrinknet (.*)\n((?:(?!\$ ).*\n)*)", code)
    assert len(commands) == len(re.findall(r"(?m)^\$ ", code)) > 0
    for line, shown in commands:
        output = io.StringIO()
        with contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
            status = main(shlex.split(line))
        printed = output.getvalue()
        assert status == (1 if "shrinknet: error:" in shown else 0), f"exit status: {printed}"
        warning = "shrinknet: warning:"  # "..." may stand for anything else
        assert printed.count(warning) == shown.count(warning), f"hidden warning: {printed}"
        assert doctest.OutputChecker().check_output(shown, printed, FLAGS), printed


@each([page for page in PAGES if blocks(read(page), "python", "pycon", "console")])
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_examples(read(page))


FEW_SAMPLES = """```python
from sklearn_shrinknet import ShrinkNetGraph
from sklearn_shrinknet.datasets import load_pbmc
X = load_pbmc(as_frame=True).data.iloc[:, :5].add(range(700), axis=0)[:9]
X.to_csv("few.csv")
```
"""


@pytest.mark.parametrize(
    ("kind", "code", "complaint"),
    [
        ("console", "$ shrinknet fit absent.csv --out network\n...", "exit status"),
        ("console", "$ shrinknet fit few.csv --genes columns --out network\n...", "hidden warning"),
        ("pycon", ">>> graph = ShrinkNetGraph().fit(X)", "ArtefactWarning"),
        ("python", "ShrinkNetGraph().fit(X)", "ArtefactWarning"),
    ],
    ids=["failed command", "command that warns", "session that warns", "script that warns"],
)
def test_a_faulty_example_fails(kind, code, complaint, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises((AssertionError, UserWarning)) as caught:
        run_examples(f"{FEW_SAMPLES}```{kind}\n{code}\n```\n")
    assert complaint in caught.exconly()


class ParserBuilt(Exception):
    """Stops a program as soon as it has built its parser."""


def parser_of(program):
    def stop(parser, *arguments):
        raise ParserBuilt(parser)

    start = main if program == "shrinknet" else importlib.import_module(program).main
    with (
        mock.patch.object(argparse.ArgumentParser, "parse_args", stop),
        pytest.raises(ParserBuilt) as built,
    ):
        start([])
    return built.value.args[0]


def subcommands(parser):
    actions = [action for action in parser._actions if action.nargs == argparse.PARSER]
    return actions[0].choices if actions else {}


def assert_options_exist(code, parsers):
    known = {option for parser in parsers for option in parser._option_string_actions}
    unknown = set(OPTION.findall(code)) - known
    assert not unknown, f"{sorted(unknown)} in {code!r}"


def check_options(command):
    """Check a command that may be incomplete, or hold placeholders, against its own parser."""
    parser = parser_of(command["program"])
    commands = subcommands(parser)
    words = command["arguments"].split()
    if commands and words and not words[0].startswith("-"):
        assert words[0] in commands, command[0]
        parser = commands[words[0]]
    assert_options_exist(command["arguments"], [parser])


def check_whole_command(command):
    """Check the values and the required arguments too."""
    parser = parser_of(command["program"])
    complaint = io.StringIO()
    with contextlib.redirect_stderr(complaint), contextlib.suppress(SystemExit):
        parser.parse_args(shlex.split(command["arguments"], comments=True))
    assert not complaint.getvalue(), command[0]


def check_commands(text):
    """Check each of our commands in a page's code, and each option that stands alone."""
    for _, code in blocks(text, "sh", "console", ""):
        for line in code.replace("\\\n", " ").splitlines():
            for command in COMMAND.finditer(line):
                check_options(command)
                check_whole_command(command)

    prose = FENCED_BLOCK.sub("", text)
    inline = [" ".join(code.split()) for code in re.findall(r"`([^`]+)`", prose)]
    indented = re.findall(r"(?m)^ {4}((?:shrinknet|python) .*)", prose)
    shrinknet = parser_of("shrinknet")
    commands = subcommands(shrinknet)
    benchmarks = set(re.findall(r"\bbenchmarks\.\w+", text))
    on_this_page = [shrinknet, *commands.values(), *map(parser_of, benchmarks)]
    for code in inline + indented:
        first_word = code.partition(" ")[0]
        if first_word in commands:
            assert_options_exist(code, [commands[first_word]])
        elif OPTION.match(code):
            assert_options_exist(code, on_this_page)
        for command in COMMAND.finditer(code):
            check_options(command)


@each(PAGES)
def test_commands(page):
    check_commands(read(page))


@pytest.mark.parametrize(
    ("right", "wrong", "text"),
    [
        ("fit", "compare", "`shrinknet {} --max-noise 0.1`"),
        ("fit", "replicate", "`{} --max-noise 0.1`"),
        ("fit", "fits", "`shrinknet {}`"),
        ("--out", "--top", "    shrinknet demo [{} DIR]"),
        ("--out", "--top", "```sh\npip install --quiet . && shrinknet demo {} 5\n```"),
        ("rows", "row", "```sh\nshrinknet fit a.csv --out b \\\n    --genes {}\n```"),
        ("--out b", "", "```console\n$ shrinknet fit a.csv {}\n```"),
        ("--repetitions", "--draws", "```sh\npython -m benchmarks.simulation {} 5\n```"),
        ("--repetitions", "--rep", "`python -m benchmarks.simulation {} 5`"),
        ("--counts", "--log", "```sh\npython -m benchmarks.biology a b  # or {}\n```"),
        ("--splits", "--repetitions", "Give `{} 5`."),
    ],
)
def test_a_faulty_command_fails(right, wrong, text):
    check_commands(text.format(right))
    with pytest.raises(AssertionError):
        check_commands(text.format(wrong))


@each([page for page in PAGES if "](" in read(page)])
def test_links(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", read(page)):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            titles = re.findall(r"(?m)^#+ (.*)", read(target))
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]


@pytest.mark.parametrize(("module", "name"), PUBLIC, ids=[name for _, name in PUBLIC])
def test_every_public_name_is_documented(module, name):
    assert f"   {name}\n" in read(ROOT / "docs" / "reference.rst")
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
