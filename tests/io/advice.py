"""Read a file as a user would: look at what is said, and do as it says."""

import ast
import re
import warnings

from sklearn_shrinknet.io import read_expression

_TEXT = r"""(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_OPTION = re.compile(
    r"\b(genes|samples|exclude|names|annotations|keep|layer|sheet|encoding|decimal)"
    rf"=({_TEXT}|\[{_TEXT}(?:, {_TEXT})*\])"
)


def advised_options(message):
    """List the options that a message spells out, each with its value."""
    return [(name, ast.literal_eval(value)) for name, value in _OPTION.findall(message)]


def attempt(path, **options):
    """Return the frame, or None after an error, and every message but those about the scale."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            frame = read_expression(path, **options)
        except ValueError as error:
            return None, [str(error)]
    messages = [str(warning.message) for warning in caught]
    return frame, [message for message in messages if not message.startswith("The values look")]


def read_quietly(path, **options):
    frame, messages = attempt(path, **options)
    assert messages == []
    return frame


def follow(path, option, **options):
    """Read, take the first value that the messages advise for an ``option``, and read again."""
    _, messages = attempt(path, **options)
    values = [value for name, value in advised_options(" ".join(messages)) if name == option]
    assert values, messages
    return attempt(path, **options | {option: values[0]})
