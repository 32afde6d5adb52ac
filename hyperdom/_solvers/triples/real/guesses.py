"""The order of the points, their potential, and good quadruples. These decide speed, never δ."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from hyperdom import _costs as costs
from hyperdom._distances.orders import clustered
from hyperdom._metric.distances import Distances
from hyperdom._metric.slices import slices
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array
from hyperdom._runtime.lanes import TILE
from hyperdom._solvers.local_search import climb
from hyperdom._solvers.triples.real.rounded import RoundedDistances, Scale, common_unit

_RANDOM_LANDMARKS, _FAR_LANDMARKS, _AXES = 24, 8, 12
_MEAN_OF = 256  # rows
_NEAR = 0.02  # This share of the pairs counts as unusually near.
_SAMPLE, _PAIRS = 512, 4000
_ROWS_HELD = 10  # Each local search has this many rows at a time, with the temporary ones.


class Survey:
    """What some rows in float64 show. Every shard of a run finds the same."""

    def __init__(self, distances: Distances, control: Control) -> None:
        self._distances, self._control = distances, control
        # Each thread holds its share of the mean's rows twice, beside the landmarks' rows.
        control.reserve(8 * distances.size * (TILE + TILE * min(control.threads, 8)))
        points = np.arange(distances.size)
        self._shuffled = np.random.default_rng(0).permutation(points)
        rows = distances.block(self._shuffled[:_RANDOM_LANDMARKS], points)
        began = control.work
        mean, largest, crowding = self._mean_row()
        self.row_work = (control.work - began) / min(_MEAN_OF, distances.size)
        self.landmarks = [int(mean.argmin())]  # the centre, and then far points
        to_centre = distances.block(np.array(self.landmarks), points)[0]
        far, self.radius = to_centre[None], float(to_centre.max())
        for _ in range(_FAR_LANDMARKS):
            control.check()
            self.landmarks.append(int(far[len(far) > 1 :].min(axis=0).argmax()))
            far = np.vstack([far, distances.block(np.array(self.landmarks[-1:]), points)])
        rows = np.vstack([rows, far[1:]])
        if not rows.max():  # Some other distance may still be above 0.
            rows[0, 0] = np.finfo(float).tiny
        largest = max(largest, float(far.max()), float(rows.max()))
        self.scale = Scale(largest, common_unit(rows, distances.error))
        self.order = _order_by(rows, crowding, control)
        # A mean suits most inputs, and the distance to a centre tree-like ones.
        means = [mean, far[1:].mean(axis=0)]
        self.potentials = [*means, to_centre, *((other + to_centre) / 2 for other in means)]
        if whole := self.scale.whole:
            # The offset is no mean of so many integers, so that machines round alike.
            self.potentials = [np.floor(f / whole + 0.5001) * whole for f in self.potentials]

    def _mean_row(self) -> tuple[Array, float, Array]:
        """With the largest distance in those rows, and how often each point is unusually near."""
        distances, some = self._distances, self._shuffled[:_MEAN_OF]

        def of_rows(sources: Array) -> tuple[Array, float, Array]:
            self._control.check()
            rows = distances.block(sources, np.arange(distances.size))
            share, largest = (rows / len(some)).sum(axis=0), float(rows.max())
            rows -= rows.mean(axis=1, keepdims=True)
            rows -= rows.mean(axis=0)
            return share, largest, (rows < np.quantile(rows[:, some], _NEAR)).sum(axis=0)

        parts = [some[at : at + TILE // 2] for at in range(0, len(some), TILE // 2)]
        shares, largest, near = zip(*self._control.map(of_rows, parts), strict=True)
        return np.sum(shares, axis=0), max(largest), np.sum(near, axis=0)

    @cached_property
    def _leans(self) -> list[Array]:
        """Under each potential, the largest leans among some corners and diagonals, in order."""
        random, points = np.random.default_rng(0), np.sort(self._shuffled[:_SAMPLE])
        parts = np.array_split(points, 1 + len(points) // TILE)
        d = np.vstack(self._control.map(lambda part: self._distances.block(part, points), parts))
        x = random.integers(len(points), size=min(_PAIRS, len(self.order) // 2))
        y = (x + random.integers(1, len(points), len(x))) % len(points)
        self._control.reserve(32 * len(x) * len(points))

        def under(potential: Array) -> Array:
            e = d - potential[points] - potential[points, None]
            np.fill_diagonal(e, d.max())
            pairs = ((x[some], y[some]) for some in slices(len(x), 4 * len(e)))
            leans = (e[a, b, None] - np.maximum(e[a], e[b]) for a, b in pairs)
            kept = np.concatenate([np.append(own[own > 0], min(0, own.max())) for own in leans])
            return np.sort(np.append(kept[kept > 0], kept.max()))

        return self._control.map(under, self.potentials)

    def best_potential(self, lean: float | None) -> int:
        """The number of the one under which the fewest corners lean by so much.

        The first has far fewer sides than the others, and so has a head start.
        """
        lean = 0.7 * self._leans[0][-1] if lean is None else lean
        least = lean + 2**-40 * self.scale.largest
        counts = [len(own) - int(own.searchsorted(least)) for own in self._leans]
        best = min(range(len(counts)), key=lambda at: (counts[at], self._leans[at][-1]))
        return best if costs.beats_the_mean(counts[best], counts[0]) else 0


def _order_by(rows: Array, crowding: Array, control: Control) -> Array:
    """An order in which each tile has points whose rows differ by little more than a potential.

    The points with many near neighbours come last, where their long lists are seldom read.
    """
    rows = rows / rows.max()
    rows -= rows.mean(axis=0)
    rows -= rows.mean(axis=1, keepdims=True)
    axes = np.linalg.eigh(rows @ rows.T)[1][:, -_AXES:]
    order = clustered((rows.T @ axes).round(6), TILE, control)
    tiles = order[: len(order) // TILE * TILE].reshape(-1, TILE)
    tiles[:] = tiles[np.argsort(crowding[tiles].sum(axis=1), kind="stable")]
    return order


def local_searches(
    rounded: RoundedDistances, mean: Array, count: int, through: int | None, control: Control
) -> Iterator[Array]:
    """Rows of u, v, x, y and their 2τ. Half of the searches start from the outermost points."""
    spread_out = np.linspace(0, len(mean) - 1, count // 2).astype(int)
    starts = np.union1d(np.argsort(-mean)[: count // 2], spread_out)
    starts = starts[starts != through].astype(int)
    affordable = control.spare_bytes() / 2 / (_ROWS_HELD * mean.nbytes)
    for first in range(0, len(starts), step := int(np.clip(affordable, 1, TILE))):
        yield _search_together(rounded, mean, starts[first : first + step], through)


def _search_together(
    rounded: RoundedDistances, potential: Array, x: Array, through: int | None
) -> Array:
    """Start with each x's longest diagonal by the potential, and move one corner at a time."""
    size, each = rounded.size, np.arange(len(x))

    def rows_of(points: Array) -> Array:
        distinct, position = np.unique(points, return_inverse=True)
        return rounded.rows(distinct)[position, :size]

    def best(values: Array, *others: Array) -> Array:
        for taken in others if through is None else (*others, np.array(through)):
            values[each, taken] = np.iinfo(values.dtype).min
        return values.argmax(axis=1)

    from_x = rows_of(x)
    y = best(from_x - potential, x)
    from_y = rows_of(y)
    u = best(potential - np.maximum(from_x - potential[x, None], from_y - potential[y, None]), x, y)
    corners = [u, u if through is None else np.full(len(x), through), x, y]
    rows, values = [rows_of(u), rows_of(corners[1]), from_x, from_y], np.empty(len(x), np.int64)

    def move(u: int, v: int, x: int, y: int, _: int) -> bool:
        v_x, v_y = rows[v][each, corners[x], None], rows[v][each, corners[y], None]
        sides, before = np.maximum(rows[x] + v_y, rows[y] + v_x), corners[u]
        corners[u] = best(rows[v] - sides, corners[v], corners[x], corners[y])
        values[:] = rows[x][each, corners[y]] + rows[v][each, corners[u]] - sides[each, corners[u]]
        if (moved := corners[u] != before).any():
            rows[u][moved] = rows_of(corners[u][moved])
        return bool(moved.any())

    climb(move, weights=[0], turns=(1, 2, 3, 0) if through is None else (2, 3, 0))
    return np.column_stack([*corners, values])
