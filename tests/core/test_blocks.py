"""Threads share short calls."""

from types import SimpleNamespace

import pytest
from joblib import parallel_config

from sklearn_shrinknet._core import blocks


def test_by_default_there_are_as_many_as_blas_has_whatever_joblib_may_do(monkeypatch):
    libraries = SimpleNamespace(info=lambda: [{"num_threads": 3}])
    monkeypatch.setattr(blocks, "_libraries", lambda: libraries)
    with parallel_config(backend="sequential"):
        assert blocks.Threads().count == 3


@pytest.mark.parametrize("n_jobs", [1, 3])
def test_results_come_in_order_and_errors_reach_the_caller(n_jobs):
    with blocks.Threads(n_jobs) as threads:
        assert threads.run(lambda item: item**2, range(50)) == [item**2 for item in range(50)]
        assert threads.run(abs, []) == []
        with pytest.raises(ZeroDivisionError):
            threads.run(lambda item: 1 / (item - 7), range(50))
