"""Put text into HTML, so that whatever users have named stays text."""

import json
from collections.abc import Iterable
from html import escape
from importlib.resources import files
from typing import Any

from ..._messages import printable


def text(words: Any) -> str:
    """Escape words for an element's content, or for an attribute in quotes."""
    return escape(printable(words))


def items(lines: Iterable[Any]) -> str:
    """Make each line an item of a list."""
    return "".join(f"<li>{text(line)}</li>" for line in lines)


def paragraphs(lines: Iterable[Any]) -> str:
    return "".join(f"<p>{text(line)}</p>" for line in lines)


def warning_box(messages: list[str]) -> str:
    if not messages:
        return ""
    return f'<div class="warnings"><h2>Warnings</h2><ul>{items(messages)}</ul></div>'


def embedded_json(data: Any) -> str:
    """Write data for a ``<script type="application/json">``, which no name can then end."""
    written = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return written.replace("<", r"\u003c")


def own_file(path: str) -> str:
    """Read a template, a style sheet or a script, by its path in this package."""
    return files(__package__).joinpath(path).read_text(encoding="utf-8")
