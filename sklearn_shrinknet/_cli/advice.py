"""Show the remedies of the library's messages as flags of the running command."""

import shlex
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .._messages import Arguments, Call, Parameter, for_command, message_of, printable
from .options import METHOD_OPTIONS, NEGATED, flag_of

#: The arguments in Python whose options have another name.
OPTION_OF_ARGUMENT = {
    "prior_network": "prior",
    "n_permutations": "permutations",
    "n_splits": "splits",
    "random_state": "seed",
}
#: What stands for a value that only the user knows.
_PLACEHOLDERS = {
    "covariates": "FILE",
    "exclude": "PATTERN",
    "gene_list": "FILE",
    "prior": "FILE",
    "subjects": "COLUMN",
    "top": "N",
}
#: The options that exclude each other.
_RIVALS = {"counts": "log2", "log2": "counts"}


class Advice:
    """Renders messages for the command that was given these ``options``."""

    def __init__(self, options: Namespace) -> None:
        self._given = dict(vars(options))
        method = self._given.get("method")
        for option, methods in METHOD_OPTIONS.items():
            if method is not None and method not in methods:
                del self._given[option]
        if options.command == "replicate":
            del self._given["subjects"]  # it has a default there, but no flag

    def render(self, message: str) -> str:
        return for_command(message, self._as_flags)

    def _as_flags(self, arguments: Arguments) -> str | None:
        """Return None if this command cannot follow the advice, or has followed it already."""
        wanted = {}
        for name, value in arguments.values.items():
            wanted[OPTION_OF_ARGUMENT.get(name, name)] = value
        if not wanted.keys() <= self._given.keys():
            return None
        if isinstance(arguments, Parameter):
            return flag_of(*wanted)
        is_followed = all(self._given[option] == value for option, value in wanted.items())
        if is_followed and isinstance(arguments, Call):
            return None

        written = [_as_flag(option, value) for option, value in wanted.items()]
        if not all(written):
            return None
        for option, rival in _RIVALS.items():
            if option in wanted and self._given[rival]:
                written.append(f"instead of {flag_of(rival)}")
        return " ".join(written)


def _as_flag(option: str, value: Any) -> str:
    """Return "" for a value that no flag can give."""
    flag = flag_of(option)
    if value is ...:
        return f"{flag} {_PLACEHOLDERS.get(option, 'VALUE')}"
    if isinstance(value, bool):
        default = option in NEGATED
        return "" if value == default else flag
    values = value if isinstance(value, list) else [value]
    if None in values or "" in values:
        return ""
    return flags(flag, map(str, values))


def flags(flag: str, values: Iterable[str]) -> str:
    """Write a flag once for each value, so that it can be pasted into a shell."""
    written = []
    for value in values:
        separator = "=" if value.startswith("-") else " "
        quoted = shlex.quote(printable(value))
        if quoted.endswith((".", ",", ":")):  # or it would look like the sentence's punctuation
            quoted = f"'{quoted}'"
        written.append(f"{flag}{separator}{quoted}")
    return " ".join(written)


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Say which of the files an error is about."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{path}: " + message_of(error)) from error
