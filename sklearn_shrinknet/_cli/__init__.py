"""The ``shrinknet`` command. Heavy libraries load only once the arguments are sound."""

import os
import shlex
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module

from .._extras import require
from .arguments import parse_arguments
from .journal import Journal, in_flags


def main(arguments: list[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    options = parse_arguments(arguments)
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError):  # names must print in any locale
            stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    journal = Journal(
        options.quiet,
        shlex.join(["shrinknet", *(sys.argv[1:] if arguments is None else arguments)]),
    )
    try:
        with journal.catching_warnings(), _interruptible():
            for module in (
                "pandas",
                "networkx",
                "matplotlib",
                "plotly",
            ):  # before the fit, not after
                require(module, "cli")
            command = ".compare" if options.command == "compare" else ".fit"
            import_module(command, __name__).run(options, journal)
    except KeyboardInterrupt:
        print("shrinknet: interrupted.", file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (ValueError, ImportError, MemoryError, OSError) as error:
        message = str(error) or "Out of memory. Keep fewer genes, with --top."
        if isinstance(error, OSError) and error.filename:
            message = f"{error.filename}: {error.strerror}."
        print(f"shrinknet: error: {in_flags(message)}", file=sys.stderr)
        return 1
    return 0


@contextmanager
def _interruptible() -> Iterator[None]:
    """Treat a scheduler's SIGTERM like Ctrl-C, so that unfinished files are removed."""
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)
