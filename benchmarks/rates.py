"""Measure the rates of the cost model in `hyperdom/_costs.py` again.

It runs the solvers on one thread, and fits each phase's time to the work that was counted in it, by
non-negative least squares. It prints the model's rates beside the measured ones, and how well the
counted work tells the time of a whole run.
"""

import argparse
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from family_graphs import FAMILIES, family_edges
from scipy.optimize import nnls
from tabulate import tabulate

from hyperdom._costs import RATES, Work
from hyperdom._graph.blocks import largest_block
from hyperdom._graph.csr import WeightedGraph, ends_of_integers
from hyperdom._metric.distances import Distances
from hyperdom._metric.geometries import Euclidean, Poincare
from hyperdom._metric.weighted import PathLengths
from hyperdom._runtime.control import Control, one_blas_thread
from hyperdom._solvers.bounds import RealBounds
from hyperdom._solvers.registry import new_solver
from hyperdom._solvers.running import solve_distances, solve_graph

FLAT = ("torus", "cylinder", "sphere", "delaunay", "geometric3d", "tetrahedra")  # also for `cells`
SHORT_SECONDS = 0.02  # A shorter phase is mostly noise, and weighs no more than one this long.


class Tally(Control):
    def __init__(self, time_limit: float) -> None:
        super().__init__(time_limit=time_limit)
        self.counts: dict[str, Counter[Work]] = defaultdict(Counter)

    def count(self, kind: Work, amount: float) -> None:
        super().count(kind, amount)
        self.counts[self.current_phase][kind] += int(amount)


def runs(vertices: int) -> Iterator[tuple[str, Callable[[Control], object]]]:
    def of_graph(solver: str, family: str, size: int = vertices) -> Callable[[Control], object]:
        graph = largest_block(ends_of_integers(family_edges(family, size)).graph()).graph
        return lambda control: solve_graph(graph, new_solver(solver), control)

    def of_distances(make: Callable[[Control], Distances], control: Control) -> object:
        return solve_distances(make(control), new_solver("triples"), control, RealBounds())

    def of_points(distances: Distances) -> Callable[[Control], object]:
        return partial(of_distances, lambda _: distances)

    for family in FAMILIES:
        yield f"triples, {family}", of_graph("triples", family)
    for family in FLAT:
        yield f"cells, {family}", of_graph("cells", family)
    yield "cells, a large delaunay", of_graph("cells", "delaunay", 5 * vertices)
    random, size = np.random.default_rng(0), vertices // 6
    for dimensions in (2, 30, 700):
        yield (
            f"points in {dimensions}",
            of_points(Euclidean(random.normal(size=(size, dimensions)), Control())),
        )
    for dimensions in (2, 200):
        # A hyperbolic disc has many near ties, which take checks in float64.
        angle, disc = random.uniform(0, 2 * np.pi, size // 3), np.zeros((size // 3, dimensions))
        disc[:, :2] = np.column_stack([np.cos(angle), np.sin(angle)])
        disc *= np.tanh(random.uniform(2, 3, (len(disc), 1)))
        yield f"a disc in {dimensions}", of_points(Poincare(disc, Control()))
    graph = ends_of_integers(family_edges("delaunay", size)).graph().graph
    tails = np.repeat(np.arange(graph.nodes), graph.degrees())
    height = random.random(graph.nodes)
    weighted = WeightedGraph(graph, abs(height[tails] - height[graph.neighbours]))
    yield "weighted delaunay", partial(of_distances, partial(PathLengths, weighted))


def fitted_seconds(tallies: list[Tally]) -> dict[Work, float]:
    """The time of one of each kind of work."""
    phases = [
        (t.counts[name], seconds) for t in tallies for name, seconds in t.phase_seconds.items()
    ]
    counts = np.array([[count[kind] for kind in Work] for count, _ in phases], float)
    seconds = np.array([seconds for _, seconds in phases])
    weights, scale = np.maximum(seconds, SHORT_SECONDS) ** -0.5, counts.max(axis=0).clip(1)
    solution = nnls(counts / scale * weights[:, None], seconds * weights)[0] / scale
    return dict(zip(Work, solution.tolist(), strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vertices", type=int, default=30_000)
    parser.add_argument("--time-cap", type=float, default=5, metavar="S", help="for each run")
    options, tallies, paces = parser.parse_args(), [], []
    with one_blas_thread(needed=True):
        for name, run in runs(options.vertices):
            run(tally := Tally(options.time_cap))
            seconds = sum(tally.phase_seconds.values())
            tallies.append(tally)
            paces.append(1e9 * seconds / tally.work)
            print(f"{name}: {seconds:.2f} s, {paces[-1]:.1f} ns a unit", file=sys.stderr)
    measured, unit = fitted_seconds(tallies), float(np.median(paces))
    rows = [(k.name, RATES[k], 1e9 * measured[k] / unit, 1e9 * measured[k]) for k in Work]
    print(tabulate(rows, ["Work", "Rate", "Measured", "ns"], "pipe", floatfmt=".3g"))
    low, high = np.quantile(paces, [0.1, 0.9])
    print(f"\nA unit takes {unit:.1f} ns in the median run, and {low:.1f} to {high:.1f} in 80%.")


if __name__ == "__main__":
    main()
