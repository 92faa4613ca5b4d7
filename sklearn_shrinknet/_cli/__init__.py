"""The ``shrinknet`` command. It parses, calls the package's public functions, and prints.

Heavy libraries load only once the arguments are sound.
"""

import os
import shlex
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module

from .._messages import Arguments, Message, Remedy, message_of
from .arguments import parse_arguments
from .journal import Journal

_MODULES = {"demo": ".fit", "fit": ".fit", "compare": ".compare", "replicate": ".replicate"}


def main(arguments: list[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    if arguments is None:
        arguments = sys.argv[1:]
    options = parse_arguments(arguments)
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError):  # names must print in any locale
            stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    journal = Journal(shlex.join(["shrinknet", *arguments]), options)
    try:
        with journal.listening(), _interruptible():
            command = import_module(_MODULES[options.command], __name__)
            command.run(options, journal)
    except KeyboardInterrupt:
        _complain("interrupted.")
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (ValueError, ImportError, MemoryError, OSError) as error:
        _complain(f"error: {journal.advice.render(_describe(error))}")
        return 1
    return 0


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}."
    if isinstance(error, MemoryError) and not isinstance(error, ValueError):  # not our refusal
        fewer_genes = Remedy("Keep fewer genes, with", Arguments(top=...) + ".")
        return Message("Out of memory.", str(error) and f"{error}.", fewer_genes)
    return message_of(error)


def _complain(message: str) -> None:
    with suppress(OSError):  # the terminal may be gone
        print(f"shrinknet: {message}", file=sys.stderr)


@contextmanager
def _interruptible() -> Iterator[None]:
    """Treat SIGTERM and a closed terminal like Ctrl-C, so that partial files are removed."""
    previous = {}
    for name in ("SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)  # Windows has no SIGHUP
        if number is not None and signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            previous[number] = signal.getsignal(number)

    def interrupt(*_: object) -> None:
        for number in previous:  # a hang-up comes twice, and must not stop the cleaning
            signal.signal(number, signal.SIG_IGN)
        raise KeyboardInterrupt

    for number in previous:
        signal.signal(number, interrupt)
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
