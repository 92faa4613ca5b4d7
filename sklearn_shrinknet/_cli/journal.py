"""Print what a run does and warns of, and keep it for the report and ``run.json``."""

import logging
import sys
import warnings
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .._messages import Message, message_of
from .advice import Advice


class Journal(logging.Handler):
    def __init__(self, command: str, options: Namespace) -> None:
        super().__init__(logging.INFO)
        self.command = command  # as it was typed
        self.quiet = options.quiet
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self._advice = Advice(options)

    def say(self, line: str) -> None:
        """Print a line that belongs in the report too."""
        self.notes.append(line)
        self.show(line)

    def show(self, line: str) -> None:
        if not self.quiet:
            print(line, flush=True)

    def emit(self, record: logging.LogRecord) -> None:
        message = record.msg if isinstance(record.msg, Message) else record.getMessage()
        self.say(self._advice.reword(message))

    def warn(self, message: Warning | str, *where: Any, **more: Any) -> None:
        """Print a warning at once, and once, even when quiet."""
        text = self._advice.reword(message_of(message))
        if text not in self.warnings:
            self.warnings.append(text)
            print(f"shrinknet: warning: {text}", file=sys.stderr, flush=True)

    @contextmanager
    def listening(self) -> Iterator[None]:
        """Take over what the library logs, warns of and raises, and put its advice in flags."""
        logger = logging.getLogger("sklearn_shrinknet")
        level = logger.level
        logger.setLevel(min(logger.getEffectiveLevel(), logging.INFO))
        logger.addHandler(self)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("always", UserWarning)
                warnings.showwarning = self.warn
                yield
        except (ValueError, MemoryError) as error:
            if not str(error):
                raise
            raise ValueError(self._advice.reword(message_of(error))) from error
        finally:
            logger.removeHandler(self)
            logger.setLevel(level)
