"""The wedges for which the sieve has no balls. One search from an end gives each its diagonal."""

import numpy as np

from hyperdom._distances.columns import Columns
from hyperdom._runtime.jit import Array, kernel, signed


def with_long_diagonals(lines: Array, columns: Columns) -> Array:
    """Of lines of u, x, y and a length, the triples whose d(x,y) is at least that."""
    count, start = np.zeros((2, int(lines[:, 1:3].max(initial=0)) + 3), np.int64)
    by_end = np.empty_like(lines)
    _sort_by_commoner_end(lines, count, start, by_end)

    def check(group: Array, tiles: Array) -> Array:
        own = by_end[start[group[0]] : start[group[-1] + 1]]
        lane = np.repeat(np.arange(len(group)), start[group + 1] - start[group])
        return own[columns.table(group, tiles)[own[:, 2], lane] >= own[:, 3], :3]

    return np.concatenate([lines[:0, :3], *columns.map(check, np.flatnonzero(np.diff(start)))])


@kernel
def _sort_by_commoner_end(lines: Array, count: Array, start: Array, by_end: Array) -> None:
    """That end becomes x, so that few searches do. Its lines are at start[x] : start[x + 1]."""
    for line in lines:
        count[line[1]] += 1
        count[line[2]] += 1
    for line in lines:
        if count[line[2]] > count[line[1]]:
            line[1], line[2] = line[2], line[1]
        start[signed(line[1]) + 2] += 1
    for x in range(1, len(start)):
        start[x] += start[x - 1]
    for line in lines:
        at = start[signed(line[1]) + 1]
        start[signed(line[1]) + 1] += 1
        for column in range(4):
            by_end[at, column] = line[column]
