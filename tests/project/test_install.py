"""hyperdom outside its checkout. The dependencies are this environment's, so no index is asked."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from places import ROOT

pytestmark = pytest.mark.slow

PIP = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
OFFLINE = ["--no-index", "--no-deps", "--no-build-isolation"]


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


@pytest.fixture
def source(tmp_path):
    folder = tmp_path / "source"
    shutil.copytree(ROOT / "hyperdom", folder / "hyperdom", ignore=shutil.ignore_patterns("__py*"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder)
    return folder


def solve_with(site, home):
    environment = {"PYTHONPATH": str(site), "HOME": str(home), "PATH": os.defpath}
    options = {"env": environment, "cwd": site.parent}
    where = run(sys.executable, "-c", "import hyperdom; print(hyperdom.__file__)", **options)
    assert Path(where.stdout.strip()).is_relative_to(site)
    done = run(
        site / "bin/hyperdom", "solve", "-", "--json", input="a b\nb c\nc d\nd a\n", **options
    )
    assert json.loads(done.stdout)["delta"] == 1
    return done.stderr


def test_a_wheel_in_a_folder_that_cannot_be_written(tmp_path, source):
    run(*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, source)
    site = tmp_path / "site"
    run(*PIP, "install", *OFFLINE, "--no-compile", "--target", site, *tmp_path.glob("*.whl"))
    assert (site / "hyperdom/py.typed").exists()
    # A file in the place of each cache folder stops even root, which permissions would not.
    for package in list(site.glob("hyperdom/**/__init__.py")):
        package.with_name("__pycache__").touch()
    assert "compiling" in solve_with(site, tmp_path / "home")
    assert solve_with(site, tmp_path / "home") == ""
    assert "compiling" in solve_with(site, "/dev/null")


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_a_git_url(tmp_path, source):
    git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@localhost"]
    for arguments in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "test"]):
        run(*git, *arguments)
    run(*PIP, "install", *OFFLINE, "--target", tmp_path / "site", f"git+{source.as_uri()}")
    solve_with(tmp_path / "site", tmp_path / "home")


def test_help_imports_nothing_heavy():
    code = "import sys, hyperdom._cli; print(*sys.modules)"
    modules = run(sys.executable, "-c", code).stdout.split()
    assert not {"numpy", "numba", "scipy", "networkx"}.intersection(modules)


@pytest.mark.parametrize(
    ("change", "way_out"),
    [
        ("sys.version_info = (3, 14, 0)", "python3.13 run.py"),
        ("sys.version_info = (3, 10, 9)", "python3.13 run.py"),
        ("sys.platform = 'win32'", "inside WSL"),
        ("sys.platform, platform.machine = 'darwin', lambda: 'x86_64'", "a Linux container"),
    ],
)
def test_run_py_refuses_at_once_what_has_no_wheels(change, way_out, tmp_path):
    script = shutil.copy(ROOT / "run.py", tmp_path)
    code = (
        f"import platform, runpy, sys; main = runpy.run_path({script!r})['main']; {change}; main()"
    )
    done = subprocess.run([sys.executable, "-c", code, "pytest"], capture_output=True, text=True)
    assert done.returncode == 1 and way_out in done.stderr and done.stderr.count("\n") == 1
    assert not (tmp_path / ".venv").exists()
