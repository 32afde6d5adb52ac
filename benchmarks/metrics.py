"""δ of points, matrices and weighted graphs, and what other methods take and give.

python3 run.py python benchmarks/metrics.py FOLDER [THREADS]

FOLDER holds metric.tsv, which lists real files with their options and δ. The last table has the
`hypdelta` package too, if that is installed.
"""

import csv
import importlib.util
import math
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy.spatial.distance import pdist, squareform
from timing import timed

import hyperdom
from hyperdom._runtime.jit import Array
from hyperdom._solvers.registry import Algorithm

TIME_CAP = 120
FEW = 800  # points, for the methods that try nearly all quadruples


def made_up() -> dict[str, tuple[Array, str]]:
    random = np.random.default_rng(0)
    sphere, angle = random.normal(size=(10_000, 3)), random.uniform(0, 2 * math.pi, 10_000)
    radius = np.arccosh(random.uniform(1, math.cosh(6), 10_000))  # uniform by area
    disc = np.tanh(radius / 2)[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    return {
        "gaussian": (random.standard_normal((30_000, 768), np.float32), "euclidean"),
        "square": (random.random((10_000, 2)), "euclidean"),
        "sphere": (sphere, "angular"),
        "disc": (disc, "poincare"),
    }


def from_base_point(d: Array) -> float:
    products = (d[0] + d[0, :, None] - d) / 2
    return max((np.minimum(row[:, None], products).max(axis=0) - row).max() for row in products)


def beside_others(points: Array, threads: int) -> None:
    def ours(algorithm: Algorithm) -> Callable[[Array], float]:
        return lambda d: (
            hyperdom.hyperbolicity(
                d, metric="precomputed", algorithm=algorithm, threads=threads
            ).lower
        )

    methods = {"auto": ours("auto"), "brute": ours("brute"), "base point": from_base_point}
    if importlib.util.find_spec("hypdelta"):
        from hypdelta.delta import hypdelta

        for strategy in ("CCL", "condensed"):  # it gives 2δ / diameter
            methods[f"hypdelta, {strategy}"] = lambda d, s=strategy: (
                hypdelta(d, "cpu", s) * d.max() / 2
            )  # type: ignore[misc]
    d = squareform(pdist(points))
    for name, method in methods.items():
        method(d[:100, :100].copy())  # compiles
        start = time.perf_counter()
        print(f"  {name}: δ = {method(d):.6g} in {time.perf_counter() - start:.2f} s", flush=True)


def main(folder: Path, threads: int, scratch: Path) -> None:
    options = ("--threads", threads, "--time-limit", TIME_CAP)
    with (folder / "metric.tsv").open() as table:
        for case in csv.DictReader(table, delimiter="\t"):
            timed(folder / case["file"], float(case["delta"]), *case["options"].split(), *options)
    for name, (points, metric) in made_up().items():
        np.save(file := scratch / f"{name}.npy", points)
        timed(file, None, "--metric", metric, *options)
    print(f"The first {FEW} of the CIFAR-100 latents:")
    beside_others(np.load(folder / "metric/cifar100_X_test_0.npy")[:FEW], threads)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(sys.argv[1]), int([*sys.argv, "2"][2]), Path(temporary))
