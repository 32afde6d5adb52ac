import gc
import os
import shutil
from unittest import mock

import pytest
from hypothesis import HealthCheck, settings
from places import ROOT, SHARED

# The tests start hundreds of processes, and each would compile the package's source again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
# Idle threads of OpenBLAS would spin on the core that another test needs.
os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")
gc.set_threshold(50_000)  # Compiling makes millions of objects, of which few are garbage.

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
    folder = SHARED / "data"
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


@pytest.fixture
def saved(tmp_path):
    def save(content, name="data.txt"):
        data = content if isinstance(content, bytes) else content.encode()
        (tmp_path / name).write_bytes(data)
        return tmp_path / name

    return save


def pytest_make_parametrize_id(val, argname):
    """Archives hold the time, and all workers must give a test the same name."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture(autouse=True, scope="session")
def without_waiting_for_the_disk():
    """Some tests save thousands of checkpoints."""
    with mock.patch("os.fsync", lambda _: None):
        yield


def pytest_runtest_setup():
    """Otherwise each collection of garbage goes through all that numba has compiled so far."""
    gc.collect()
    gc.freeze()


def pytest_collection_modifyitems(items):
    """One worker starts on the smoke suite, which compiles the solvers, and one on the readers."""
    places = {"test_workflow.py": 0, "workflow": 1, "project": 2, "formats": 4, "experiments": 5}
    items.sort(key=lambda item: places.get(item.path.name, places.get(item.path.parent.name, 3)))
