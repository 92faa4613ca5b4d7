"""The memory limit is the lowest of the machine's, the job's and the shell's."""

import pytest

from sklearn_shrinknet._input import memory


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
def test_control_groups(membership, file, tmp_path, monkeypatch):
    (tmp_path / file).parent.mkdir(parents=True)
    (tmp_path / file).write_text("123456789\n")
    (tmp_path / "memory.max").write_text("max\n")
    (tmp_path / "own").write_text(membership + "\n")
    monkeypatch.setattr(memory, "_CGROUPS", tmp_path)
    monkeypatch.setattr(memory, "_OWN_CGROUPS", tmp_path / "own")
    assert memory.memory_limit() == 123456789


@pytest.mark.parametrize("kind", ["RLIMIT_AS", "RLIMIT_DATA"])
def test_ulimit(kind, monkeypatch):
    resource = pytest.importorskip("resource")
    limits = {getattr(resource, kind): 10**8}
    monkeypatch.setattr(
        resource, "getrlimit", lambda which: (limits.get(which, resource.RLIM_INFINITY),) * 2
    )
    with pytest.raises(MemoryError, match=r"may use 0\.1 GB"):
        memory.check_memory(30, 200, 14)
