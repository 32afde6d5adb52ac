"""Counting or sampling the quadruples by their δ."""

from pathlib import Path
from typing import Any

import numpy as np

from hyperdom._distances.bfs import distances_from
from hyperdom._distances.matrix import distance_matrix
from hyperdom._distances.nearby_order import nearby_order
from hyperdom._distances.waves import SOURCES
from hyperdom._distribution.plot import expect_plottable, plot_distribution
from hyperdom._errors import InputError
from hyperdom._formats.objects import as_graph
from hyperdom._graph import blocks
from hyperdom._graph.csr import Graph
from hyperdom._options import AnyPath, ReadOptions, expect_number, expect_path
from hyperdom._results import Distribution
from hyperdom._runtime.control import Control, OutOfMemory
from hyperdom._runtime.jit import Array, kernel
from hyperdom._runtime.machine import usable_cores
from hyperdom._runtime.notices import announcing_compilation
from hyperdom._solvers.brute.solver import twice_delta_of

EXACT_UP_TO = 300  # vertices
DEFAULT_SAMPLES = 1_000_000

# Searching from every sampled vertex would take hours on a large graph. So the samples come from a
# pool of random vertices, as many as some seconds allow, within these limits.
_POOL_LIMITS = (512, 8192)
_POOL_WORK = 2_000_000_000
_SAMPLES_AT_ONCE = 2**18


def measure_distribution(
    graph: Any,
    reading: ReadOptions,
    samples: int | None,
    seed: int,
    largest_block: bool,
    threads: int | None,
    plot: AnyPath | None,
) -> Distribution:
    expect_number("samples", samples, 1, whole=True)
    expect_number("seed", seed, 0, whole=True)
    expect_number("threads", threads, 1, whole=True)
    expect_path("plot", plot)
    if plot:
        expect_plottable(Path(plot))
    labelled, control = as_graph(graph, reading), Control(int(threads or usable_cores()))
    with announcing_compilation():
        if largest_block:
            labelled = blocks.largest_block(labelled)
        parts, notes = blocks.components(labelled.graph), list(labelled.notes)
        largest = parts.sizes.argmax()
        vertices = parts.vertices[parts.starts[largest] :][: parts.sizes[largest]]
        if len(vertices) < 4:
            raise InputError("there is no quadruple: no component has four vertices")
        if len(parts.sizes) > 1:
            notes.append(f"The graph has {len(parts.sizes):,} components; this is the largest.")
        exact = samples is None and len(vertices) <= EXACT_UP_TO
        try:
            pool, counts = _count(
                labelled.graph.induced(np.sort(vertices)),
                0 if exact else samples or DEFAULT_SAMPLES,
                np.random.default_rng(seed),
                control,
            )
        except OutOfMemory:
            raise InputError("there is too little free memory for the distances") from None
    if not exact:
        notes.append("The largest δ in a sample is only a lower bound on the graph's.")
    result = Distribution(
        counts={int(value) / 2: int(counts[value]) for value in np.flatnonzero(counts)},
        exact=exact,
        nodes=len(vertices),
        pool=pool,
        seed=None if exact else int(seed),
        notes=notes,
    )
    if plot:
        plot_distribution(result, Path(plot))
    return result


def _count(
    graph: Graph, samples: int, random: np.random.Generator, control: Control
) -> tuple[int, Array]:
    """The pool's size, and the quadruples by 2δ: all of them if there are no samples."""
    affordable = np.clip(_POOL_WORK // (graph.nodes + graph.edges), *_POOL_LIMITS)
    size = min(graph.nodes, int(affordable))
    pool = random.choice(graph.nodes, size, replace=False)
    by_nearness = nearby_order(graph, pool, SOURCES, control)
    distance = distance_matrix(graph, pool[by_nearness], np.int32, control)
    distance = distance[: size**2].reshape(size, size)
    counts = np.zeros(2 * distances_from(graph, 0).max() + 1, np.int64)  # 2δ ≤ diameter
    if not samples:
        for first in range(size):
            _count_all_from(distance, first, counts)
    row_of = np.argsort(by_nearness)
    while samples:
        drawn = np.sort(random.integers(size, size=(_SAMPLES_AT_ONCE, 4)))
        distinct = drawn[np.diff(drawn).all(axis=1)][:samples]
        _count_listed(distance, row_of[distinct], counts)
        samples -= len(distinct)
    return size, counts


@kernel
def _count_all_from(distance: Array, a: int, counts: Array) -> None:
    for b in range(a + 1, len(distance)):
        for c in range(b + 1, len(distance)):
            for d in range(c + 1, len(distance)):
                counts[twice_delta_of(distance, a, b, c, d)] += 1


@kernel
def _count_listed(distance: Array, quadruples: Array, counts: Array) -> None:
    for row in quadruples:
        counts[twice_delta_of(distance, row[0], row[1], row[2], row[3])] += 1
