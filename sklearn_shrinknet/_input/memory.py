"""Refuse at once a problem that this machine cannot hold."""

import os
from contextlib import suppress
from pathlib import Path

#: Copies of the data that are alive at the peak, around the decomposition.
_DATA_COPIES = 7
#: The interpreter, its libraries and the blocks in progress.
_BASE_BYTES = 300e6


def check_memory(n_samples: int, n_genes: int, bytes_per_entry: int, advice: str = "") -> None:
    """Raise if a peak of so many bytes per entry of a p×p matrix would not fit."""
    needed = bytes_per_entry * n_genes**2 + _DATA_COPIES * 8 * n_samples * n_genes + _BASE_BYTES
    if needed > (limit := memory_limit()):
        raise TooLargeError(
            f"A network of {n_genes:,} genes from {n_samples:,} samples needs about "
            f"{needed / 1e9:,.1f} GB of memory, and this machine has {limit / 1e9:,.1f} GB. "
            "Filter the genes (keep the most variable ones, say), or check the "
            f"orientation: samples belong in rows and genes in columns.{advice}"
        )


class TooLargeError(MemoryError, ValueError):
    """Both a lack of memory and a fault of the input, so either handler catches it."""


def memory_limit() -> float:
    """Return the physical memory, or the container's or batch job's limit if lower."""
    limits = [float("inf")]
    with suppress(AttributeError, ValueError, OSError):  # no sysconf on Windows
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    for path in _cgroup_files():
        with suppress(OSError, ValueError):  # absent, or "max"
            limits.append(int(path.read_text()))
    return min(limits)


def _cgroup_files() -> list[Path]:
    root = Path("/sys/fs/cgroup")
    files = [root / "memory.max", root / "memory" / "memory.limit_in_bytes"]
    with suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            if line.startswith("0::/"):
                group = Path(line.removeprefix("0::/"))
                files += [root / folder / "memory.max" for folder in (group, *group.parents)]
    return files
