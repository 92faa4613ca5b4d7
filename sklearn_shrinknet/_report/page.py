"""Assemble the report."""

import json
import re
from collections.abc import Iterable
from html import escape
from importlib.resources import files
from itertools import chain
from string import Template
from typing import Any

from .._estimators.differential import DifferentialGraph
from .._estimators.gene_modules import GeneModules
from .._extras import require
from .._messages import printable
from .._results.analysis import Analysis
from .._results.summary import what_was_found
from .data import page_data
from .prose import CITATION, methods

_SCRIPTS = ("drawing.js", "explorer.js")


def render_page(analysis: Analysis) -> str:
    result = analysis.result
    parts = {
        "title": _text(analysis.title or _default_title(result)),
        "steps": _items(analysis.steps),
        "warnings": _warnings(analysis.warnings),
        "found": _items(chain(*what_was_found(result).values())),
        "methods": _text(methods(result, analysis.enrichment is not None)),
        "citation": _text(CITATION),
        "command": _text(analysis.command),
        "data": _json(page_data(result, analysis.enrichment)),
        "renderer": _plotly(),
        "style": _own_file("page.css"),
        "script": "\n".join(map(_own_file, _SCRIPTS)),
    }
    return Template(_own_file("page.html")).substitute(parts)


def _default_title(result: GeneModules | DifferentialGraph) -> str:
    if isinstance(result, DifferentialGraph):
        return "Differences between networks"
    return "Gene network"


def _warnings(messages: list[str]) -> str:
    if not messages:
        return ""
    return f'<div class="warnings"><h2>Warnings</h2><ul>{_items(messages)}</ul></div>'


def _json(data: dict[str, Any]) -> str:
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return text.replace("<", r"\u003c")  # so that no name can end the script


def _plotly() -> str:
    script = require("plotly.offline", "report").get_plotlyjs()
    return re.sub(r"(?i)<(/script|!--)", r"\\x3c\1", script)


def _own_file(name: str) -> str:
    return (files(__package__) / name).read_text(encoding="utf-8")


def _text(text: str) -> str:
    return escape(printable(text))


def _items(lines: Iterable[str]) -> str:
    return "".join(f"<li>{_text(line)}</li>" for line in lines)
