"""The table of every command and option that changes the work."""

import subprocess
import sys
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from inputs import Inputs
from timing import RETRIED_BELOW, Record, Row, kept, time_text

from hyperdom._cli.parser import new_parser
from hyperdom._metric.read import as_space
from hyperdom._options import ReadOptions, pick

CAP = "600"
EUCLIDEAN = "--metric euclidean"
# Each has a name to show, its file's, and its options for reading.
INPUTS = [
    ("Rome's roads", "rome99.gr", ""),
    ("t.FLA", "FLA.gr.xz", ""),
    ("Citations (HepPh)", "cit-HepPh.txt.gz", ""),
    ("Gowalla", "gowalla.txt.gz", ""),
    ("The bunny", "bunny_mitsuba_binary.ply", ""),
    ("buddha", "buddha.txt.xz", ""),
    ("fastText", "pang_lee_polarity_fasttext.vec", EUCLIDEAN),
    (
        "all-MiniLM-L6-v2",
        "all-MiniLM-L6-v2.safetensors",
        f"{EUCLIDEAN} --member word_embeddings.weight",
    ),
]
SHARD = "solve --shard 1/8 --output part.json"
COMMANDS = {
    "`solve`": "solve",
    "`--checkpoint`": "solve --checkpoint run.npz",
    "`--through`": "solve --through {first}",
    "`--batches 10`": "solve --batches 10",
    "Shard 1 of 8": SHARD,
    "`distribution`": "distribution",
    "`--per-vertex`": "distribution --per-vertex",
    "`info`": "info",
}


def options(inputs: Inputs) -> Iterator[Row]:
    def seconds(name: str, command: str) -> str:
        file = inputs.file(name)
        return time_text(kept(inputs, partial(_run, file, command.split()), file, command))

    for title, name, reading in INPUTS:
        row, first = {"Input": title}, _first_id(inputs.file(name), reading.split())
        for column, command in COMMANDS.items():
            row[column] = seconds(name, f"{command.format(first=first)} {reading}")
        other = reading.replace("euclidean", "cityblock") or "--weight 3"
        name = name if reading else f"short-{name}"
        yield row | {"Lengths, or other metric": seconds(name, f"solve {other} --time-limit {CAP}")}
    wave = partial(seconds, "wave.graph.bz2")
    yield {"Input": "wave, a solid mesh", "`solve`": wave("solve"), "Shard 1 of 8": wave(SHARD)}


def _first_id(file: Path, reading: list[str]) -> object:
    options = pick(ReadOptions, vars(new_parser().parse_args(["info", str(file), *reading])))
    return as_space(file, options).ids[0]


def _run(file: Path, words: list[str]) -> Record:
    """A short run that had to compile starts again."""
    command = [sys.executable, "-m", "hyperdom", words[0], str(file), *words[1:]]
    while True:
        with TemporaryDirectory() as folder:
            start = time.perf_counter()
            run = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
            seconds = time.perf_counter() - start
        if "compiling" not in run.stderr or seconds > RETRIED_BELOW:
            return {
                "exact": "time limit" not in run.stdout,
                "process_seconds": seconds,
                "output": run.stdout,
            }
