"""Workers change nothing, on threads, processes or a dask cluster."""

import os
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import joblib
import pytest
from pandas.testing import assert_frame_equal
from sklearn import config_context, get_config
from threadpoolctl import threadpool_info, threadpool_limits

from sklearn_shrinknet import ShrinkNetGraph
from sklearn_shrinknet._core.blocks import Threads, in_order, map_blocks
from sklearn_shrinknet._core.paper import edge_ordering
from sklearn_shrinknet.baselines import GeneNetGraph, SEMLassoGraph
from sklearn_shrinknet.model_selection import (
    StabilitySelection,
    compare_graphs,
    split_reproducibility,
)
from tests.estimators.conftest import count_executed
from tests.samples import assert_same_fit, chain

X = chain(60, 24)
METHODS = {"ours": ShrinkNetGraph(), "theirs": GeneNetGraph()}


@pytest.mark.parametrize(
    "estimator",
    [
        ShrinkNetGraph(tol=0.05, prior_network=[(0, 1), (2, 9)]),
        SEMLassoGraph(),
        StabilitySelection(n_subsamples=4, random_state=0),
    ],
    ids=["blocks", "lassos", "subsamples"],
)
def test_one_fit(estimator, backend, small_blocks):
    alone = type(estimator)(**estimator.get_params(deep=False)).set_params(n_jobs=1).fit(X)
    with backend():
        estimator.set_params(n_jobs=2).fit(X)
    assert_same_fit(estimator, alone, rtol=1e-9)


def test_many_fits(backend):
    data = [chain(30, 10, seed) for seed in range(4)]
    with backend():
        fits = joblib.Parallel(2)(joblib.delayed(ShrinkNetGraph().fit)(X) for X in data)
    for fit, values in zip(fits, data, strict=True):
        assert_same_fit(fit, ShrinkNetGraph().fit(values))


def test_studies(backend):
    def studies(n_jobs):
        table = compare_graphs(METHODS, X, cv=2, n_jobs=n_jobs, random_state=0)
        study = split_reproducibility(METHODS, X, 20, n_splits=3, n_jobs=n_jobs, random_state=0)
        return table.drop(columns="fit_time"), study.recovery, study.rank_correlation

    with backend():
        spread = studies(2)
    for found, expected in zip(spread, studies(1), strict=True):
        assert_frame_equal(found, expected)


def test_workers_get_the_configuration_of_scikit_learn(backend):
    with backend(), config_context(working_memory=123):
        configs = list(in_order(get_config, [()] * 2, 2))
    assert [config["working_memory"] for config in configs] == [123, 123]


@pytest.mark.parametrize("run", [map_blocks, in_order])
def test_threads_leave_the_warning_filters_alone(run):
    """`warnings.catch_warnings` replaces the list of filters, for all threads."""
    filters, before = warnings.filters, list(warnings.filters)
    with joblib.parallel_config(backend="threading"):
        assert all(run(lambda: warnings.filters is filters, [()] * 4, 2))
    assert warnings.filters is filters
    assert filters == before


def where():
    return os.getpid(), threading.get_ident()


def places_of_nested_tasks():
    """Return where this task runs, and where the tasks run that it starts itself."""
    nested = [*map_blocks(where, [()] * 3, -1), *in_order(where, [()] * 3, 2)]
    return where(), nested


def test_a_worker_sends_out_no_tasks(backend):
    with backend():
        results = joblib.Parallel(2)(joblib.delayed(places_of_nested_tasks)() for _ in range(2))
    for own, nested in results:
        assert own != where()
        assert {process for process, _ in nested} == {own[0]}
        assert nested[3:] == [own] * 3


def test_a_fit_in_a_dask_task_is_that_one_task(client):
    def fit_on_dask():
        with joblib.parallel_config(backend="dask"):
            return StabilitySelection(n_subsamples=4, random_state=0, n_jobs=-1).fit(X)

    before = count_executed(client)
    fitted = client.submit(fit_on_dask).result()
    assert count_executed(client) == before + 1
    assert_same_fit(fitted, StabilitySelection(n_subsamples=4, random_state=0).fit(X))


@pytest.mark.parametrize("selection", ["bayes_factor", "fdr"])
def test_parallel_config_gives_a_fit_two_workers(selection, small_blocks, monkeypatch):
    alone = ShrinkNetGraph(selection=selection, n_jobs=1).fit(X)
    workers, threads = [], []
    call, enter = joblib.Parallel.__call__, Threads.__enter__

    def counting_workers(parallel, calls):
        workers.append(parallel.n_jobs)
        return call(parallel, calls)

    def counting_threads(pool):
        threads.append(pool.count)
        return enter(pool)

    monkeypatch.setattr(joblib.Parallel, "__call__", counting_workers)
    monkeypatch.setattr(Threads, "__enter__", counting_threads)
    with threadpool_limits(1), joblib.parallel_config(n_jobs=2):
        shared = ShrinkNetGraph(selection=selection).fit(X)
    assert set(workers) == set(threads) == {2}
    assert_same_fit(shared, alone, rtol=0)


@pytest.fixture
def two_blas_threads():
    """Allow BLAS two threads, whatever the environment says, so that a limit of one shows."""
    with threadpool_limits(2, user_api="blas"):
        yield


def blas_threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


def test_blas_is_limited_to_one_thread_and_released(small_blocks, two_blas_threads):
    before = blas_threads()
    assert set().union(*map_blocks(blas_threads, [()] * 4, 2)) <= {1}
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda _: ShrinkNetGraph(n_jobs=2, tol=0.05).fit(X), range(3)))
    assert blas_threads() == before


def test_an_interrupt_ends_the_fit(small_blocks, two_blas_threads, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    before, estimator = blas_threads(), ShrinkNetGraph(n_jobs=2)
    monkeypatch.setattr(edge_ordering, "kappa", interrupt)
    with pytest.raises(KeyboardInterrupt):
        estimator.fit(X)
    assert not hasattr(estimator, "n_features_in_")
    assert blas_threads() == before


@pytest.mark.parametrize("with_tqdm", [True, False])
def test_progress(with_tqdm, capsys, monkeypatch):
    if not with_tqdm:
        monkeypatch.setitem(sys.modules, "tqdm", None)
    ShrinkNetGraph().fit(X)
    assert capsys.readouterr() == ("", "")
    ShrinkNetGraph(verbose=1).fit(X)
    shown = capsys.readouterr().err
    for stage in ("variational EM", "edge scores", "null proportion", "selection", "precision"):
        assert stage in shown
    assert "24/24" in shown
    assert ("%|" in shown) == with_tqdm
