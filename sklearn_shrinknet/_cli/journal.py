"""Print the progress, warnings and tables of a run, and keep its notes for ``run.json``."""

import logging
import sys
import warnings
from argparse import Namespace
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .._messages import Message, message_of, printable
from .advice import Advice

ROWS_SHOWN = 10

#: Matplotlib warns of each missing letter separately, in a message that starts so.
_MISSING_GLYPH = "Glyph "


class Journal(logging.Handler):
    def __init__(self, command: str, options: Namespace) -> None:
        super().__init__(logging.INFO)
        self.command = command  # as it was typed
        self.quiet = options.quiet
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.advice = Advice(options)

    def say(self, line: str) -> None:
        """Print a line that belongs in the report too."""
        self.notes.append(line)
        self.show(line)

    def show(self, line: str) -> None:
        if not self.quiet:
            print(line, flush=True)

    def show_table(self, columns: Mapping[str, Iterable[Any]]) -> None:
        """Print aligned columns."""
        aligned = []
        for heading, values in columns.items():
            cells = [_cell(value) for value in (heading, *values)]
            width = max(map(len, cells))
            aligned.append([cell.ljust(width) for cell in cells])
        for row in zip(*aligned, strict=True):
            line = "  ".join(row)
            self.show(f"  {line}".rstrip())

    def show_written(self, files: Iterable[str], folder: Path) -> None:
        self.show(f"Wrote {', '.join(files)} to {folder}")
        self.show(f"To explore the result, open {folder / 'report.html'}")

    def emit(self, record: logging.LogRecord) -> None:
        message = record.msg if isinstance(record.msg, Message) else record.getMessage()
        self.say(self.advice.render(message))

    def warn(self, message: Warning | str, *where: Any, **more: Any) -> None:
        """Print a warning at once, and once, even when quiet."""
        text = self.advice.render(message_of(message))
        if text.startswith(_MISSING_GLYPH):
            text = "The font of the pictures lacks letters of some names. The report shows them."
        if text not in self.warnings:
            self.warnings.append(text)
            print(f"shrinknet: warning: {text}", file=sys.stderr, flush=True)

    @contextmanager
    def listening(self) -> Iterator[None]:
        """Print the library's log messages and warnings, with their remedies as flags."""
        logger = logging.getLogger("sklearn_shrinknet")
        level = logger.level
        logger.setLevel(min(logger.getEffectiveLevel(), logging.INFO))
        logger.addHandler(self)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("always", UserWarning)
                warnings.showwarning = self.warn
                yield
        finally:
            logger.removeHandler(self)
            logger.setLevel(level)


def _cell(value: Any) -> str:
    return f"{value:.3g}" if isinstance(value, float) else printable(value)
