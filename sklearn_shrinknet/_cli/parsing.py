"""Put the library's advice in the flags of the running command.

The library writes its advice once, in Python, and the command translates it:

- ``top=100`` becomes ``--top 100``, and so does a whole call: ``prepare_expression(X, top=100)``.
- A sentence that advises an option which this command lacks is left out. So is one whose call
  asks only for what is given already. A message's first sentence states the fault, and stays.
- A sentence or a clause that says "in Python" is left out.

So give each remedy a sentence of its own, after the fault. Quoted names and the paths of the
user's files are never touched.
"""

import ast
import re
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .advice import flags as _flags
from .options import METHOD_OPTIONS

#: The arguments that are stored under another name in the command's options.
_OPTIONS = {
    "index": "exclude",  # of X.drop
    "prior_network": "prior",
    "n_permutations": "permutations",
    "n_splits": "splits",
    "random_state": "seed",
}
#: The options whose flags are not their names.
_FLAGS = {"store_precision": "no-precision", "standardize": "no-standardize"}
#: What stands for a value that only the user knows.
_PLACEHOLDERS = {
    "covariates": "FILE",
    "exclude": "PATTERN",
    "gene_list": "FILE",
    "prior": "FILE",
    "subjects": "COLUMN",
}
#: The options that exclude each other.
_RIVALS = {"counts": "log2", "log2": "counts"}
#: Advice that names no value, and words that mean nothing outside Python.
_PHRASES = {
    "use standardize=True": "leave out --no-standardize",
    "Raise max_iter or tol": "Raise --max-iter",
    "Lower alpha_min_ratio to go further": "A larger --gamma gives a sparser graph",
    "of prior_network": "of the prior network",
    "X has": "The data have",
}

_QUOTED = re.compile(r"""(?<!\w)(?:'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*")""")
# The patterns below are matched where each quoted text is blanked out, as '___'.
_LITERAL = r"(?:'_*'|\['_*'(?:, '_*')*\]|True|False|\d+(?:\.\d+)?(?:e-?\d+)?|\.\.\.)"
_KEYWORD = rf"\w+=(?:{_LITERAL}|\w+)"
_CALL = rf"[\w.]+\((?:\w+, )*{_KEYWORD}(?:, {_KEYWORD})*\)"
_ADVICE = re.compile(rf"(?<![^\s(])(?:{_CALL}|[a-z]\w*={_LITERAL}(?![\w/]))")
_FLAG = re.compile(r"(?<![^\s(])--([a-z][a-z0-9-]*)")
_PHRASE = re.compile(rf"\b(?:{'|'.join(_PHRASES)})\b")
_SENTENCE_END = re.compile(r"(?<=[.?])(?<!\.\.)(?=\s)")
_FOR_PYTHON = re.compile(
    r"^\s+In Python\b.*|(?:;|, or) in Python\b.*?(?=\.?$)|, or (?:(?!, or ).)* in Python\b"
    r"| \(in Python\b.*\)(?=\.?$)"
)


class _NoSuchOptionError(Exception):
    """The running command cannot follow this advice."""


class Parser:
    """Rewords messages for the command that has these ``options``."""

    def __init__(self, options: Namespace) -> None:
        self._values = vars(options)
        self._paths = _paths_in(options)
        self._flags = {"help", "version"}
        method = self._values.get("method")
        for name in self._values:
            if method is None or method in METHOD_OPTIONS.get(name, [method]):
                self._flags.add(_flag_of(name))
        if self._values.get("command") == "replicate":
            self._flags.discard("subjects")  # it has a default there, but no flag

    def reword(self, message: str) -> str:
        fault, *others = self._sentences(message)
        kept = [self._translate(fault, self._as_flags_if_possible)]
        for sentence in others:
            try:
                translated = self._translate(sentence, self._as_flags)
            except _NoSuchOptionError:
                continue
            if self._flags.issuperset(_FLAG.findall(self._blanked(translated))):
                kept.append(translated)
        return "".join(kept)

    def _sentences(self, message: str) -> list[str]:
        ends = [end.start() for end in _SENTENCE_END.finditer(self._blanked(message))]
        spans = zip([0, *ends], [*ends, len(message)], strict=True)
        return [message[start:end] for start, end in spans]

    def _translate(self, sentence: str, as_flags: Callable[[str], str]) -> str:
        sentence = self._replace(_FOR_PYTHON, lambda clause: "", sentence)
        sentence = self._replace(_PHRASE, _PHRASES.__getitem__, sentence)
        return self._replace(_ADVICE, as_flags, sentence)

    def _replace(self, pattern: re.Pattern[str], new: Callable[[str], str], text: str) -> str:
        """Do as ``re.sub`` does, outside the user's names and paths."""
        matches = list(pattern.finditer(self._blanked(text)))
        for match in reversed(matches):
            start, end = match.span()
            text = text[:start] + new(text[start:end]) + text[end:]
        return text

    def _blanked(self, text: str) -> str:
        """Hide the user's names and paths, leaving all else in its place."""
        for path in self._paths:
            text = re.sub(rf"(?<![^\s(]){re.escape(path)}(?![\w(=])", "/" * len(path), text)
        return _QUOTED.sub(_blank_quotation, text)

    def _as_flags_if_possible(self, code: str) -> str:
        try:
            return self._as_flags(code)
        except _NoSuchOptionError:
            return code

    def _as_flags(self, code: str) -> str:
        """Translate one call, or one ``name=value``."""
        is_call = code.endswith(")")
        arguments = _keywords(code if is_call else f"call({code})")
        return self._written(arguments, is_call)

    def _written(self, arguments: dict[str, Any], is_call: bool) -> str:
        if is_call and all(self._values.get(name) == value for name, value in arguments.items()):
            raise _NoSuchOptionError  # it has been followed already
        written = [self._as_flag(name, value) for name, value in arguments.items()]
        for name in arguments:
            if name in _RIVALS and self._values.get(_RIVALS[name]):
                written.append(f"instead of --{_RIVALS[name]}")
        return " ".join(written)

    def _as_flag(self, name: str, value: Any) -> str:
        flag = _flag_of(name)
        if flag not in self._flags:
            raise _NoSuchOptionError
        if value is ...:
            return f"--{flag} {_PLACEHOLDERS.get(name, 'VALUE')}"
        if isinstance(value, bool):
            if value == flag.startswith("no-"):  # the default, for which there is no flag
                raise _NoSuchOptionError
            return f"--{flag}"
        values = value if isinstance(value, list) else [str(value)]
        if not all(values):
            raise _NoSuchOptionError
        return _flags(f"--{flag}", values)


def _flag_of(name: str) -> str:
    return _FLAGS.get(name, name.replace("_", "-"))


def _blank_quotation(quoted: re.Match[str]) -> str:
    blanks = "_" * (len(quoted[0]) - 2)
    return f"'{blanks}'"


def _paths_in(options: Namespace) -> list[str]:
    """List the paths that the options name, the longest first."""
    paths = []
    for value in vars(options).values():
        values = value if isinstance(value, list) else [value]
        paths += [str(path) for path in values if isinstance(path, Path)]
    return sorted(paths, key=len, reverse=True)


def _keywords(call: str) -> dict[str, Any]:
    """Return a call's keyword arguments, by the names of the command's options."""
    try:
        parsed = ast.parse(call, mode="eval").body
    except (SyntaxError, ValueError) as error:  # it only looked like code
        raise _NoSuchOptionError from error
    assert isinstance(parsed, ast.Call)
    arguments: dict[str, Any] = {}
    for keyword in parsed.keywords:
        name = _OPTIONS.get(str(keyword.arg), str(keyword.arg))
        if not isinstance(keyword.value, ast.Name):
            arguments[name] = ast.literal_eval(keyword.value)
        elif name in _PLACEHOLDERS:  # other variables are data that the command passes itself
            arguments[name] = ...
    return arguments
