"""Show the progress of a stage: a tqdm bar where installed, plain lines otherwise."""

import logging
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from ._core.blocks import in_order
from ._input.parameters import N_JOBS, check_parameter

T = TypeVar("T")

logger = logging.getLogger("sklearn_shrinknet")

_SECONDS_BETWEEN_LINES = 10


@contextmanager
def stage(
    name: str, verbose: int, unit: str, total: int | None = None
) -> Iterator[Callable[[int], object]]:
    """Yield a function that counts finished units; log the stage's duration."""
    start = time.perf_counter()
    if not verbose:
        yield lambda steps: None
    else:
        try:
            from tqdm import tqdm
        except ImportError:
            yield from _lines(name, unit, total)
        else:
            with tqdm(desc=name, total=total, unit=f" {unit}") as bar:
                yield bar.update
    seconds = time.perf_counter() - start
    logger.debug("%s took %.3f s", name, seconds, extra={"stage": name, "seconds": seconds})


def run_tasks(
    function: Callable[..., T],
    tasks: Sequence[tuple[Any, ...]],
    name: str,
    n_jobs: int | None,
    verbose: int,
) -> Iterator[T]:
    """Yield ``function(*task)`` for each task, in order, from joblib's workers."""
    check_parameter("n_jobs", n_jobs, *N_JOBS)
    with stage(name, verbose, "done", len(tasks)) as advance:
        for result in in_order(function, tasks, n_jobs):
            advance(1)
            yield result


def _lines(name: str, unit: str, total: int | None) -> Iterator[Callable[[int], object]]:
    """Yield a counter that prints a line now and then, and a last one at the end."""
    start = time.perf_counter()
    shown = start
    done = 0

    def show() -> None:
        nonlocal shown
        shown = time.perf_counter()
        count = f"{done:,}" if total is None else f"{done:,}/{total:,}"
        print(f"{name}: {count} {unit} [{shown - start:.1f} s]", file=sys.stderr, flush=True)

    def advance(steps: int) -> None:
        nonlocal done
        done += steps
        if time.perf_counter() - shown > _SECONDS_BETWEEN_LINES:
            show()

    yield advance
    show()
