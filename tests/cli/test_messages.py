"""Remedies are data: Python shows them as arguments, and the command as flags."""

import copy
import pickle
import warnings

import numpy as np
import pytest

from sklearn_shrinknet._cli.advice import Advice
from sklearn_shrinknet._cli.arguments import parse_arguments
from sklearn_shrinknet._messages import (
    Arguments,
    Call,
    Message,
    Parameter,
    Remedy,
    Wording,
    message_of,
)

COUNTS = Remedy("Use", Call("prepare_expression", "X", counts=True) + ".")
MESSAGE = Message("Fault.", COUNTS, Wording(python="Or use a pipeline."))


def shown(message, flags=""):
    options = parse_arguments(f"fit data.csv --out results {flags}".split())
    return Advice(options).reword(message)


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
        (Parameter("max_iter"), "max_iter", "--max-iter"),
        (Wording(python="X[1:]", command=Arguments(exclude="a")), "X[1:]", "--exclude a"),
    ],
)
def test_each_part_in_python_and_in_the_command(part, python, command):
    message = Message("Fault.", Remedy("Use", part + "."))
    assert message == f"Fault. Use {python}."
    assert shown(message) == f"Fault. Use {command}."


def test_a_remedy_that_the_command_lacks_is_left_out():
    message = Message("Fault.", Remedy("Raise", Parameter("max_iter") + "."), "More.")
    assert shown(message, "--method glasso") == "Fault. More."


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
