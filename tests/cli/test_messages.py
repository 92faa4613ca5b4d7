"""Remedies are data: Python shows them as arguments, and the command as flags."""

import copy
import pickle
import shlex
import warnings

import numpy as np
import pytest

from sklearn_shrinknet._cli.advice import Advice
from sklearn_shrinknet._cli.arguments import parse_arguments
from sklearn_shrinknet._diagnostics.sample_size import too_dense, too_few_samples
from sklearn_shrinknet._messages import (
    Arguments,
    Call,
    Message,
    Parameter,
    Remedy,
    Wording,
    message_of,
)
from sklearn_shrinknet.preprocessing import check_expression
from tests.cli.advice import advised_flags
from tests.samples import planted

COUNTS = Remedy("Use", Call("prepare_expression", "X", counts=True) + ".")
MESSAGE = Message("Fault.", COUNTS, Wording(python="Or use a pipeline."))


COMMANDS = {
    "fit": "fit x.csv --out out",
    "compare": "compare x.csv --groups g.csv --by group --out out",
    "replicate": "replicate network x.csv --out out",
    "demo": "demo",
}


def shown(message, flags="", command="fit"):
    options = parse_arguments(f"{COMMANDS[command]} {flags}".split())
    return Advice(options).render(message)


@pytest.mark.parametrize(
    ("part", "python", "command"),
    [
        (Arguments(top=np.int64(100)), "top=100", "--top 100"),
        (
            Arguments(log2=True, missing="median"),
            "log2=True, missing='median'",
            "--log2 --missing median",
        ),
        (Arguments(exclude=["a b", "-c"]), "exclude=['a b', '-c']", "--exclude 'a b' --exclude=-c"),
        (Arguments(subjects=...), "subjects=...", "--subjects COLUMN"),
        (Arguments(standardize=False), "standardize=False", "--no-standardize"),
        (Call("EdgeReliability", n_splits=3), "EdgeReliability(n_splits=3)", "--splits 3"),
        (Arguments(decimal="."), "decimal='.'", "--decimal '.'"),
        (Parameter("max_iter"), "max_iter", "--max-iter"),
        (Wording(python="X[1:]", command=Arguments(exclude="a")), "X[1:]", "--exclude a"),
    ],
)
def test_each_part_in_python_and_in_the_command(part, python, command):
    message = Message("Fault.", Remedy("Use", part + "."))
    assert message == f"Fault. Use {python}."
    assert shown(message) == f"Fault. Use {command}."


@pytest.mark.parametrize(
    ("part", "flags", "command"),
    [
        (Parameter("max_iter"), "--method glasso", "fit"),
        (Call("ShrinkNetGraph", selection="fdr"), "--method genenet", "fit"),
        (Call("ShrinkNetGraph", selection="fdr"), "", "compare"),
        (Arguments(subjects=...), "", "replicate"),
        (Arguments(counts=True), "", "demo"),
        (Arguments(keep=""), "", "fit"),
        (Arguments(standardize=True), "", "fit"),
    ],
)
def test_a_remedy_that_the_command_lacks_is_left_out(part, flags, command):
    message = Message("Fault.", Remedy("Use", part + "."), "More.")
    assert shown(message, flags, command) == "Fault. More."


def test_only_the_innermost_remedy_is_left_out():
    clause = Remedy(" or", Parameter("tol"))
    assert shown(Remedy("Raise", Parameter("max_iter") + clause + ".")) == "Raise --max-iter."


def test_a_fault_is_never_left_out():
    assert shown(Message(Arguments(tol=0.1), "was not met.")) == "tol=0.1 was not met."


def test_a_remedy_that_is_followed_already_is_left_out():
    assert shown(MESSAGE, "--counts") == "Fault."


def test_a_rival_flag_is_named():
    assert shown(MESSAGE, "--log2") == "Fault. Use --counts instead of --log2."


def test_plain_text_is_no_template():
    name = "{0} %s top=3. In Python --x"
    assert shown(Message(name, Arguments(top=3))) == f"{name} --top 3"


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_remedies_travel_in_pickled_errors(protocol):
    error = pickle.loads(pickle.dumps(copy.deepcopy(ValueError(MESSAGE)), protocol))
    assert type(str(error)) is str
    assert str(error) == "Fault. Use prepare_expression(X, counts=True). Or use a pipeline."
    assert shown("a.csv: " + message_of(error)) == "a.csv: Fault. Use --counts."


def test_remedies_travel_in_warnings():
    with pytest.warns(UserWarning, match="counts=True") as caught:
        warnings.warn(MESSAGE, stacklevel=1)
    assert shown(message_of(caught[0].message)) == "Fault. Use --counts."


@pytest.mark.parametrize("command", ["fit", "compare", "replicate"])
def test_each_command_accepts_the_flags_that_findings_advise(command):
    X = planted(40, 30).to_numpy()
    findings = [
        *check_expression(np.vstack([X, X + 0.001])),
        *too_few_samples(6, 100),
        *too_few_samples(20, 100),
        *too_dense(40, np.full(30, 20), np.arange(30)),
    ]
    assert {f.kind for f in findings} == {"repeated_samples", "few_samples", "dense_graph"}
    advised = advised_flags(" ".join(shown(f.message, command=command) for f in findings))
    assert "--merge-replicates" in advised
    for flags in advised:
        parse_arguments(shlex.split(f"{COMMANDS[command]} {flags}"))
