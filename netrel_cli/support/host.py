"""What the machine, or the container or batch job around the process, allows."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_USABLE_SHARE = 0.85  # of a limit on memory, which counts more than the job's arrays

# Windows' MEMORYSTATUSEX, as 64-bit words. The caller puts its size in the first.
_MEMORY_STATUS_WORDS, _TOTAL_PHYSICAL = 8, 1


def machine_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def machine_memory(root: Path = Path("/")) -> float:
    """The most that a job can use without being killed, as far as the system tells."""
    limits = [float("inf")]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(AttributeError, OSError):
        limits.append(_windows_memory())
    for file in _memory_limit_files(root):
        with suppress(ValueError, OSError):
            limits.append(int(file.read_text()))
    return _USABLE_SHARE * min(limits)


def _windows_memory() -> int:
    """Raises AttributeError on any other system."""
    import ctypes

    status = (ctypes.c_uint64 * _MEMORY_STATUS_WORDS)(8 * _MEMORY_STATUS_WORDS)
    if not getattr(ctypes, "windll").kernel32.GlobalMemoryStatusEx(status):  # noqa: B009 (mypy knows one platform)
        raise OSError
    return int(status[_TOTAL_PHYSICAL])


def _memory_limit_files(root: Path) -> Iterator[Path]:
    """Of the process's control group and all above it. SLURM and systemd set theirs well below the top."""
    groups = {"": "/", "memory": "/"}  # version 2 has no name, and version 1 a tree for each controller
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            groups |= {name: path for name in controllers.split(",") if name in groups}
    for controller, name in (("", "memory.max"), ("memory", "memory.limit_in_bytes")):
        own = PurePosixPath(groups[controller].lstrip("/"))
        yield from (root / "sys/fs/cgroup" / controller / group / name for group in (own, *own.parents))
