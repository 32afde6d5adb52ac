"""The order of the points, their potential, and good quadruples. These decide speed, never δ."""

import numpy as np

from hyperdom._distances.nearby_order import clustered
from hyperdom._metric.distances import Distances
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array
from hyperdom._runtime.lanes import TILE

_RANDOM_LANDMARKS, _FAR_LANDMARKS, _AXES = 24, 8, 12
_SAMPLE, _PAIRS = 512, 4000
_MOST_MOVES = 24


def landmark_rows(distances: Distances, control: Control) -> Array:
    """float64 (k, n): from random points, and then from some that are far from all before."""
    points = np.arange(distances.size)
    rows = distances.block(np.random.default_rng(0).permutation(points)[:_RANDOM_LANDMARKS], points)
    for _ in range(_FAR_LANDMARKS):
        control.check()
        merit = rows[-1] + rows.min(axis=0)
        rows = np.vstack([rows, distances.block(merit.argmax(keepdims=True), points)])
    return rows


def order_by(rows: Array, control: Control) -> Array:
    """An order in which each tile has points whose rows differ by little more than a potential."""
    rows = rows / rows.max()
    rows -= rows.mean(axis=0)
    rows -= rows.mean(axis=1, keepdims=True)
    axes = np.linalg.eigh(rows @ rows.T)[1][:, -_AXES:]
    return clustered((rows.T @ axes).round(6), TILE, control)


def potentials(table: Array) -> list[Array]:
    """Candidates, each int64 (n,): two mean distances, the distance to a centre, and mixtures.

    A mean suits most inputs, and the distance to a centre tree-like ones.
    """
    some = table[:: 1 + len(table) // _SAMPLE]
    mean = some.mean(axis=0)
    to_centre = table[mean.argmin()].astype(np.int64).clip(1)
    far = [int(mean.argmax())]
    for _ in range(_FAR_LANDMARKS - 1):
        far.append(int(table[far].min(axis=0).argmax()))
    means = [mean.astype(np.int64), table[far].mean(axis=0).astype(np.int64)]
    return [*means, to_centre, *(other // 2 + to_centre // 2 for other in means)]


def best_potential(table: Array, candidates: list[Array], lean: int) -> int:
    """The number of the candidate with the fewest leaning corners in a sample.

    Ties go to the one whose largest lean is least.
    """
    random = np.random.default_rng(0)
    points = np.sort(random.permutation(len(table))[:_SAMPLE])
    d = table[np.ix_(points, points)].astype(np.int64)
    x = random.integers(len(points), size=min(_PAIRS, len(table) // 2))
    y = (x + random.integers(1, len(points), len(x))) % len(points)

    def demerit(choice: int) -> tuple[int, int]:
        f = candidates[choice][points]
        e = d - f - f[:, None]
        np.fill_diagonal(e, d.max())
        leans = e[x, y, None] - np.maximum(e[x], e[y])
        return int(np.count_nonzero(leans >= lean)), int(leans.max())

    return min(range(len(candidates)), key=demerit)


def local_searches(table: Array, mean: Array, count: int) -> list[list[int]]:
    """Good quadruples. Half of the searches start from the outermost points."""
    spread_out = np.linspace(0, len(mean) - 1, count // 2).astype(int)
    starts = np.union1d(np.argsort(-mean)[: count // 2], spread_out)
    return [_local_search(table, mean.astype(table.dtype), x) for x in starts]


def _local_search(table: Array, potential: Array, x: int) -> list[int]:
    """Start with x's longest diagonal by the potential, and move one corner at a time."""

    def best(values: Array, others: list[int]) -> int:
        values[others] = np.iinfo(values.dtype).min
        return int(values.argmax())

    y = best(table[x] - potential, [x])
    u = best(potential - np.maximum(table[x] - potential[x], table[y] - potential[y]), [x, y])
    corners, unmoved = [u, u, x, y], 0
    for move in range(1, _MOST_MOVES):
        corner = move % 4
        v, x, y = corners[corner ^ 1], corners[corner ^ 2], corners[corner ^ 3]
        u = best(table[v] - np.maximum(table[x] + table[v, y], table[y] + table[v, x]), [v, x, y])
        unmoved = unmoved + 1 if u == corners[corner] else 0
        corners[corner] = u
        if unmoved == 3:
            break
    return corners
