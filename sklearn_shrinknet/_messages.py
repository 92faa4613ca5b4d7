"""Write messages: their remedies, which are data, and the users' names in them.

A message states a fault, and then its remedies. Python shows a remedy as an argument, and the
``shrinknet`` command as a flag, so library code spells neither. It builds a `Message`, which
joins its parts with spaces, as ``print`` does; ``+`` joins them with none:

>>> message = Message(
...     "There is no layer 'raw'.",
...     Remedy("Choose another, as in", Arguments(layer="counts") + "."),
... )
>>> print(message)
There is no layer 'raw'. Choose another, as in layer='counts'.

The command prints ``Choose another, as in --layer counts.``, or leaves the remedy out if it has
no such flag. The parts are:

- ``Arguments(top=100)`` is ``top=100`` in Python, and ``--top 100`` in the command.
- ``Arguments(subjects=...)`` is ``subjects=...``, or ``--subjects COLUMN``.
- ``Call("prepare_expression", "X", log2=True)`` is that call, or ``--log2``.
- ``Parameter("max_iter")`` is ``max_iter``, or ``--max-iter``.
- ``Wording(python="X has", command="The data have")`` is one or the other. Either may be left
  out, and either may hold further parts.

A `Message` is a ``str`` that holds the text for Python. Pass it to an exception, to
``warnings.warn`` or to a logger as any other. Plain text is never searched or formatted, so it
may hold any name or path.

An f-string, ``str.join`` and every other method of ``str`` keep only the text for Python. So pass
a caught message on as ``Message(f"{path}:", message_of(error))``, join lines with
``Message(*lines, sep="\\n")``, and store ``str(message)``.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Self

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")

#: Writes arguments as the flags of the running command, or returns None if it cannot use them.
Speller = Callable[["Arguments"], str | None]


class Message(str):
    """Text in parts, which are plain strings or messages. Empty parts are skipped."""

    parts: tuple[str, ...] = ()
    sep = " "

    def __new__(cls, *parts: str, sep: str = " ") -> Self:
        message = super().__new__(cls, sep.join(filter(None, parts)))
        message.parts = parts
        message.sep = sep
        return message

    def __add__(self, other: str) -> "Message":
        return Message(self, other, sep="")

    def __radd__(self, other: str) -> "Message":
        return Message(other, self, sep="")

    def __reduce__(self) -> tuple[Any, ...]:
        return str.__new__, (type(self), str(self)), vars(self)

    def for_command(self, spell: Speller) -> str:
        """Return the text that the command prints."""
        texts = [for_command(part, spell) for part in self.parts]
        return self.sep.join(filter(None, texts))

    def required(self) -> Iterator["Arguments"]:
        """Yield the arguments without which this text means nothing in the command."""
        for part in self.parts:
            if isinstance(part, Message) and not isinstance(part, Remedy):
                yield from part.required()


class Remedy(Message):
    """A sentence or a clause of advice, which a command that cannot follow it leaves out."""

    def for_command(self, spell: Speller) -> str:
        can_be_followed = all(spell(arguments) for arguments in self.required())
        return super().for_command(spell) if can_be_followed else ""


class Wording(Message):
    """Words that differ between Python and the command, or that only one of them has."""

    def __new__(cls, *, python: str = "", command: str = "") -> Self:
        wording = super().__new__(cls, python)
        wording.parts = (command,)
        return wording


class Arguments(Message):
    """Keyword arguments, by their names in Python. ``...`` is a value that only the user knows."""

    values: dict[str, Any]

    def __new__(cls, **values: Any) -> Self:
        arguments = super().__new__(cls, _as_keywords(values))
        arguments.values = values
        return arguments

    def for_command(self, spell: Speller) -> str:
        return spell(self) or str(self)

    def required(self) -> Iterator["Arguments"]:
        yield self


class Call(Arguments):
    """A call to make. A command that was given these ``values`` already does not advise it.

    ``data`` is the code of the arguments that the command passes itself, such as ``"X"``.
    """

    def __new__(cls, function: str, data: str = "", /, **values: Any) -> Self:
        inside = Message(data, _as_keywords(values), sep=", ")
        call = str.__new__(cls, f"{function}({inside})")
        call.values = values
        return call


class Parameter(Arguments):
    """The name of an argument, without a value."""

    def __new__(cls, name: str) -> Self:
        parameter = str.__new__(cls, name)
        parameter.values = {name: None}
        return parameter


def _as_keywords(values: dict[str, Any]) -> str:
    keywords = []
    for name, value in values.items():
        code = "..." if value is ... else _quoted(value)
        keywords.append(f"{name}={code}")
    return ", ".join(keywords)


def for_command(text: str, spell: Speller) -> str:
    """Return a message, or a plain string, as the command prints it."""
    return text.for_command(spell) if isinstance(text, Message) else text


def message_of(raised: BaseException | str) -> str:
    """Return the text of an exception or a warning, as a `Message` if it was given one."""
    if isinstance(raised, str):
        return raised
    if len(raised.args) == 1 and isinstance(raised.args[0], Message):
        return raised.args[0]
    return str(raised)


def first_few(items: Iterable[Any], shown: int = 5) -> str:
    """List the first items, and count the others: ``'A', 'B' and 3 more``."""
    items = list(items)
    listed = ", ".join(_quoted(item) for item in items[:shown])
    if len(items) <= shown:
        return listed
    return f"{listed} and {len(items) - shown:,} more"


def _quoted(item: Any) -> str:
    """Write a value as Python would: ``7157``, and not ``np.int64(7157)``."""
    if type(item).__module__ == "numpy":
        item = item.item()
    return repr(item)


def counted(count: int, noun: str) -> str:
    """Put a count before its noun: ``1 gene``, ``1,200 genes``."""
    ending = "" if count == 1 else "s"
    return f"{count:,} {noun}{ending}"


def printable(name: Any) -> str:
    """Spell out control characters, which XML cannot hold and terminals would obey."""
    return _CONTROL.sub(_escaped, str(name))


def _escaped(character: re.Match[str]) -> str:
    return ascii(character[0]).strip("'")


def distinct_labels(names: Iterable[Any]) -> list[str]:
    """Make names printable, with a number after any that would be empty or like another."""
    names = list(names)
    taken = {name for name in names if _is_good_label(name)}
    labels = []
    for name in names:
        label = printable(name)
        if name not in taken:
            stem = label.strip() or "unnamed"
            number = 1
            while not label.strip() or label in taken:
                number += 1
                label = f"{stem} ({number})"
            taken.add(label)
        labels.append(label)
    return labels


def _is_good_label(name: Any) -> bool:
    return isinstance(name, str) and name.strip() != "" and printable(name) == name
