"""What a GEO series matrix says of its samples, in the lines above its table."""

import re
from collections.abc import Iterable

from .._text.rows import Row
from .cells import padded

TABLE_MARK = re.compile(r'"?!series_matrix_table_(begin|end)')
#: The other lines hold protocols and addresses, in any encoding and with stray quotes.
ABOUT_SAMPLES = re.compile(
    r' *"? *!Sample_(title|geo_accession|source_name|organism|characteristics|description'
    r"|platform_id|instrument_model)"
)


def describe_samples(rows: Iterable[Row], width: int) -> dict[str, list[str]]:
    """Return rows of ``width`` cells by label. The first cell of each stands for no sample."""
    described: dict[str, list[str]] = {}
    for row in rows:
        cells = padded(row.cells, width)
        label = cells[0].removeprefix("!Sample_").removesuffix("_ch1")
        if label.startswith("characteristics"):
            _add_tags(described, cells, channel=label.removeprefix("characteristics"))
        else:
            described[unused_label(label, described)] = cells
    return described


def _add_tags(described: dict[str, list[str]], cells: list[str], channel: str) -> None:
    """Sort cells of ``tag: value`` by their tags: where a sample lacks one, the others move up."""
    for column, cell in enumerate(cells[1:], start=1):
        for tag, value in _tagged_values(cell):
            taken = [name for name, others in described.items() if others[column]]
            label = unused_label(tag + channel, taken)
            described.setdefault(label, [""] * len(cells))[column] = value


def _tagged_values(cell: str) -> list[tuple[str, str]]:
    """Older series put several in one cell: ``sex: F; batch: 2``."""
    parts = cell.split(";")
    if not all(": " in part for part in parts):
        parts = [cell]
    pairs = []
    for part in parts:
        tag, colon, value = part.partition(":")
        if not colon:
            tag = "characteristics"
            value = part
        if value.strip():
            pairs.append((tag.strip(), value.strip()))
    return pairs


def unused_label(label: str, taken: Iterable[str]) -> str:
    """Put a number after a label that is taken: ``description 2``."""
    taken = set(taken)
    free = label
    number = 1
    while free in taken:
        number += 1
        free = f"{label} {number}"
    return free
