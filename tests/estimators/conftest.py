"""Every back end of joblib."""

import joblib
import pytest
from distributed import Client, LocalCluster


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, processes=True, **options) as cluster, Client(cluster) as client:
        yield client


def count_executed(client):
    return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


@pytest.fixture(params=["threading", "loky", "multiprocessing", "dask"])
def backend(request):
    """Return a context that uses the backend; on dask, check that the cluster worked."""
    if request.param != "dask":
        yield lambda: joblib.parallel_config(backend=request.param)
        return
    client = request.getfixturevalue("client")
    before = count_executed(client)
    yield lambda: joblib.parallel_config(backend="dask")
    assert count_executed(client) > before
