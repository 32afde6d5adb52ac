"""What the package asks of the machine, and the limits that containers set."""

import os
import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest
from threadpoolctl import ThreadpoolController

from hyperdom import hyperbolicity
from hyperdom._runtime import control, machine
from hyperdom._runtime.control import Control, one_blas_thread

QUOTAS = {
    "none": ("0::/", {"cpu.max": "max 100000"}, 64),
    "a container": ("0::/", {"cpu.max": "200000 100000"}, 2),
    "a part of a core": ("0::/", {"cpu.max": "25000 100000"}, 1),
    "a parent's": ("0::/a/b", {"a/cpu.max": "250000 100000", "a/b/cpu.max": "max 100000"}, 3),
    "more than the cores": ("0::/", {"cpu.max": "9900000 100000"}, 64),
    "version 1": (
        "3:cpuset:/x\n2:cpu,cpuacct:/job",
        {"cpu/job/cpu.cfs_quota_us": "150000", "cpu/job/cpu.cfs_period_us": "50000"},
        3,
    ),
    "version 1, none": (
        "2:cpu,cpuacct:/",
        {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"},
        64,
    ),
}


@pytest.fixture
def cgroups(tmp_path, monkeypatch):
    def set_up(own, files):
        for name, text in {"own": own, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text + "\n")

    monkeypatch.setattr(machine, "_CGROUPS", tmp_path)
    monkeypatch.setattr(machine, "_OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr(machine, "_quotas", machine._quotas.__wrapped__)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    return set_up


@pytest.mark.parametrize(("own", "files", "cores"), QUOTAS.values(), ids=QUOTAS)
def test_the_threads_obey_a_quota(cgroups, own, files, cores):
    cgroups(own, files)
    assert machine.usable_cores() == cores


@pytest.mark.parametrize(
    ("own", "files"),
    [
        (
            "0::/a",
            {
                "memory.max": "max",
                "a/memory.max": "900000000",
                "a/memory.current": "800000000",
                "a/memory.stat": "file 5\ninactive_file 150000000\nactive_file 50000000",
            },
        ),
        (
            "4:memory:/b",
            {
                "memory/memory.limit_in_bytes": "9223372036854771712",
                "memory/b/memory.limit_in_bytes": "900000000",
                "memory/b/memory.usage_in_bytes": "800000000",
                "memory/b/memory.stat": "inactive_file 7\ntotal_inactive_file 200000000",
            },
        ),
    ],
)
def test_a_cgroup_leaves_what_its_processes_do_not_use(cgroups, own, files, monkeypatch):
    cgroups(own, files)
    process = SimpleNamespace(memory_info=lambda: SimpleNamespace(rss=10**8))
    monkeypatch.setattr(machine, "_process", lambda _: process)
    monkeypatch.setattr(machine, "_cgroup_limits", machine._cgroup_limits.__wrapped__)
    assert machine.usable_bytes() == 4 * 10**8


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has this file")
def test_a_process_whose_name_is_cut_within_a_letter():
    name = Path("/proc/self/comm")
    before = name.read_bytes().strip()
    name.write_bytes("гиперболичность".encode()[:15])
    try:
        assert hyperbolicity([(0, 1), (1, 2), (2, 3), (3, 0)]).peak_memory_mb > 10
    finally:
        name.write_bytes(before)


def test_each_thread_of_a_run_limits_blas_for_itself(monkeypatch):
    limited, both = set(), threading.Barrier(2)

    @contextmanager
    def limit(_, **options):
        limited.add(threading.get_ident())
        yield
        limited.remove(threading.get_ident())

    def is_limited(_):
        both.wait()
        return threading.get_ident() in limited

    monkeypatch.setattr(ThreadpoolController, "limit", limit)
    monkeypatch.setattr(control, "_blas_limit", control._blas_limit.__wrapped__)
    with one_blas_thread(needed=True):
        assert Control(2).map(is_limited, range(2)) == [True, True]
    assert Control(2).map(is_limited, range(2)) == [False, False]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="it takes away what Linux has")
def test_the_library_needs_nothing_that_only_unix_has(tmp_path):
    code = """
import mmap, os, sys, psutil
del os.sched_getaffinity, mmap.MADV_DONTNEED, psutil.Process.rlimit
import numba, numpy, scipy.spatial.distance
sys.modules["fcntl"] = None
from hyperdom import hyperbolicity
from hyperdom._runtime import machine
machine._text = lambda path: ""
numpy.save("points.npy", [[0.0, 0], [3, 0], [3, 4], [0, 4]])
print(hyperbolicity("points.npy", metric="euclidean", checkpoint="c.npz", memory_limit=5).delta)
"""
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True)
    assert done.stdout.strip() == b"1.0", done.stderr
