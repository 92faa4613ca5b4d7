"""Put the library's messages in the command's own terms."""

import ast
import re
import shlex
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

_TEXT = r"""(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_PARAMETER = re.compile(
    r"\b(genes|samples|exclude|names|annotations|keep|layer|sheet|encoding|decimal|categorical)"
    rf"=({_TEXT}|\[{_TEXT}(?:, {_TEXT})*\])"
)
_EXTRA = re.compile(r"sklearn-shrinknet\[\w+\]")
_PHRASES = {
    "store_precision=False": "--no-precision",
    "overwrite=True": "--overwrite",
    "use standardize=True": "leave out --no-standardize",
    "Raise max_iter or tol": "Raise --max-iter",
    "Lower alpha_min_ratio to go further.": "A larger --gamma gives a sparser graph.",
    "of prior_network": "of the prior network",
    "X has": "The data have",
}


def in_flags(message: str) -> str:
    """Reword the library's advice for the command line."""
    for in_python, on_command_line in _PHRASES.items():
        message = message.replace(in_python, on_command_line)
    message = _EXTRA.sub("sklearn-shrinknet[cli]", message)
    return _PARAMETER.sub(_as_flags, message)


def _as_flags(match: re.Match[str]) -> str:
    name = match[1]
    given = ast.literal_eval(match[2])
    values = [given] if isinstance(given, str) else given
    return flags(name, values)


def flags(name: str, values: Iterable[str]) -> str:
    """Write an option once for each value, so that it can be pasted into a shell."""
    written = []
    for value in values:
        joint = "=" if value.startswith("-") else " "
        written.append(f"--{name}{joint}{shlex.quote(harmless(value))}")
    return " ".join(written)


def harmless(text: str) -> str:
    """Spell out the control characters, which a terminal would obey."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda match: ascii(match[0])[1:-1], text)


def listed(names: Iterable[object], most: int = 5) -> str:
    quoted = [repr(name) for name in names]
    rest = f" and {len(quoted) - most:,} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Say which of the files an error is about."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from error
