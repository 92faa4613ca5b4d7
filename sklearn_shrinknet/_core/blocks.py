"""Cut per-gene work into blocks, and run them through joblib."""

import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from functools import cache
from typing import Any, Self, TypeVar

import numpy as np
from joblib import effective_n_jobs
from sklearn.utils.parallel import Parallel, delayed
from threadpoolctl import ThreadpoolController  # required by scikit-learn

T = TypeVar("T")

#: Told how many more units of a stage's work are done.
Advance = Callable[[int], object]

#: Numbers in one block: enough to outweigh dispatch, and small beside a p×p array.
BLOCK_SIZE = 2**20

#: More would only queue for the interpreter.
_MOST_THREADS = 4
#: In samples × genes².
_SMALL_FIT = 3e7

_limiting = threading.Lock()


def silent(steps: int) -> None:
    """Report no progress."""


def split(count: int, cost: float) -> list[slice]:
    """Cut ``count`` items of ``cost`` numbers each into even blocks.

    The cut ignores ``n_jobs``, so that every ``n_jobs`` does the same arithmetic.
    """
    n_blocks = max(1, min(count, round(count * cost / BLOCK_SIZE)))
    return [
        slice(count * block // n_blocks, count * (block + 1) // n_blocks)
        for block in range(n_blocks)
    ]


def padded_batches(
    costs: np.ndarray, most_padding: float, most_cost: float = np.inf, longest: float = np.inf
) -> list[slice]:
    """Cut items of falling ``costs`` into batches, in which each will cost as much as the first.

    ``most_padding`` should be about the cost of the calls for one more batch.
    """
    batches = []
    start = 0
    while start < len(costs):
        first = costs.item(start)
        length = max(1, int(min(most_cost / first, longest, len(costs))))
        padding = (first - costs[start : start + length]).cumsum()
        batches.append(slice(start, start + int(padding.searchsorted(most_padding, "right"))))
        start = batches[-1].stop
    return batches


def map_blocks(
    function: Callable[..., T], tasks: Sequence[tuple[Any, ...]], n_jobs: int | None
) -> Iterator[T]:
    """Yield ``function(*task)`` for each task, in order.

    Without workers from joblib, `Threads` do the work. With them, threads are preferred, because
    they share the arrays. Pass large arrays as
    arguments of their own: the dask backend then sends each to the cluster once.
    """
    if len(tasks) == 1:
        yield function(*tasks[0])
        return
    if effective_n_jobs(n_jobs) == 1:
        with Threads(n_jobs) as threads:
            yield from threads.map(lambda task: function(*task), tasks)
        return
    with one_blas_thread():
        yield from in_order(function, tasks, n_jobs, prefer="threads")


def in_order(
    function: Callable[..., T],
    tasks: Sequence[tuple[Any, ...]],
    n_jobs: int | None,
    prefer: str | None = None,
) -> Iterator[T]:
    """Yield ``function(*task)`` for each task, on any back end, holding few results at once."""
    calls = [delayed(function)(*task) for task in tasks]
    try:
        stream = Parallel(n_jobs, prefer=prefer, return_as="generator")
    except ValueError:  # "multiprocessing" returns only whole lists: ask for short ones
        with Parallel(n_jobs, prefer=prefer) as parallel:
            step = 4 * effective_n_jobs(n_jobs)
            for start in range(0, len(calls), step):
                yield from parallel(calls[start : start + step])
    else:
        yield from stream(calls)


class Threads:
    """Share many short calls among threads, while BLAS is held to one.

    BLAS's own threads do not pay on small matrices, and crawl when a core is busy. Unless
    ``n_jobs`` says otherwise, these are as many as BLAS was allowed, so that limits set by
    ``OMP_NUM_THREADS`` or by joblib's workers hold.
    """

    def __init__(self, n_jobs: int | None = None) -> None:
        if n_jobs is None:
            count = min((pool["num_threads"] for pool in _libraries().info()), default=1)
        else:
            count = effective_n_jobs(n_jobs)
        self.count = min(count, _MOST_THREADS)
        self._stack = ExitStack()

    def __enter__(self) -> Self:
        self._stack.enter_context(one_blas_thread())
        self._pool = self._stack.enter_context(ThreadPoolExecutor(self.count))
        return self

    def __exit__(self, *error: object) -> None:
        self._stack.close()

    def map(self, function: Callable[[Any], T], items: Sequence[Any]) -> Iterator[T]:
        """Yield ``function(item)`` for each item, in order."""
        if self.count == 1 or len(items) == 1:
            yield from map(function, items)
            return
        running: deque[Future[T]] = deque()  # a few at a time, as results can be large
        for item in items:
            running.append(self._pool.submit(function, item))
            if len(running) > 2 * self.count:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()

    def run(self, function: Callable[[Any], T], items: Sequence[Any]) -> list[T]:
        """Return ``function(item)`` for each item. This thread works too, which saves waiting."""
        if self.count == 1 or len(items) <= 1:
            return [function(item) for item in items]
        waiting = deque(enumerate(items))
        results: dict[int, T] = {}

        def work() -> None:
            try:
                while (task := _first_of(waiting)) is not None:
                    results[task[0]] = function(task[1])
            finally:
                waiting.clear()  # after an error, the others stop too

        helpers = [self._pool.submit(work) for _ in range(min(self.count, len(items)) - 1)]
        work()
        for helper in helpers:
            helper.result()
        return [results[place] for place in range(len(items))]


def _first_of(waiting: deque[T]) -> T | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Hold BLAS to one thread, unless another caller does already.

    The limit is global. If fits that overlap in threads each restored what they found,
    the process could stay limited for good.
    """
    if not _limiting.acquire(blocking=False):
        yield
        return
    try:
        with _libraries().limit(limits=1):
            yield
    finally:
        _limiting.release()


def threads_for(shape: tuple[int, ...]) -> AbstractContextManager[None]:
    """Keep a small fit to one thread. Waking another would take longer than it saves."""
    small = len(shape) == 2 and shape[0] * shape[1] ** 2 < _SMALL_FIT
    return one_blas_thread() if small else nullcontext()


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")
