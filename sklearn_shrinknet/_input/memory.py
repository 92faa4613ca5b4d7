"""Refuse a problem that does not fit in memory, before any of it is allocated.

The limits are the physical memory, the control group of a container or batch job, and
``ulimit -v`` and ``-d``. Each counts the memory of a process in its own way, so what the process
holds already is subtracted from each limit separately. Only Linux reports that amount.
"""

import os
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from threadpoolctl import threadpool_info

from .._messages import Message, Parameter, Remedy, Wording

#: The copies of the data that a fit holds at its peak, beside the user's own.
_DATA_COPIES = 6
#: The blocks in progress, and the buffers of BLAS.
_WORKING_BYTES = 100e6
#: Fits of some thousands of genes use lookup tables, of this size per pair and at most in all.
_TABLE_BYTES = 22
_MOST_TABLE_BYTES = 400e6
#: The address space that a thread reserves for its stack, its heap and BLAS, but hardly uses.
#: OpenBLAS hangs if it cannot get its part. A fit has at most this many threads by default.
_THREAD_BYTES = 100e6
_MOST_THREADS = 4
#: Any process can allocate this much, and reading the limits would slow down so small a task.
_NEGLIGIBLE_BYTES = 500_000

_CGROUPS = Path("/sys/fs/cgroup")
_OWN_CGROUPS = Path("/proc/self/cgroup")
_OWN_STATUS = Path("/proc/self/status")


class TooLargeError(MemoryError, ValueError):
    """Both a lack of memory and a fault of the input, so either handler catches it."""


class _Limit(NamedTuple):
    source: str
    total: float  # in bytes
    held: float  # what this process has used of it

    @property
    def available(self) -> float:
        return max(self.total - self.held, 0)


def check_memory(
    n_samples: int,
    n_genes: int,
    bytes_per_entry: int,
    advice: str = "",
    *,
    data_copies: float = _DATA_COPIES,
) -> None:
    """Raise unless a fit has the memory for its p×p matrices and for its copies of the data."""
    matrix_bytes = bytes_per_entry * n_genes**2
    table_bytes = min(_TABLE_BYTES * n_genes**2, _MOST_TABLE_BYTES)
    data_bytes = data_copies * 8 * n_samples * n_genes
    if matrix_bytes + data_bytes < _NEGLIGIBLE_BYTES:
        return
    require_memory(
        matrix_bytes + table_bytes + data_bytes + _WORKING_BYTES,
        f"A network of {n_genes:,} genes from {n_samples:,} samples",
        "Filter the genes (keep the most variable ones, for example), or check the orientation: "
        "samples belong in rows and genes in columns." + advice,
        threaded=True,
    )


def check_dense(n_samples: int, n_genes: int) -> None:
    """Raise unless a dense table of this size fits, with two working copies."""
    filtering = Wording(
        python="read_expression(as_anndata=True) and preprocessing.GeneFilter",
        command=Message(Parameter("top"), "or", Parameter("gene_list")),
    )
    require_memory(
        3 * 8 * n_samples * n_genes,
        f"A dense table of {n_samples:,} samples × {n_genes:,} genes",
        Remedy("Keep fewer genes first, with", filtering + "."),
    )


def require_memory(n_bytes: float, task: str, *remedies: str, threaded: bool = False) -> None:
    """Raise unless ``n_bytes`` more can be allocated. ``task`` is the subject of the message."""
    if n_bytes < _NEGLIGIBLE_BYTES:
        return
    limit = _tightest_limit(threaded)
    if n_bytes > limit.available:
        fault = (
            f"{task} needs about {_size(n_bytes)} of memory, but only {_size(limit.available)} of "
            f"the {_size(limit.total)} that this process may use is left ({limit.source})."
        )
        raise TooLargeError(Message(fault, *remedies))


def memory_available() -> float:
    """Return the number of bytes that this process may still allocate."""
    return _tightest_limit(threaded=False).available


def _size(n_bytes: float) -> str:
    return f"{n_bytes / 1e9:,.1f} GB" if n_bytes >= 1e9 else f"{n_bytes / 1e6:.0f} MB"


def _tightest_limit(threaded: bool) -> _Limit:
    return min(_limits(threaded), key=lambda limit: limit.available)


def _limits(threaded: bool) -> Iterator[_Limit]:
    held = _held()
    resident = held.get("RssAnon", 0)  # the pages of files can be given back
    yield _Limit("the memory of this machine", _physical_memory(), resident)

    own_groups = b""
    with suppress(OSError):
        own_groups = _read(_OWN_CGROUPS)
    for path in _cgroup_files(_CGROUPS, os.fsdecode(own_groups)):
        with suppress(OSError, ValueError):  # absent, or "max"
            yield _Limit("the limit of the container or batch job", int(_read(path)), resident)

    try:
        import resource
    except ImportError:  # Windows
        return
    shell_limits = [(resource.RLIMIT_AS, "-v", "VmSize"), (resource.RLIMIT_DATA, "-d", "VmData")]
    for kind, flag, measure in shell_limits:
        soft_limit, _ = resource.getrlimit(kind)
        if soft_limit != resource.RLIM_INFINITY:
            reserved = _reserved_by_threads() if threaded else 0
            yield _Limit(f"the limit of ulimit {flag}", soft_limit, held.get(measure, 0) + reserved)


def _reserved_by_threads() -> float:
    n_threads = min((library["num_threads"] for library in threadpool_info()), default=1)
    return _THREAD_BYTES * min(n_threads, _MOST_THREADS) if n_threads > 1 else 0


def _physical_memory() -> float:
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):  # Windows has no sysconf
        return float("inf")


def _held() -> dict[str, int]:
    """Return the sizes that Linux reports for this process, such as ``VmSize``, in bytes."""
    sizes = {}
    with suppress(OSError):
        for line in _read(_OWN_STATUS).splitlines():
            if line.startswith((b"Vm", b"Rss")):
                name, kibibytes, _ = line.decode().split()
                sizes[name.removesuffix(":")] = 1024 * int(kibibytes)
    return sizes


def _read(path: Path) -> bytes:
    with open(path, "rb", buffering=0) as file:  # a small fit would notice `Path.read_text`
        return file.read()


@lru_cache
def _cgroup_files(root: Path, own_groups: str) -> frozenset[Path]:
    """List the limits of this process's control groups, and of the groups above them."""
    files = _version_1_files(root, "") + _version_2_files(root, "")
    with suppress(ValueError):
        for line in own_groups.splitlines():
            _, controllers, group = line.split(":", 2)
            if not controllers:
                files += _version_2_files(root, group)
            elif "memory" in controllers.split(","):
                files += _version_1_files(root, group)
    return frozenset(files)


def _version_1_files(root: Path, group: str) -> list[Path]:
    return [root / "memory" / folder / "memory.limit_in_bytes" for folder in _lineage(group)]


def _version_2_files(root: Path, group: str) -> list[Path]:
    return [root / folder / "memory.max" for folder in _lineage(group)]


def _lineage(group: str) -> list[Path]:
    folder = Path(group.lstrip("/"))
    return [folder, *folder.parents]
