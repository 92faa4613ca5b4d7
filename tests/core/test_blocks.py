"""Blocks of work run on the expected threads, with BLAS limited in each of them."""

import threading
from types import SimpleNamespace

import joblib
import pytest
import scipy
from joblib import parallel_config

from sklearn_shrinknet._core import blocks


class SimulatedBlas:
    """A library of three threads, whose limit holds for one thread (as in MKL) or for all."""

    def __init__(self, *, thread_local):
        self.state = threading.local() if thread_local else SimpleNamespace()

    @property
    def num_threads(self):
        return getattr(self.state, "count", 3)

    def set_num_threads(self, count):
        self.state.count = count


@pytest.fixture(params=[True, False], ids=["limit per thread", "limit per process"])
def blas(request, monkeypatch):
    library = SimulatedBlas(thread_local=request.param)
    monkeypatch.setattr(blocks, "_blas_libraries", lambda: [library])
    return library


def test_the_number_of_threads(blas):
    assert blocks.Threads().count == 3
    assert blocks.Threads(2).count == 2
    assert blocks.Threads(64).count == 4
    with parallel_config(backend="sequential"):
        assert blocks.Threads().count == 3
    for n_jobs in (1, 2):
        with parallel_config(n_jobs=n_jobs), blocks.one_blas_thread():
            assert blocks.Threads().count == n_jobs
            assert blocks.Threads(4).count == 4
    with parallel_config(n_jobs=2, prefer="threads"):
        assert blocks.Threads().count == 2


@pytest.mark.parametrize(("n_jobs", "expected"), [(None, 1), (-1, 1), (2, 2)])
def test_a_worker_thread_leaves_the_other_cores_to_the_other_workers(blas, n_jobs, expected):
    calls = [joblib.delayed(blocks.Threads)(n_jobs)] * 2
    assert [pool.count for pool in joblib.Parallel(2, backend="threading")(calls)] == [expected] * 2


def run_in_pool(function):
    with blocks.Threads(2) as threads:
        return threads.run(function, range(2))


def map_in_pool(function):
    return list(blocks.map_blocks(function, [(0,), (1,)], None))


def map_with_n_jobs(function):
    return list(blocks.map_blocks(function, [(0,), (1,)], 2))


def map_with_parallel_config(function):
    with parallel_config(n_jobs=2), blocks.one_blas_thread():
        return map_in_pool(function)


@pytest.mark.parametrize(
    "run", [run_in_pool, map_in_pool, map_with_n_jobs, map_with_parallel_config]
)
def test_two_threads_work_at_once_and_blas_is_limited_in_both(blas, run):
    both_started = threading.Barrier(2, timeout=30)

    def read_limit(_):
        both_started.wait()
        return blas.num_threads

    assert run(read_limit) == [1, 1]
    assert blas.num_threads == 3


def test_overlapping_limits_leave_blas_as_it_was(blas):
    first, second = blocks.one_blas_thread(), blocks.one_blas_thread()
    first.__enter__()
    second.__enter__()
    first.__exit__(None, None, None)
    second.__exit__(None, None, None)
    assert blas.num_threads == 3


def test_threadpoolctl_finds_the_blas_of_numpy_and_scipy():
    if "accelerate" in scipy.show_config("dicts")["Build Dependencies"]["blas"]["name"].lower():
        pytest.skip("Apple's Accelerate has no thread limit to set.")
    assert blocks._blas_libraries()


@pytest.mark.parametrize("n_jobs", [1, 3])
def test_results_come_in_order_and_errors_reach_the_caller(n_jobs):
    with blocks.Threads(n_jobs) as threads:
        assert threads.run(lambda item: item**2, range(50)) == [item**2 for item in range(50)]
        assert threads.run(abs, []) == []
        with pytest.raises(ZeroDivisionError):
            threads.run(lambda item: 1 / (item - 7), range(50))
