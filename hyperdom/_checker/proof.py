"""The two entries. Each returns only if δ is at most `upper` plus `tolerance`."""

from concurrent.futures import Executor
from fractions import Fraction

import numpy as np

from hyperdom._checker import Array, Beaten, Hints, Refuted, expect
from hyperdom._checker.blocks import Graph, blocks_above, whole_lengths
from hyperdom._checker.boxes import check_boxes
from hyperdom._checker.leaning import all_distances, check_leaning
from hyperdom._checker.points import Metric, whole_distances

MATRIX_BYTES = 6.4e9
_ABOVE_ALL = 2**56
_TRUE_METRICS = ("euclidean", "seuclidean", "cityblock", "angular", "poincare", "lorentz")


def with_limit(graph: Graph, upper: float, tolerance: float) -> tuple[Graph, int]:
    """The graph with whole lengths, and the limit that leaves room for their rounding."""
    graph, unit, error = whole_lengths(graph) if graph.lengths.dtype == float else (graph, 1, 0)
    limit = (2 * Fraction(upper) + 2 * Fraction(tolerance) - 4 * error) // unit
    expect(limit >= 0, "the tolerance does not cover the rounding of the lengths")
    return graph, min(limit, _ABOVE_ALL)


def check_graph(graph: Graph, upper: float, tolerance: float, hints: Hints, pool: Executor) -> None:
    graph, limit = with_limit(graph, upper, tolerance)
    for block in blocks_above(graph, limit):
        own = hints.below(block.name)
        try:
            if own.has("vertices"):
                order = own.integers("vertices", (), 0, block.size - 1)
                expect(np.array_equal(np.sort(order), range(block.size)), "a vertex is missing")
                block = block.renumbered(order)
            if own.below(1).has("centres"):
                check_boxes(block, own, limit, pool)
            else:
                expect(block.size**2 * block.dtype.itemsize <= MATRIX_BYTES, "it has no rounds")
                check_leaning(all_distances(block, pool), block.graph, limit, limit, pool)
        except Refuted as refuted:
            raise Refuted(f"in a block of {block.size:,} vertices, {refuted}") from None
        except Beaten as beaten:
            raise Beaten(*block.vertices[list(beaten.args)]) from None


def check_points(
    values: Array, metric: Metric, curvature: float, upper: float, tolerance: float, pool: Executor
) -> None:
    """Half of the tolerance is left for the rounding of the distances."""
    expect(8 * len(values) ** 2 <= MATRIX_BYTES, "there are too many points to check")
    if len(values) >= 4:
        d, unit = whole_distances(values, metric, curvature, pool)
        limit = min((2 * Fraction(upper) + Fraction(tolerance)) // unit, _ABOVE_ALL)
        check_leaning(d, None, limit, limit if metric in _TRUE_METRICS else -1, pool)
