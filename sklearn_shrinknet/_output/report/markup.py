"""Put text into HTML, so that whatever users have named stays text."""

import json
import re
from collections.abc import Iterable
from html import escape
from importlib.resources import files
from typing import Any, NamedTuple

from ..._messages import printable


class Link(NamedTuple):
    words: str
    address: str  # of a view of the page, such as "module/3"


Paragraph = list[str | Link]


def linked(sentence: str, addresses: dict[str, str]) -> Paragraph:
    """Make links of the phrases that match some patterns.

    An address may refer to its pattern's groups, as ``module/\\1`` does.
    """
    for pattern, address in addresses.items():
        match = re.search(pattern, sentence)
        if match:
            before = linked(sentence[: match.start()], addresses)
            after = linked(sentence[match.end() :], addresses)
            return [*before, Link(match[0], match.expand(address)), *after]
    return [sentence]


def text(words: Any) -> str:
    """Escape words for an element's content, or for an attribute in quotes."""
    return escape(printable(words))


def items(lines: Iterable[Any]) -> str:
    """Make each line an item of a list."""
    return "".join(f"<li>{text(line)}</li>" for line in lines)


def paragraphs(lines: Iterable[Paragraph]) -> str:
    return "".join(f"<p>{_phrases(line)}</p>" for line in lines)


def _phrases(paragraph: Paragraph) -> str:
    written = []
    for part in paragraph:
        if isinstance(part, Link):
            written.append(f'<a href="#{text(part.address)}">{text(part.words)}</a>')
        else:
            written.append(text(part))
    return "".join(written)


def warning_box(messages: list[Paragraph]) -> str:
    if not messages:
        return ""
    listed = "".join(f"<li>{_phrases(message)}</li>" for message in messages)
    return f'<div class="warnings"><h2>Warnings</h2><ul>{listed}</ul></div>'


def embedded_json(data: Any) -> str:
    """Write data for a ``<script type="application/json">``, which no name can then end."""
    written = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return written.replace("<", r"\u003c")


def own_file(path: str) -> str:
    """Read a template, a style sheet or a script, by its path in this package."""
    return files(__package__).joinpath(path).read_text(encoding="utf-8")
