"""What the machine has, and what this process takes of it."""

import math
import os
import platform
import re
import sys
from collections.abc import Iterator
from functools import cache
from itertools import product
from pathlib import Path, PurePosixPath

import psutil

if sys.platform != "win32":
    import resource

_CGROUPS, _OWN_CGROUPS = "/sys/fs/cgroup", "/proc/self/cgroup"
CHECKED_BYTES = 2**20  # Smaller allocations are not worth the system calls of a check.


def usable_cores() -> int:
    has_affinity = hasattr(os, "sched_getaffinity")
    return min([len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1, *_quotas()])


@cache
def _quotas() -> list[int]:
    """In cores, as under `docker --cpus`, rounded up."""
    limits = []
    for folder in _cgroup_folders("cpu"):
        quota = _number_in(folder, "cpu.max") or _number_in(folder, "cpu.cfs_quota_us")
        period = _find(f"{folder}/cpu.max", r" (\d+)$") or _number_in(folder, "cpu.cfs_period_us")
        if quota and period:
            limits.append(math.ceil(quota / int(period)))
    return limits


@cache
def _process(pid: int) -> psutil.Process:
    """Making one takes longer than asking it. After a fork, the pid is another."""
    return psutil.Process(pid)


def resident_bytes() -> int:
    return _process(os.getpid()).memory_info().rss


def usable_bytes() -> int:
    """The size that this process can grow to."""
    process, system = _process(os.getpid()), psutil.virtual_memory()
    used, free = process.memory_info(), [system.available]
    if hasattr(process, "rlimit") and (address_space := process.rlimit(psutil.RLIMIT_AS)[0]) > 0:
        free.append(address_space - used.vms)  # `ulimit -v`
    for folder, limit in _cgroup_limits():
        if limit < system.total:
            free.append(limit - max(used.rss, _cgroup_usage(folder)))
    return min(free) + used.rss


def lacks_memory(size: int) -> bool:
    return size > CHECKED_BYTES and size > usable_bytes()


@cache
def _cgroup_limits() -> list[tuple[str, int]]:
    files = product(_cgroup_folders("memory"), ("memory.max", "memory.limit_in_bytes"))
    return [(folder, limit) for folder, name in files if (limit := _number_in(folder, name))]


def _cgroup_usage(folder: str) -> int:
    """That of all its processes, without the cached files that the system would give up."""
    total = _number_in(folder, "memory.current") or _number_in(folder, "memory.usage_in_bytes")
    # Version 1 has each line twice, and the later one includes the groups below.
    cached = dict(re.findall(r"(?:\b|_)((?:in)?active_file) (\d+)", _text(f"{folder}/memory.stat")))
    return (total or 0) - sum(map(int, cached.values()))


def _cgroup_folders(controller: str) -> Iterator[str]:
    """Containers and batch systems set limits on the process's group, or on one above it.

    Version 2 of cgroups has one tree, and version 1 a tree for each controller.
    """
    for tree, names in (("", ""), (f"/{controller}", rf"(?:\w+,)*{controller}(?:,\w+)*")):
        group = PurePosixPath(_find(_OWN_CGROUPS, rf"^\d+:{names}:(/.*)") or "/")
        yield from (f"{_CGROUPS}{tree}{path}" for path in (group, *group.parents))


def _number_in(folder: str, name: str) -> int | None:
    """None for a missing file, and for `max` or -1, which mean no limit."""
    number = _find(f"{folder}/{name}", r"^(\d+)")
    return int(number) if number else None


def _counted_peak() -> int:
    if sys.platform == "win32":
        return _process(os.getpid()).memory_info().peak_wset
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else peak * 1024


_FIRST_PEAK = _counted_peak()


def peak_bytes() -> int:
    """Until it rises, Linux's count may be that of the parent. The file has no such flaw."""
    peak = _counted_peak()
    kibibytes = peak == _FIRST_PEAK and _find("/proc/self/status", r"^VmHWM:\s*(\d+)")
    return int(kibibytes) * 1024 if kibibytes else peak


@cache
def cpu_name() -> str:
    name = _find("/proc/cpuinfo", r"^model name\s*:\s*(.+)")
    return name or platform.processor() or platform.machine()


def _find(path: str, pattern: str) -> str | None:
    match = re.search(pattern, _text(path), re.MULTILINE)
    return match[1] if match else None


def _text(path: str) -> str:
    """Linux keeps names as bytes, and may cut a process's name within a letter."""
    try:
        return os.fsdecode(Path(path).read_bytes())
    except OSError:
        return ""
