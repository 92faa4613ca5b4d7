"""Split the lines of a GMT file, which a spreadsheet may have saved without its tabs."""

import re
from collections import Counter
from pathlib import Path

from .._formats.containers import ZIP, read_bytes
from .._text.comments import is_marked
from .._text.decoding import decode
from .._text.rows import Row
from .tables import read_rows

WEIGHT = re.compile(r"(?<=.), ?[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$")

_NAMES = {";": "semicolons", ",": "commas", " ": "spaces"}
_QUOTED = re.compile(r'"[^"]*"')
#: A weight, a link or several words: what a cut through a cell leaves among the genes.
_NO_GENE = re.compile(r"^[+-]?\d*\.\d+$|://|\s")
#: Only a description of one word shows where spaces separate the cells.
_SPACED = re.compile(r"\S+ (na|NA|-|https?://\S+) \S")
_FORM = "each line needs a set's name, a description and its genes, separated by tabs."


def read_gmt_rows(path: Path, encoding: str | None) -> list[Row]:
    content = read_bytes(path)
    lines = [] if content.startswith(ZIP) else decode(content, encoding).split("\n")
    lines = [_QUOTED.sub("text", line).strip() for line in lines if not is_marked(line)]
    separator = _separator(lines)
    rows = [row for row in read_rows(path, encoding, separator) if not is_marked(row.cells[0])]
    if not any(any(row.cells[2:]) for row in rows):
        raise ValueError(f"This is no GMT file: {_FORM}")
    if separator != "\t":
        _refuse_cut_cells(lines, rows, separator)
    _refuse_joined_genes(rows)
    return rows


def _separator(lines: list[str]) -> str:
    """Return the separator before most lines' last gene: names and descriptions may have any."""
    if not any(lines) or any("\t" in line for line in lines):
        return "\t"
    if all(_SPACED.match(line) for line in lines if line):
        return " "
    lasts: Counter[str] = Counter()
    for line in lines:
        lasts.update(re.findall("[;,]", WEIGHT.sub("", line))[-1:])
    if not lasts:
        raise ValueError(f"This is no GMT file: {_FORM}")
    return lasts.most_common(1)[0][0]


def _refuse_cut_cells(lines: list[str], rows: list[Row], separator: str) -> None:
    has_prose = separator != " " and any(f"{separator} " in line for line in lines)
    if has_prose or any(_NO_GENE.search(cell) for row in rows for cell in row.cells[2:]):
        raise ValueError(
            f"This GMT file has {_NAMES[separator]} in place of tabs, and they seem to occur in "
            "its names, descriptions or weights too. Use the original file, or save it with tabs."
        )


def _refuse_joined_genes(rows: list[Row]) -> None:
    """Some genes have a comma in their name, so it takes most of the sets to show this."""
    joined = []
    for line, cells in rows:
        genes = [WEIGHT.sub("", cell) for cell in cells[2:] if cell]
        if len(genes) == 1 and re.search("[;,]", genes[0]):
            joined.append(line)
    if 2 * len(joined) > len(rows):
        raise ValueError(
            f"Line {joined[0]} has its genes in one cell, between commas or semicolons. In a GMT "
            f"file {_FORM}"
        )
