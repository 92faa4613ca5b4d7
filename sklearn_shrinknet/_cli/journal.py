"""Print what a run does and warns of, in the command's own terms, and keep it for the report."""

import ast
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .._messages import as_flag

_TEXT = r"""(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_PARAMETER = re.compile(
    r"\b(genes|samples|exclude|names|annotations|keep|layer|sheet|encoding|decimal|categorical)"
    rf"=({_TEXT}|\[{_TEXT}(?:, {_TEXT})*\])"
)
_SWITCHES = {
    "store_precision=False": "--no-precision",
    "use standardize=True": "leave out --no-standardize",
    "Raise max_iter or tol": "Raise --max-iter",
    "Lower alpha_min_ratio to go further.": "A larger --gamma gives a sparser graph.",
    "of prior_network": "of the prior network",
    "X has": "The data have",
}


def in_flags(message: str) -> str:
    """Reword the library's advice for the command line."""

    def flags(match: re.Match[str]) -> str:
        given = ast.literal_eval(match[2])
        return " ".join(
            as_flag(match[1], value) for value in ([given] if isinstance(given, str) else given)
        )

    for python, switch in _SWITCHES.items():
        message = message.replace(python, switch)
    return _PARAMETER.sub(flags, message)


@dataclass
class Journal:
    quiet: bool
    command: str = ""  # as it was typed
    steps: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def say(self, line: str) -> None:
        """Print a line that belongs in the report too."""
        self.steps.append(line)
        self.show(line)

    def show(self, line: str) -> None:
        if not self.quiet:
            print(line, flush=True)

    @contextmanager
    def catching_warnings(self) -> Iterator[None]:
        """Print each warning at once, and once, even when quiet."""

        def show(message: Warning | str, *where: Any, **more: Any) -> None:
            if (text := in_flags(str(message))) not in self.warnings:
                self.warnings.append(text)
                print(f"shrinknet: warning: {text}", file=sys.stderr, flush=True)

        with warnings.catch_warnings():
            warnings.simplefilter("always", UserWarning)
            warnings.showwarning = show
            yield


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Say which of the files an error is about."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from error
