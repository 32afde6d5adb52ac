"""The public functions. They import the solvers only when called, so that `--help` is quick."""

import signal
import warnings
from collections.abc import Sequence
from typing import Any

from hyperdom._options import AnyPath, ReadOptions, SolveOptions, pick
from hyperdom._results import Distribution, Result


def hyperbolicity(
    graph: Any,
    *,
    algorithm: str | None = None,
    largest_block: bool = False,
    dom_dist: int | None = None,
    ratio: float | None = None,
    radii: Sequence[int] | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    total_time_limit: float | None = None,
    memory_limit: float | None = None,
    additive_gap: float | None = None,
    approximation_factor: float | None = None,
    checkpoint: AnyPath | None = None,
    output: AnyPath | None = None,
    progress: bool | None = None,
    format: str | None = None,
    member: str | None = None,
    encoding: str | None = None,
    diagonals: str = "no-cut",
    delimiter: str | None = None,
    header: bool | None = None,
    columns: Sequence[str | int] | None = None,
    comments: str | None = None,
) -> Result:
    """The hyperbolicity δ of a graph, taken as undirected and unweighted.

    `graph` is a path, a networkx or igraph graph, a SciPy sparse adjacency matrix, or edges as an
    m × 2 or 2 × m array or as a list of pairs. The keywords are the options of `hyperdom solve`;
    limits are in seconds and GB.

    A limit or Ctrl-C ends the search early. `delta` is then None, and `lower` and `upper` bound δ.
    Bad input raises InputError.
    """
    options = locals().copy()
    from hyperdom._run.solve import solve

    reading, solving = pick(ReadOptions, options), pick(SolveOptions, options)
    outcome = solve(graph, reading, solving, [signal.SIGINT])
    if outcome.unsaved:
        warnings.warn(str(outcome.unsaved), stacklevel=2)
    return Result(**outcome.record)


def distribution(
    graph: Any,
    *,
    samples: int | None = None,
    seed: int = 0,
    largest_block: bool = False,
    threads: int | None = None,
    plot: AnyPath | None = None,
    **reading: Any,
) -> Distribution:
    """How δ is spread over the quadruples of a graph's largest component.

    All are counted up to 300 vertices. Beyond that, or if `samples` is given, they are sampled.
    `plot` names a PNG, PDF or SVG file. `graph` and the keywords for reading it are those of
    `hyperbolicity`.
    """
    from hyperdom._distribution.counting import measure_distribution

    options = ReadOptions(**reading)
    return measure_distribution(graph, options, samples, seed, largest_block, threads, plot)
