"""Run a tool in the project's own environment, which is set up on first use.

python3 run.py snakemake --cores 2
python3 run.py pytest
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
TOOLS = ENVIRONMENT / "bin"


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
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("run.py: hyperdom needs Python 3.11 or newer")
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
