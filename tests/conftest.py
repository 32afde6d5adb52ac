import shutil
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).resolve().parents[1]

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=50,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_graphs():
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the real graphs in ../shared/data are absent")
    return folder


@pytest.fixture
def project(tmp_path):
    """A copy of the workflow."""
    folder = tmp_path / "a project"
    for name in ("workflow", "profiles"):
        shutil.copytree(ROOT / name, folder / name)
    (folder / "data").mkdir()
    for name in ("Snakefile", "config.yaml", "data/published.csv"):
        shutil.copy(ROOT / name, folder / name)
    return folder


def pytest_make_parametrize_id(val, argname):
    """Archives hold the time, and all workers must give a test the same name."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture(autouse=True, scope="session")
def without_waiting_for_the_disk():
    """Some tests save thousands of checkpoints."""
    with mock.patch("os.fsync", lambda _: None):
        yield


def pytest_collection_modifyitems(items):
    """The longest files go first, so that no worker is left alone with one at the end."""
    longest = ("workflow", "checkpoint", "real_graphs", "jit", "install", "cells", "auto")

    def rank(item):
        name = item.path.stem.removeprefix("test_")
        return [*map(name.startswith, longest), True].index(True)

    items.sort(key=rank)
