"""Print tables, and where the results are."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from .journal import Journal
from .wording import harmless

ROWS_SHOWN = 10


def show_table(columns: Mapping[str, Iterable[Any]], journal: Journal) -> None:
    """Print aligned columns."""
    aligned = []
    for heading, values in columns.items():
        cells = [_cell(value) for value in (heading, *values)]
        width = max(map(len, cells))
        aligned.append([cell.ljust(width) for cell in cells])
    for row in zip(*aligned, strict=True):
        line = "  ".join(row)
        journal.show(f"  {line}".rstrip())


def _cell(value: Any) -> str:
    return f"{value:.3g}" if isinstance(value, float) else harmless(str(value))


def show_written(files: Iterable[str], folder: Path, journal: Journal) -> None:
    journal.show(f"Wrote {', '.join(files)} to {folder}")
    journal.show(f"To explore the result, open {folder / 'report.html'}")
