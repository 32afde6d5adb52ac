"""Where the tests' files are."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CASES, STORED = ROOT / "tests" / "cases", ROOT / "tests" / "stored"
SHARED = ROOT.parent / "shared"
