"""Run a tool in the project's own environment, which is set up on first use.

python3 run.py snakemake --cores 2
python3 run.py pytest
"""

from __future__ import annotations

import hashlib
import os
import platform
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
TOOLS = ENVIRONMENT / "bin"


def why_unsupported(python: tuple[int, int], system: str, machine: str) -> str | None:
    """The pinned packages have wheels only for these, and building them would fail much later."""
    if system == "win32":
        return (
            "the workflow needs a Unix shell, so on Windows use run.py inside WSL. The library and "
            "the hyperdom command need none: install them with `py -m pip install .`"
        )
    if (system, machine) not in [("linux", "x86_64"), ("linux", "aarch64"), ("darwin", "arm64")]:
        native = "an arm64 Python if this Mac has Apple silicon, or " * (system == "darwin")
        return f"numba has no wheels for {system} on {machine}; use {native}a Linux container"
    if not (3, 11) <= python <= (3, 13):
        return (
            f"the tested packages have wheels for Python 3.11 to 3.13, and this is "
            f"{python[0]}.{python[1]}; use one of those, as in `python3.13 run.py ...` or "
            "`uv run --no-project --python 3.13 run.py ...`"
        )
    return None


def set_up() -> None:
    pins = ROOT / "requirements.txt"
    wanted = hashlib.sha256(
        pins.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)
    ).hexdigest()
    stamp = ENVIRONMENT / "installed"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing the tested packages into {ENVIRONMENT} ...", file=sys.stderr)
    venv.create(ENVIRONMENT, with_pip=True, symlinks=True)
    install = [str(TOOLS / "python"), "-m", "pip", "install", "--quiet"]
    if subprocess.run([*install, "-r", str(pins), "-e", str(ROOT)], stdout=sys.stderr).returncode:
        sys.exit("run.py: pip could not install the packages; its message is above")
    stamp.write_text(wanted)


def main() -> None:
    if refusal := why_unsupported(sys.version_info[:2], sys.platform, platform.machine()):
        sys.exit(f"run.py: {refusal}")
    if len(sys.argv) < 2 or sys.argv[1].startswith("-"):
        sys.exit(__doc__)
    set_up()
    tool = TOOLS / sys.argv[1]
    if not tool.is_file():
        sys.exit(f"run.py: there is no {sys.argv[1]} in {TOOLS}")
    os.environ["PATH"] = f"{TOOLS}{os.pathsep}{os.environ.get('PATH', '')}"
    os.execv(tool, [str(tool), *sys.argv[2:]])


if __name__ == "__main__":
    main()
