"""Refuse at once a problem that this machine cannot hold."""

import os
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

#: Copies of the data that are alive at the peak, around the decomposition.
_DATA_COPIES = 7
#: The interpreter, its libraries and the blocks in progress.
_BASE_BYTES = 300e6
#: Some thousands of genes are given tables that save time: so much per entry, up to the most.
_TABLE_BYTES = 22
_MOST_TABLE_BYTES = 400e6
#: Any process has room for so much, and reading the limits would slow so small a fit.
_NEGLIGIBLE_BYTES = 500_000

_CGROUPS = Path("/sys/fs/cgroup")
_OWN_CGROUPS = Path("/proc/self/cgroup")


def check_memory(n_samples: int, n_genes: int, bytes_per_entry: int, advice: str = "") -> None:
    """Raise if a peak of so many bytes per entry of a p×p matrix would not fit."""
    matrix_bytes = bytes_per_entry * n_genes**2
    table_bytes = min(_TABLE_BYTES * n_genes**2, _MOST_TABLE_BYTES)
    data_bytes = _DATA_COPIES * 8 * n_samples * n_genes
    if matrix_bytes + data_bytes < _NEGLIGIBLE_BYTES:
        return
    needed = matrix_bytes + table_bytes + data_bytes + _BASE_BYTES
    limit = memory_limit()
    if needed > limit:
        raise TooLargeError(
            f"A network of {n_genes:,} genes from {n_samples:,} samples needs about "
            f"{needed / 1e9:,.1f} GB of memory, and this process may use "
            f"{limit / 1e9:,.1f} GB. "
            "Filter the genes (keep the most variable ones, say), or check the "
            f"orientation: samples belong in rows and genes in columns.{advice}"
        )


def check_dense(n_samples: int, n_genes: int) -> None:
    """Raise if sparse values would not fit as an array, with room to work on it."""
    needed = 3 * 8 * n_samples * n_genes
    if needed > memory_limit():
        raise TooLargeError(
            f"{n_samples:,} samples × {n_genes:,} genes need {needed / 1e9:,.0f} GB as a dense "
            "table, more than this process may use. Keep fewer genes first: --top or --gene-list; "
            "in Python, read_expression(as_anndata=True) and preprocessing.GeneFilter."
        )


class TooLargeError(MemoryError, ValueError):
    """Both a lack of memory and a fault of the input, so either handler catches it."""


def memory_limit() -> float:
    """Return the physical memory, or a lower limit of the container, batch job or shell."""
    limits = [float("inf")]
    with suppress(AttributeError, ValueError, OSError):  # no sysconf on Windows
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    with suppress(ImportError):  # nor this module
        import resource

        for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA):  # ulimit -v and -d
            soft_limit, _ = resource.getrlimit(kind)
            if soft_limit != resource.RLIM_INFINITY:
                limits.append(soft_limit)
    own_groups = b""
    with suppress(OSError):
        own_groups = _read(_OWN_CGROUPS)
    for path in _cgroup_files(_CGROUPS, os.fsdecode(own_groups)):
        with suppress(OSError, ValueError):  # absent, or "max"
            limits.append(int(_read(path)))
    return min(limits)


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
