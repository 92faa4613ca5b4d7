"""The files that every command writes, and the tables that it prints."""

import warnings
from argparse import Namespace
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from .. import io
from .._extras import require
from .._messages import printable
from .._report.page import Contents, render_page
from .._results.network import Result
from ..plot._network import draw_network
from .journal import Journal
from .loading import Loaded
from .record import write_record

ROWS_SHOWN = 10


def write_common(
    result: Result,
    folder: Path,
    options: Namespace,
    loaded: Loaded,
    journal: Journal,
    enrichment: Any = None,
) -> None:
    io.write_edges(result, folder / "edges.tsv")
    io.write_graphml(result, folder / "network.graphml")
    _write_picture(result, enrichment, folder / "network.png")
    subject = "blood cells" if options.command == "demo" else options.file.name
    title = (
        f"Networks of {subject} by {options.by}"
        if options.command == "compare"
        else f"Gene network of {subject}"
    )
    contents = Contents(result, enrichment, title, journal.steps, journal.warnings, journal.command)
    (folder / "report.html").write_text(render_page(contents), encoding="utf-8")
    write_record(
        folder / "run.json",
        options,
        loaded.record | {"command": journal.command, "warnings": journal.warnings},
        result,
    )


def show_written(files: Iterable[str], folder: Path, journal: Journal) -> None:
    journal.show(f"Wrote {', '.join(files)} to {folder}")
    journal.show(f"To explore the result, open {folder / 'report.html'}")


def _write_picture(result: Result, enrichment: Any, path: Path) -> None:
    figure = require("matplotlib.figure", "cli").Figure((11, 8.5), layout="constrained")
    with warnings.catch_warnings(record=True) as caught:
        draw_network(figure.subplots(), result, enrichment)
        figure.savefig(path, dpi=180)
    for warning in caught:
        if str(warning.message).startswith("Glyph"):  # one for each letter
            warnings.warn(
                "The font of network.png lacks letters of some names. The report has them.",
                stacklevel=1,
            )
        else:
            warnings.warn(warning.message, stacklevel=1)


def show_table(columns: Mapping[str, Any], journal: Journal) -> None:
    """Print aligned columns, or nothing if they are empty."""
    cells = [
        [
            printable(name),
            *(f"{value:.3g}" if isinstance(value, float) else printable(value) for value in values),
        ]
        for name, values in columns.items()
    ]
    widths = [max(map(len, column)) for column in cells]
    for row in zip(*cells, strict=True) if len(cells[0]) > 1 else ():
        journal.show(
            "".join(f"  {cell:{width}}" for cell, width in zip(row, widths, strict=True)).rstrip()
        )
