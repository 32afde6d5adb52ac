"""The table of what certificates cost to write and to check."""

import json
import subprocess
import sys
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from inputs import Inputs
from timing import Record, Row, kept, solve, time_text

# Each has a name to show, its file's, and its options for reading.
PROVED = [
    ("t.FLA", "FLA.gr.xz", ""),
    ("froz", "TheFrozenSea.map", "--diagonals paper"),
    ("buddha", "buddha.txt.xz", ""),
    ("z-alue7065", "alue7065.stp", ""),
    ("grid300-10", "grid300-10.txt.xz", ""),
    ("A tenth of NE", "tenth-NE.gr.xz", ""),
    ("t.NY, with its travel times", "USA-road-t.NY.gr.gz", "--weight weight"),
    ("The bunny", "bunny_mitsuba_binary.ply", ""),
    ("Enron's mail", "Email-Enron.txt", ""),
    ("Citations (HepPh)", "cit-HepPh.txt.gz", ""),
    ("Gnutella", "gnutella31-d.txt", ""),
    ("CIFAR-100 latents", "cifar100_X_test_0.npy", "--metric euclidean"),
]


def certificates(inputs: Inputs) -> Iterator[Row]:
    for title, name, options in PROVED:
        file = inputs.file(name)
        run = kept(inputs, partial(_proved, file, options.split()), file, "certificate")
        yield {
            "Input": title,
            "Size": f"{run['nodes']:,}",
            "δ": f"{run['delta']:,.7g}",
            "Solve": time_text(run, "plain_seconds"),
            "With a certificate": time_text(run),
            "Its MB": f"{run['megabytes']:.2f}",
            "Check": time_text(run, "check_seconds"),
        }


def _proved(file: Path, options: list[str]) -> Record:
    """It exits if the check fails."""
    with TemporaryDirectory() as folder:
        record, proof = Path(folder, "run.json"), Path(folder, "proof.npz")
        plain = solve(file, *options)
        record.write_text(json.dumps(run := solve(file, *options, "--certificate", proof)))
        command = [sys.executable, "-m", "hyperdom", "verify", str(file), str(record), *options]
        start = time.perf_counter()
        subprocess.run([*command, "--certificate", str(proof), "--threads", "2"], check=True)
        return run | {
            "check_seconds": time.perf_counter() - start,
            "plain_seconds": plain["process_seconds"],
            "megabytes": proof.stat().st_size / 1e6,
        }
