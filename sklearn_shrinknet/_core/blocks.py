"""Cut per-gene work into blocks, and run them in parallel.

Large blocks go to joblib's workers, on whichever backend is active (`map_blocks`). The forward
selection and the precision refit instead make thousands of short calls that write to shared
arrays, and these go to a pool of local threads (`Threads`).

The pool serves steps 2 and 5 of the paper's section 2.4.5, as the models of a round are
independent. Without it, a large fit takes 1.4 to 1.5 times as long on two cores. joblib cannot take
its place: its overhead for each call makes the selection slower than on one thread.
"""

import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from functools import cache, partial
from typing import Any, Self, TypeVar

import joblib
import numpy as np
from joblib.parallel import LokyBackend, MultiprocessingBackend, get_active_backend
from sklearn import config_context, get_config
from sklearn.utils.parallel import Parallel, delayed
from threadpoolctl import LibController, ThreadpoolController

T = TypeVar("T")

#: A progress callback, which receives the number of newly finished units of work.
Advance = Callable[[int], object]

#: Numbers in one block: enough to outweigh dispatch, and small beside a p×p array.
BLOCK_SIZE = 2**20

#: More threads would only wait for the global interpreter lock.
_MOST_THREADS = 4
#: Below this product of samples × genes², a fit uses one thread by default.
_SMALL_FIT = 3e7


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
    """Cut items of decreasing ``costs`` into batches, each padded to the cost of its first item.

    ``most_padding`` limits the cost that padding adds to a batch. It should be about the overhead
    of one more batch. A batch costs ``most_cost`` at most, and has at most ``longest`` items.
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
    """Yield ``function(*task)`` for each block of numerical work, in order.

    If ``n_jobs`` or ``joblib.parallel_config`` asks for several workers, joblib runs the blocks.
    Threads are preferred, because they share the arrays. Otherwise, and always inside a worker,
    `Threads` run them. Pass each large array as an argument of its own: the Dask backend then
    sends it to the cluster only once.
    """
    if len(tasks) == 1:
        yield function(*tasks[0])
        return
    n_workers = _count_workers(n_jobs)
    if n_workers == 1:
        with Threads(n_jobs) as threads:
            yield from threads.map(lambda task: function(*task), tasks)
        return
    calls = [joblib.delayed(_call_on_one_blas_thread)(function, *task) for task in tasks]
    with one_blas_thread():
        yield from _stream(partial(joblib.Parallel, prefer="threads"), calls, n_workers)


def in_order(
    function: Callable[..., T], tasks: Sequence[tuple[Any, ...]], n_jobs: int | None
) -> Iterator[T]:
    """Yield ``function(*task)`` for each task, such as a whole fit, in order.

    joblib's workers run the tasks, under the caller's scikit-learn configuration. Inside a worker
    they run one after the other.
    """
    n_workers = _count_workers(n_jobs)
    if n_workers == 1:
        return (function(*task) for task in tasks)
    # scikit-learn's `Parallel` also passes on the warning filters. It resets them around each task,
    # which is safe only in a worker that has its process to itself.
    if isinstance(get_active_backend()[0], LokyBackend | MultiprocessingBackend):
        return _stream(Parallel, [delayed(function)(*task) for task in tasks], n_workers)
    configured = partial(_call_with_config, get_config(), function)
    calls = [joblib.delayed(configured)(*task) for task in tasks]
    return _stream(joblib.Parallel, calls, n_workers)


def _call_with_config(config: dict[str, Any], function: Callable[..., T], *arguments: Any) -> T:
    with config_context(**config):
        return function(*arguments)


def _stream(
    make_parallel: Callable[..., joblib.Parallel], calls: list[Any], n_workers: int
) -> Iterator[Any]:
    """Yield the results of delayed calls, on any backend, holding few of them at once."""
    try:
        stream = make_parallel(n_workers, return_as="generator")
    except ValueError:  # the multiprocessing backend returns only whole lists: ask for short ones
        with make_parallel(n_workers) as parallel:
            step = 4 * n_workers
            for start in range(0, len(calls), step):
                yield from parallel(calls[start : start + step])
    else:
        yield from stream(calls)


def _count_workers(n_jobs: int | None) -> int:
    """Return the number of joblib workers to use. A worker sends out no tasks of its own."""
    return 1 if _is_in_worker() else joblib.effective_n_jobs(_requested(n_jobs))


def _requested(n_jobs: int | None) -> int | None:
    """Return ``n_jobs``, or else the number that ``joblib.parallel_config`` gives, if any."""
    # Under a preference for threads, joblib would report 1 whatever was configured.
    return get_active_backend(prefer=None, require=None)[1] if n_jobs is None else n_jobs


def _count_threads(n_jobs: int | None) -> int:
    """Return the number of local threads to use.

    Unless ``n_jobs`` or ``joblib.parallel_config`` gives it, it is the number that BLAS may use,
    so that the limits set by ``OMP_NUM_THREADS`` and by joblib's worker processes hold.
    """
    n_jobs = _requested(n_jobs)
    of_blas = min((library.num_threads for library in _blas_libraries()), default=1)
    if not _is_in_worker():
        return of_blas if n_jobs is None else joblib.effective_n_jobs(n_jobs)
    if n_jobs is not None and n_jobs > 0:
        return n_jobs
    # The other cores belong to the other workers. BLAS's limit is that of the whole process, which
    # a worker that is a thread shares with them.
    return of_blas if threading.current_thread() is threading.main_thread() else 1


def _is_in_worker() -> bool:
    """Tell whether the caller runs in a task of joblib or of Dask."""
    if get_active_backend()[0].nesting_level:
        return True
    get_dask_worker = getattr(sys.modules.get("distributed"), "get_worker", None)
    if get_dask_worker is None:
        return False
    try:
        get_dask_worker()
    except ValueError:
        return False
    return True


class Threads:
    """A pool of threads for many short calls, during which BLAS is limited to one thread.

    BLAS's own threads gain nothing on small matrices, and are very slow when a core is busy.
    """

    def __init__(self, n_jobs: int | None = None) -> None:
        self.count = min(_count_threads(n_jobs), _MOST_THREADS)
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
            running.append(self._pool.submit(_call_on_one_blas_thread, function, item))
            if len(running) > 2 * self.count:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()

    def run(self, function: Callable[[Any], T], items: Sequence[Any]) -> list[T]:
        """Return ``function(item)`` for each item. The calling thread takes part in the work."""
        if self.count == 1 or len(items) <= 1:
            return [function(item) for item in items]
        waiting = deque(enumerate(items))
        results: dict[int, T] = {}

        def work() -> None:
            try:
                while (task := _pop_first(waiting)) is not None:
                    results[task[0]] = function(task[1])
            finally:
                waiting.clear()  # after an error, the other threads stop too

        n_others = min(self.count, len(items)) - 1
        others = [self._pool.submit(_call_on_one_blas_thread, work) for _ in range(n_others)]
        work()
        for other in others:
            other.result()
        return [results[place] for place in range(len(items))]


def _pop_first(waiting: deque[T]) -> T | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Limit BLAS to one thread.

    Under MKL and OpenMP builds the limit holds for the calling thread alone, so every thread must
    set it. Under other builds it holds for the process. A library that is limited already is
    therefore left alone: if overlapping callers each restored what they found, the last one could
    leave the process limited for good.
    """
    with ExitStack() as restore:
        for library in _blas_libraries():
            count = library.num_threads
            if count > 1:
                restore.callback(library.set_num_threads, count)
                library.set_num_threads(1)
        yield


def _call_on_one_blas_thread(function: Callable[..., T], *arguments: Any) -> T:
    with one_blas_thread():
        return function(*arguments)


def threads_for(shape: tuple[int, ...]) -> AbstractContextManager[None]:
    """Keep a small fit to one thread by default. Waking another would cost more than it saves."""
    small = len(shape) == 2 and shape[0] * shape[1] ** 2 < _SMALL_FIT
    return one_blas_thread() if small else nullcontext()


@cache
def _blas_libraries() -> list[LibController]:
    """Find the BLAS libraries that are loaded, and whose number of threads can be read."""
    libraries = ThreadpoolController().select(user_api="blas").lib_controllers
    return [library for library in libraries if library.num_threads is not None]
