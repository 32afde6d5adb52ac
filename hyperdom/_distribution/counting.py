"""Counting or sampling the quadruples by their δ, and the chart of that."""

import math
from copy import deepcopy
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hyperdom._errors import InputError
from hyperdom._metric.read import as_space
from hyperdom._options import AnyPath, ReadOptions, expect_number, expect_path
from hyperdom._results import Distribution
from hyperdom._runtime.atomic import expect_writable
from hyperdom._runtime.compile_clock import announcing_compilation
from hyperdom._runtime.control import Control, OutOfMemory, one_blas_thread
from hyperdom._runtime.jit import Array, inlined, kernel
from hyperdom._runtime.machine import usable_cores
from hyperdom._solvers.brute.solver import twice_delta_of
from hyperdom._wording import distribution_scope, number_text

EXACT_UP_TO = 300  # vertices
DEFAULT_SAMPLES = 1_000_000

_SAMPLES_AT_ONCE = 2**18
_MOST_BINS = 25
_ROUNDING = 1e-12  # of the diameter: no bin is narrower
_ON_THE_EDGE = 1e-9  # of a bin: rounding must not move a round value into the bin below


class _Tally(NamedTuple):
    counts: Array  # int64 (bins,)
    width: float  # of a bin, in 2δ
    sum_and_max: Array  # float64 (2,): of 2δ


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
        _expect_plottable(Path(plot))
    control, random = Control(int(threads or usable_cores())), np.random.default_rng(seed)
    with one_blas_thread(reading.is_real):
        space = as_space(graph, reading)
        with announcing_compilation():
            space, _ = (space.largest_block() if largest_block else space).connected()
            nodes, notes = len(space.ids), list(space.notes)
            if nodes < 4:
                few = (
                    "this has under four points"
                    if reading.metric
                    else "no component has four vertices"
                )
                raise InputError(f"there is no quadruple: {few}")
            exact = samples is None and nodes <= EXACT_UP_TO
            # Searching from every sampled vertex would take hours on a large graph. So the samples
            # come from a pool of random ones.
            pool = random.choice(nodes, min(nodes, space.affordable_pool()), replace=False)
            try:
                distance = space.matrix(np.sort(pool), control)
            except OutOfMemory:
                raise InputError("there is too little free memory for the distances") from None
            drawn = 0 if exact else samples or DEFAULT_SAMPLES
            tally = _tally(distance, pool.argsort().argsort(), drawn, random)
    if not exact:
        whose = "that of all the points" if reading.metric else "the graph's"
        notes.append(f"The largest δ in a sample is only a lower bound on {whose}.")
    counts, (total, largest) = tally.counts, tally.sum_and_max.tolist()
    result = Distribution(
        counts={
            float(number_text(i * tally.width / 2)): int(counts[i]) for i in np.flatnonzero(counts)
        },
        bin_width=tally.width / 2 if reading.is_real else None,
        mean=total / 2 / int(counts.sum()),
        largest=largest / 2,
        metric=reading.metric_name,
        exact=exact,
        nodes=nodes,
        pool=len(pool),
        seed=None if exact else int(seed),
        notes=notes,
    )
    if plot:
        _plot_distribution(result, Path(plot))
    return result


def _tally(distance: Array, row_of: Array, samples: int, random: np.random.Generator) -> _Tally:
    """Of all quadruples if there are no samples. Real values take a first pass, for their range."""

    def counted(width: float, largest: float) -> _Tally:
        bins = np.zeros(int(largest / width) + 2, np.int64)
        tally, left, own = _Tally(bins, width, np.zeros(2)), samples, deepcopy(random)
        for first in range(0 if samples else len(distance)):
            _count_all_from(distance, first, tally)
        while left:
            drawn = np.sort(own.integers(len(distance), size=(_SAMPLES_AT_ONCE, 4)))
            distinct = drawn[np.diff(drawn).all(axis=1)][:left]
            _count_listed(distance, row_of[distinct], tally)
            left -= len(distinct)
        return tally

    diameter = float(distance.max())
    if distance.dtype.kind == "i":
        return counted(1.0, diameter)  # with the triangle inequality, 2δ ≤ diameter
    largest = counted(math.inf, 0).sum_and_max[1]
    least = max(largest / 2 / _MOST_BINS, _ROUNDING * diameter) or 1
    power = math.floor(math.log10(least))
    width = next(w for digit in (1, 2, 5, 10) if (w := float(f"{digit}e{power}")) >= least)
    return counted(2 * width, largest)


@kernel
def _count_all_from(distance: Array, a: int, tally: _Tally) -> None:
    for b in range(a + 1, len(distance)):
        total = largest = 0.0
        for c in range(b + 1, len(distance)):
            for d in range(c + 1, len(distance)):
                value = _count(tally, twice_delta_of(distance, a, b, c, d))
                total, largest = total + value, max(largest, value)
        _add_up(tally, total, largest)


@kernel
def _count_listed(distance: Array, quadruples: Array, tally: _Tally) -> None:
    for row in quadruples:
        value = _count(tally, twice_delta_of(distance, row[0], row[1], row[2], row[3]))
        _add_up(tally, value, value)


@inlined
def _count(tally: _Tally, value: float) -> float:
    tally.counts[int(value / tally.width + _ON_THE_EDGE)] += 1
    return float(value)


@inlined
def _add_up(tally: _Tally, total: float, largest: float) -> None:
    tally.sum_and_max[0] += total
    tally.sum_and_max[1] = max(tally.sum_and_max[1], largest)


def _expect_plottable(path: Path) -> None:
    if path.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError("a plot's name must end in .png, .pdf or .svg", path)
    if not find_spec("matplotlib"):
        raise InputError("plots need matplotlib: pip install matplotlib")
    expect_writable(path)


def _plot_distribution(distribution: Distribution, path: Path) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    from hyperdom._runtime.figure_files import add_footnote, save_figure

    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.add_subplot(xlabel="δ of the quadruple", ylabel="share of the quadruples")
    shares, step = distribution.shares, distribution.bin_width
    middles, width = [delta + (step or 0) / 2 for delta in shares], 0.9 * step if step else 0.4
    axes.bar(middles, list(shares.values()), width=width, log=True, color="#2166ac")
    axes.set_ylim(min(shares.values()) / 3, 1.2)
    if step:
        axes.axvline(distribution.mean, color="0.2", linestyle="--", label="mean")
        axes.legend(frameon=False)
    elif max(shares) <= 5:
        axes.set_xticks([value / 2 for value in range(int(2 * max(shares)) + 1)])
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_title(distribution_scope(distribution.to_dict()), fontsize=9, wrap=True)
    if distribution.notes:
        add_footnote(figure, " ".join(distribution.notes))
    save_figure(figure, [path])
