"""Real distances at full size: weighted roads and a mesh, and the vocabularies of language models.

python3 run.py python benchmarks/full_size.py FOLDER MODELS [NAME ...]

FOLDER holds the graphs. MODELS holds each model's `model.safetensors` from Hugging Face, renamed to
NAME.safetensors as below.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from timing import timed

from hyperdom._distances.bfs import distances_from
from hyperdom._formats.numbers import as_numbers
from hyperdom._formats.read import read_graph
from hyperdom._options import ReadOptions

# Each model's tensor, and any limits in GB.
MODELS: dict[str, tuple[str, list[int | None]]] = {
    "all-MiniLM-L6-v2": ("word_embeddings.weight", [None]),
    "gpt2": ("wte.weight", [None, 2]),
    "bert-base-multilingual-cased": ("word_embeddings.weight", [8]),
    "xlm-roberta-base": ("word_embeddings.weight", [16]),
}
PRODUCT_ROWS = 4096


def product_seconds(file: Path, tensor: str) -> float:
    """A plain float32 product of all points with all, from the time of some rows."""
    points = as_numbers(file, ReadOptions(member=tensor), matrix=False).values
    rows, block = points[:PRODUCT_ROWS], np.zeros((PRODUCT_ROWS, PRODUCT_ROWS), np.float32)
    start = time.perf_counter()
    for first in range(0, len(points), PRODUCT_ROWS):
        columns = points[first : first + PRODUCT_ROWS]
        np.matmul(columns, rows.T, out=block[: len(columns)])
    return (time.perf_counter() - start) * len(points) / PRODUCT_ROWS


def of_model(folder: Path, name: str) -> None:
    file, (tensor, limits) = folder / f"{name}.safetensors", MODELS[name]
    for limit in limits:
        memory = ["--memory-limit", limit] if limit else []
        timed(file, None, "--metric", "euclidean", "--member", tensor, *memory)
    print(f"  one float32 product: {product_seconds(file, tensor):.1f} s", flush=True)


def of_edges(file: Path, edges: np.ndarray, lengths: np.ndarray) -> None:
    np.savetxt(file, np.column_stack([edges, lengths]), ["%d", "%d", "%.17g"])
    timed(file, None, "--weight", "weight")


def part_of_roads(file: Path, scratch: Path) -> None:
    """The 25,000 vertices that are fewest edges from the middle one."""
    roads = read_graph(file, ReadOptions(weight="weight"))
    graph, near = roads.graph, np.zeros(roads.graph.nodes, bool)
    near[distances_from(graph, graph.nodes // 2).argsort(kind="stable")[:25_000]] = True
    arcs = np.column_stack([np.arange(graph.nodes).repeat(graph.degrees()), graph.neighbours])
    kept = near[arcs].all(axis=1)
    assert roads.lengths is not None
    of_edges(scratch / "part.txt", arcs[kept], roads.lengths[kept])


def with_random_lengths(file: Path, scratch: Path) -> None:
    edges = read_graph(file).graph.edge_array()
    for seed in range(3):
        lengths = np.random.default_rng(seed).uniform(1, 100, len(edges))
        of_edges(scratch / f"random-{seed}.txt", edges, lengths)


def main(folder: Path, models: Path, names: list[str], scratch: Path) -> None:
    def found(name: str) -> Path:
        return next(folder.rglob(name))

    cases: dict[str, Callable[[], object]] = {
        "part": lambda: part_of_roads(found("USA-road-t.NY.gr.gz"), scratch),
        "bunny": lambda: timed(found("bunny_mitsuba_binary.ply"), None, "--weight", "length"),
        "NY": lambda: timed(found("USA-road-t.NY.gr.gz"), None, "--weight", "weight"),
        "FLA": lambda: with_random_lengths(found("FLA.gr.xz"), scratch),
        **{name: partial(of_model, models, name) for name in MODELS},
    }
    for name in names or cases:
        cases[name]()


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3:], Path(temporary))
