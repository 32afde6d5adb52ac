"""The limits that containers set."""

import os

import pytest

from hyperdom._runtime import machine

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
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    return set_up


@pytest.mark.parametrize(("own", "files", "cores"), QUOTAS.values(), ids=QUOTAS)
def test_the_threads_obey_a_quota(cgroups, own, files, cores):
    cgroups(own, files)
    assert machine.usable_cores() == cores


def test_memory_limits_of_both_versions(cgroups):
    files = {"a/memory.max": "500", "memory.max": "max", "memory/b/memory.limit_in_bytes": "700"}
    cgroups("4:memory:/b\n0::/a", files)
    assert machine._cgroup_limits.__wrapped__() == [500, 700]
