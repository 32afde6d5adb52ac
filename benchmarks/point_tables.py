"""The tables of points, distance matrices and weighted graphs."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from inputs import Inputs
from scipy.spatial.distance import pdist, squareform
from timing import Record, Row, gigabytes, kept, longest_phases, time_text, timed

import hyperdom
from hyperdom._formats.read import as_numbers
from hyperdom._options import ReadOptions
from hyperdom._runtime.jit import Array
from hyperdom._solvers.registry import Algorithm

TIME_CAP = 60
FEW = 800  # points, for the methods that try nearly all quadruples
PRODUCT_ROWS = 4096
LATENTS = "cifar100_X_test_0.npy"

# Each has a name to show, its file's, its options, and δ if that is known from elsewhere.
POINTS = [
    ("UniFrac of microbiomes", "weighted_unifrac_dm.txt", "precomputed", 0.238309121),
    ("gensim's Poincaré vectors", "poincare_vectors.bin", "poincare", 0.6917843017),
    ("gensim's fastText vectors", "pang_lee_polarity_fasttext.vec", "cosine", 0.5003489221),
    ("CIFAR-100 latents", LATENTS, "euclidean", 0.274580536),
]
WEIGHTED = [
    ("Chicago's roads", "ChicagoRegional_net.tntp.gz", "length", 31.525),
    ("A part of t.NY", "part-USA-road-t.NY.gr.gz", "weight", None),
    ("The bunny, by its edges' lengths", "bunny_mitsuba_binary.ply", "length", None),
    ("t.NY", "USA-road-t.NY.gr.gz", "weight", None),
    ("t.FLA, with random lengths from 1 to 100", "lengths-FLA.gr.xz", "weight", None),
]
MADE_UP = [
    ("Uniform in a square", "uniform", 2, "euclidean"),
    ("Uniform on a sphere", "gaussian", 3, "angular"),
    ("Uniform in a hyperbolic disc of radius 6", "disc", 2, "poincare"),
]
# Each model's tensor, and its memory limits in GB.
MODELS: dict[str, tuple[str, list[int | None]]] = {
    "all-MiniLM-L6-v2": ("word_embeddings.weight", [None]),
    "gpt2": ("wte.weight", [None, 2]),
    "bert-base-multilingual-cased": ("word_embeddings.weight", [8]),
    "xlm-roberta-base": ("word_embeddings.weight", [16]),
}


def points(inputs: Inputs) -> Iterator[Row]:
    made = [(title, inputs.points(shape, 10_000, d), m, None) for title, shape, d, m in MADE_UP]
    found = [(title, inputs.file(name), metric, known) for title, name, metric, known in POINTS]
    for title, file, metric, known in [*found, *made]:
        run = timed(inputs, file, "--metric", metric, "--time-limit", TIME_CAP, known=known)
        yield {"Input": title, "Metric": f"`{metric}`"} | _result(run)


def weighted(inputs: Inputs) -> Iterator[Row]:
    for title, name, weight, known in WEIGHTED:
        run = timed(inputs, inputs.file(name), "--weight", weight, known=known)
        yield {"Input": title} | _result(run, "Vertices")


def vocabularies(inputs: Inputs) -> Iterator[Row]:
    for name, (tensor, limits) in MODELS.items():
        file = inputs.file(f"{name}.safetensors")
        product = kept(inputs, partial(_time_product, file, tensor), file, "product")
        for limit in limits:
            run = _of_model(inputs, name, limit)
            title = name + f", within {limit} GB" * bool(limit)
            row = {"Model": title} | _result(run, "Tokens")
            yield row | {"Product": time_text(product), "Longest phases": longest_phases(run)}


def other_methods(inputs: Inputs) -> Iterator[Row]:
    from hypdelta.delta import hypdelta

    def ours(algorithm: Algorithm, d: Array) -> float:
        return hyperdom.hyperbolicity(d, metric="precomputed", algorithm=algorithm).lower

    def theirs(strategy: str, d: Array) -> float:
        return hypdelta(d, "cpu", strategy) * d.max() / 2  # It gives 2δ / diameter.

    methods: dict[str, Callable[[Array], float]] = {
        "`auto`": partial(ours, "auto"),
        "`brute`": partial(ours, "brute"),
        "The product at one base point": _from_base_point,
        "`hypdelta`, `CCL`": partial(theirs, "CCL"),
        "`hypdelta`, `condensed`": partial(theirs, "condensed"),
    }
    d = squareform(pdist(np.load(inputs.file(LATENTS))[:FEW]))
    for name, method in methods.items():
        method(d[:100, :100].copy())  # compiles
        start, delta = time.perf_counter(), method(d)
        yield {"Method": name, "Its δ": f"{delta:.6g}", "Time": time_text(_since(start))}


def _result(run: Record, counted: str = "Points") -> Row:
    delta = "{delta:,.7g}" if run["exact"] else "[{lower:.6g}, {upper:.6g}]"
    size = {counted: f"{run['nodes']:,}", "δ": delta.format(**run)}
    return size | {"Time": time_text(run), "GB": gigabytes(run)}


def _of_model(inputs: Inputs, name: str, limit: int | None) -> Record:
    options = ["--metric", "euclidean", "--member", MODELS[name][0]]
    memory = ["--memory-limit", limit] if limit else []
    return timed(inputs, inputs.file(f"{name}.safetensors"), *options, *memory)


def _tensor(file: Path, name: str) -> Array:
    return as_numbers(file, ReadOptions(member=name), matrix=False).values


def _time_product(file: Path, tensor: str) -> Record:
    """A plain float32 product of all points with all, from the time of some rows."""
    values = _tensor(file, tensor)
    rows, block = values[:PRODUCT_ROWS], np.ones((PRODUCT_ROWS, PRODUCT_ROWS), np.float32)
    start = time.perf_counter()
    for first in range(0, len(values), PRODUCT_ROWS):
        columns = values[first : first + PRODUCT_ROWS]
        np.matmul(columns, rows.T, out=block[: len(columns)])
    return _since(start, len(values) / PRODUCT_ROWS)


def _since(start: float, factor: float = 1) -> Record:
    return {"exact": True, "process_seconds": (time.perf_counter() - start) * factor}


def _from_base_point(d: Array) -> float:
    products = (d[0] + d[0, :, None] - d) / 2
    return max((np.minimum(row[:, None], products).max(axis=0) - row).max() for row in products)
