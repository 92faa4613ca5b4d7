"""Workers change nothing, on threads, processes or a dask cluster."""

import sys
from concurrent.futures import ThreadPoolExecutor

import joblib
import pytest
from distributed import Client, LocalCluster
from pandas.testing import assert_frame_equal
from threadpoolctl import threadpool_info

from sklearn_shrinknet import ShrinkNetGraph
from sklearn_shrinknet._core.blocks import map_blocks
from sklearn_shrinknet._core.ranking import scores
from sklearn_shrinknet.baselines import GeneNetGraph, SEMLassoGraph
from sklearn_shrinknet.model_selection import (
    StabilitySelection,
    compare_graphs,
    split_reproducibility,
)
from tests.samples import assert_same_fit, chain

X = chain(60, 24)
METHODS = {"ours": ShrinkNetGraph(), "theirs": GeneNetGraph()}


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, processes=True, **options) as cluster, Client(cluster) as client:
        yield client


@pytest.fixture(params=["threading", "loky", "multiprocessing", "dask"])
def backend(request):
    """Return a context that uses the backend; on dask, check that the cluster worked."""
    if request.param != "dask":
        yield lambda: joblib.parallel_config(backend=request.param)
        return
    client = request.getfixturevalue("client")

    def executed():
        return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())

    before = executed()
    yield lambda: joblib.parallel_config(backend="dask")
    assert executed() > before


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


def blas_threads():
    return [pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"]


def test_blas_is_held_to_one_thread_and_released(small_blocks):
    before = blas_threads()
    assert {max(threads) for threads in map_blocks(blas_threads, [()] * 4, 2)} == {1}
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda _: ShrinkNetGraph(n_jobs=2, tol=0.05).fit(X), range(3)))
    assert blas_threads() == before


def test_an_interrupt_ends_the_fit(small_blocks, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    before, estimator = blas_threads(), ShrinkNetGraph(n_jobs=2)
    monkeypatch.setattr(scores, "_half_kappa", interrupt)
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
