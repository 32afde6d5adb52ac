"""What the machine has, and what this process takes of it."""

import os
import platform
import re
import sys
from functools import cache
from pathlib import Path, PurePosixPath

import psutil

# For each version of cgroups: its line in /proc/self/cgroup, its root, and the file with the limit.
_CGROUPS = (
    (r"^0::(/.*)", "/sys/fs/cgroup", "memory.max"),
    (r"^\d+:memory:(/.*)", "/sys/fs/cgroup/memory", "memory.limit_in_bytes"),
)


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def resident_bytes() -> int:
    return psutil.Process().memory_info().rss


def usable_bytes() -> int:
    """The size that this process can grow to."""
    used, limits = psutil.Process().memory_info(), _cgroup_limits()
    if address_space := _address_space_limit():
        limits = [*limits, address_space - used.vms + used.rss]
    return min([psutil.virtual_memory().available + used.rss, *limits])


@cache
def _address_space_limit() -> int | None:
    """`ulimit -v` sets it."""
    limit = _find("/proc/self/limits", r"^Max address space\s+(\d+)")
    return int(limit) if limit else None


@cache
def _cgroup_limits() -> list[int]:
    """Containers and batch systems set these, on the process's group or on one above it."""
    limits = []
    for pattern, root, file in _CGROUPS:
        group = PurePosixPath(_find("/proc/self/cgroup", pattern) or "/")
        limits += [_find(f"{root}{path}/{file}", r"^(\d+)$") for path in (group, *group.parents)]
    return [int(limit) for limit in limits if limit]


def peak_bytes() -> int:
    # On Linux, getrusage would count the memory of the parent that forked this process.
    if kibibytes := _find("/proc/self/status", r"^VmHWM:\s*(\d+)"):
        return int(kibibytes) * 1024
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else peak * 1024


def cpu_name() -> str:
    name = _find("/proc/cpuinfo", r"^model name\s*:\s*(.+)")
    return name or platform.processor() or platform.machine()


def _find(path: str, pattern: str) -> str | None:
    try:
        match = re.search(pattern, Path(path).read_text(), re.MULTILINE)
    except OSError:
        return None
    return match[1] if match else None
