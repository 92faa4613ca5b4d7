"""The memory available is the least that any limit leaves: the machine's, job's or shell's."""

import subprocess
import sys

import numpy as np
import pytest

from sklearn_shrinknet._input import memory
from sklearn_shrinknet.preprocessing import prepare_expression


@pytest.fixture
def _holding(tmp_path, monkeypatch):
    status = "Name:\tVm python\nVmSize:\t 60000 kB\nVmData:\t 30000 kB\nRssAnon:\t 10000 kB\n"
    (tmp_path / "status").write_text(status)
    monkeypatch.setattr(memory, "_OWN_STATUS", tmp_path / "status")


@pytest.mark.parametrize(
    ("membership", "file"),
    [
        (
            "5:cpu:/\n4:memory:/slurm/uid_7/job_9/step_0",
            "memory/slurm/uid_7/job_9/memory.limit_in_bytes",
        ),
        ("4:cpuset,memory:/job", "memory/job/memory.limit_in_bytes"),
        ("4:memory:/docker/hidden", "memory/memory.limit_in_bytes"),
        ("0::/system.slice/job_9/step_0", "system.slice/job_9/memory.max"),
    ],
)
@pytest.mark.usefixtures("_holding")
def test_control_groups(membership, file, tmp_path, monkeypatch):
    (tmp_path / file).parent.mkdir(parents=True)
    (tmp_path / file).write_text("123456789\n")
    (tmp_path / "memory.max").write_text("max\n")
    (tmp_path / "own").write_text(membership + "\n")
    monkeypatch.setattr(memory, "_CGROUPS", tmp_path)
    monkeypatch.setattr(memory, "_OWN_CGROUPS", tmp_path / "own")
    assert memory.memory_available() == 123456789 - 10_240_000


@pytest.mark.parametrize(
    ("kind", "left"), [("RLIMIT_AS", "39 MB.*ulimit -v"), ("RLIMIT_DATA", "69 MB.*ulimit -d")]
)
@pytest.mark.usefixtures("_holding")
def test_ulimit(kind, left, monkeypatch):
    resource = pytest.importorskip("resource")
    limits = {getattr(resource, kind): 10**8}
    monkeypatch.setattr(
        resource, "getrlimit", lambda which: (limits.get(which, resource.RLIM_INFINITY),) * 2
    )
    with pytest.raises(MemoryError, match=f"but only {left}"):
        memory.require_memory(9e7, "Reading")


def test_threads_need_address_space_of_their_own(monkeypatch):
    resource = pytest.importorskip("resource")
    monkeypatch.setattr(memory, "_held", dict)
    monkeypatch.setattr(resource, "getrlimit", lambda which: (2 * 10**8,) * 2)
    monkeypatch.setattr(memory, "threadpool_info", lambda: [{"num_threads": 1}])
    memory.check_memory(100, 1500, 13)
    monkeypatch.setattr(memory, "threadpool_info", lambda: [{"num_threads": 2}])
    with pytest.raises(MemoryError, match="ulimit"):
        memory.check_memory(100, 1500, 13)


@pytest.mark.parametrize("step", ["counts", "log2"])
@pytest.mark.usefixtures("_holding")
def test_a_table_that_cannot_be_copied_is_not_transformed(step, monkeypatch):
    counts = np.random.default_rng(0).poisson(50, (100, 1000))
    monkeypatch.setattr(memory, "_physical_memory", lambda: 10_240_000 + counts.nbytes)
    with pytest.raises(memory.TooLargeError, match="Transforming 100 samples of 1,000 genes"):
        prepare_expression(counts, **{step: True})


UNDER_A_CAP = """
import resource
import numpy as np
from sklearn_shrinknet import ShrinkNetGraph

X = np.random.default_rng(0).standard_normal((20_000, 200))
held = np.empty(10**9, dtype=np.uint8)  # untouched, so it takes only address space
size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (size + X.nbytes, resource.RLIM_INFINITY))
ShrinkNetGraph().fit(X)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux reports what a process holds")
def test_a_fit_is_refused_if_the_process_has_used_up_its_limit():
    run = subprocess.run([sys.executable, "-c", UNDER_A_CAP], capture_output=True, text=True)
    assert "TooLargeError: A network of 200 genes from 20,000 samples needs" in run.stderr
