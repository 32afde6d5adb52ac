"""How δ is spread over the quadruples of one input, and over its vertices."""

import math
from bisect import bisect_left
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np

from hyperdom._errors import InputError, option
from hyperdom._metric.read import as_space
from hyperdom._metric.space import Space
from hyperdom._metric.stored import Stored
from hyperdom._options import ReadOptions, SpreadOptions
from hyperdom._results import Distribution
from hyperdom._runtime.compile_clock import announcing_compilation
from hyperdom._runtime.control import Control, OutOfMemory, one_blas_thread
from hyperdom._runtime.jit import Array
from hyperdom._runtime.machine import usable_cores
from hyperdom._statistics.chart import expect_plottable, plot_distribution
from hyperdom._statistics.counting import Tally, count_all, count_whole
from hyperdom._statistics.sampling import SAMPLES, Sampler
from hyperdom._wording import number_text

EXACT_UP_TO, ALL_UP_TO = 300, 5000  # vertices: by default, and on request
_MOST_BINS = 25
_QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99)


def measure_distribution(graph: Any, reading: ReadOptions, options: SpreadOptions) -> Distribution:
    if options.plot:
        expect_plottable(Path(options.plot))
    control = Control(int(options.threads or usable_cores()))
    with one_blas_thread(reading.is_real), announcing_compilation:
        space = as_space(graph, reading)
        try:
            space = space.largest_block() if options.largest_block else space
            result = distribution_of(space.connected()[0], reading, options, control)
        except OutOfMemory:
            raise InputError("there is too little free memory for the distances") from None
    if options.plot:
        plot_distribution(result, Path(options.plot))
    return result


def distribution_of(
    space: Space, reading: ReadOptions, options: SpreadOptions, control: Control
) -> Distribution:
    """The space is connected."""
    nodes, notes = len(space.ids), [*space.notes]
    is_real, samples = reading.is_real, options.samples
    if nodes < 4:
        noun = "points" if reading.metric else "vertices in one component"
        raise InputError(f"there is no quadruple: this has under four {noun}")
    if samples == "all" and nodes > ALL_UP_TO:
        cause = f"{option('samples', 'all')} takes up to {ALL_UP_TO:,} {space.noun}"
        raise InputError(f"{cause}, and here are {nodes:,}")
    exact = samples == "all" or (samples is None and nodes <= EXACT_UP_TO)
    control.threads = 1 if callable(reading.metric) else control.threads
    distances, error, pool, frame = space.bulk(control), 0.0, nodes, None
    if exact or nodes <= distances.matrix_up_to:
        matrix = distances.matrix(np.arange(nodes), control)
    if exact and not (is_real or options.per_vertex):
        tally = count_whole(matrix, control)
    elif exact:
        tally, sums = count_all(matrix, is_real, options.per_vertex, control)
        if options.per_vertex:
            mean_distance = matrix.sum() / nodes / (nodes - 1)
            frame = _frame(space, sums / math.comb(nodes - 1, 3), 0 * sums, mean_distance)
    else:
        distances = Stored(matrix) if nodes <= distances.matrix_up_to else distances
        sampler = Sampler(distances, int(samples or SAMPLES), int(options.seed or 0), control)
        error, pool = sampler.count(tally := Tally(is_real)) / 2, int(sampler.in_pools.sum())
        if options.per_vertex:
            frame = _frame(space, *sampler.vertex_scores())
        whose = "that of all the points" if reading.metric else "the graph's"
        notes.append(f"The largest δ in a sample is only a lower bound on {whose}.")
    return Distribution(
        **_summed_up(tally),
        standard_error=error if error < math.inf else None,
        per_vertex=frame,
        metric=reading.metric_name,
        exact=exact,
        nodes=nodes,
        pool=pool,
        seed=None if exact else int(options.seed or 0),
        notes=notes,
    )


def _summed_up(tally: Tally) -> dict[str, Any]:
    counts, fine, width = tally.counts.tolist(), tally.width / 2, None
    below = [0, *accumulate(counts)]
    ranks = {share: bisect_left(below, share * below[-1]) - 1 for share in _QUANTILES}
    quantiles = {share: rank * fine for share, rank in ranks.items()}
    by_delta = {at / 2: count for at, count in enumerate(counts) if count}
    if tally.power is not None:
        steps = (digit * 10**power for power in range(5) for digit in (1, 2, 5))
        step = next(step for step in steps if step * _MOST_BINS >= len(counts) - 2)
        width = float(number_text(step * fine)) if len(counts) > 2 else 1.0
        bins = np.add.reduceat(tally.counts, np.arange(0, len(counts), step)).tolist()
        by_delta = {float(number_text(at * width)): count for at, count in enumerate(bins) if count}
        quantiles = {share: float(number_text(value)) for share, value in quantiles.items()}
    moments = {"mean": float(tally.total) / 2 / below[-1], "largest": tally.largest / 2}
    return {"counts": by_delta, "bin_width": width, "quantiles": quantiles, **moments}


def _frame(space: Space, means: Array, errors: Array, mean_distance: float) -> Any:
    import pandas as pd

    names, unit = ["mean", "delta_score", "q_residual"], [2, 1, mean_distance**2 or 1]
    index = pd.Index(space.ids, name="vertex", tupleize_cols=False)
    columns = [*names, *(f"{name}_error" for name in names)]
    return pd.DataFrame(np.hstack([means / unit, errors / unit]), index, columns)
