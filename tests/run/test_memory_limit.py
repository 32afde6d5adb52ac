"""The peak of a whole process on each route, against its limit."""

import json
import subprocess
import sys

import numpy as np
import pytest

pytestmark = pytest.mark.slow


def points(rows, columns, dtype=np.float64):
    return lambda rng: (rng.random((rows, columns)) / columns**0.5 + 1e-3).astype(dtype)


def grid(side):
    def edges(rng):
        ids = np.arange(side**2).reshape(side, side)
        ends = [(ids[:, :-1], ids[:, 1:]), (ids[:-1], ids[1:])]
        pairs = np.vstack([np.column_stack([a.ravel(), b.ravel()]) for a, b in ends])
        return pairs, rng.integers(1, 100, len(pairs))

    return edges


ROUTES = {
    "the plane": (points(1_000_000, 2), "--metric euclidean"),
    "fewer in the plane": (points(60_000, 2), "--metric euclidean"),
    "the ball": (points(30_000, 300), "--metric poincare --curvature 0.5"),
    "directions": (points(20_000, 300, np.float32), "--metric cosine"),
    "SciPy's": (points(30_000, 300, np.float32), "--metric cityblock"),
    "standardised": (points(30_000, 300), "--metric seuclidean"),
    "batches": (points(30_000, 300), "--metric euclidean --batch-size 20000"),
    "through a point": (points(60_000, 20), "--metric euclidean --through 0"),
    "through a vertex": (grid(400), "--through 0"),
    "through, with lengths": (grid(300), "--through 0 --weight weight"),
    "lengths": (grid(500), "--weight weight"),
    "lengths, by triples": (grid(250), "--weight weight --algorithm triples"),
    "a graph": (grid(700), ""),
}


def solve(file, options, *limits):
    command = [sys.executable, "-m", "hyperdom", "solve", file, "--json", "--threads", "2"]
    done = subprocess.run([*command, *options.split(), *map(str, limits)], capture_output=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout), b"compiling" in done.stderr


def saved(data, folder):
    if isinstance(data, np.ndarray):
        np.save(file := folder / "points.npy", data)
        return file
    edges, lengths = data
    arrays = {"ids": np.arange(edges.max() + 1), "edges": edges.astype(np.uint32)}
    np.savez(file := folder / "graph.npz", format_version=3, lengths=lengths * 1.0, **arrays)
    return file


@pytest.mark.parametrize(("make", "options"), ROUTES.values(), ids=ROUTES)
def test_the_peak_is_within_a_tenth_of_the_limit(make, options, tmp_path):
    file = saved(make(np.random.default_rng(0)), tmp_path)
    for megabytes in (280, 400):
        has_compiled = True
        while has_compiled:  # No limit holds for the compiler.
            limits = "--memory-limit", megabytes / 1000, "--time-limit", 1.5
            record, has_compiled = solve(file, options, *limits)
        assert record["peak_memory_mb"] <= 1.1 * megabytes, record["phase_seconds"]
