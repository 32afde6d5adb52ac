"""16 local searches at once among the live vertices: keep three corners, take the best fourth."""

from functools import partial

import numpy as np

from hyperdom._distances.contraction_hierarchy.phast import Phast, PhastQuery, search_down_to
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, kernel
from hyperdom._runtime.lanes import WIDTH, load, lowest_bit, maximum, minimum
from hyperdom._solvers.cells.live import Live, shares_of
from hyperdom._solvers.local_search import climb


def search_together(
    phast: Phast, live: Live, starts: Array, distance: Array, control: Control
) -> tuple[int, Array]:
    """The best 2τ that the moves reach, and its quadruple. `distance` is 4 × 4 for each start."""
    corners, d = np.resize(starts, (WIDTH, 4)), np.resize(distance, (WIDTH, 4, 4))
    shares, reached = shares_of(live, control.threads), []
    scores = np.full((2, WIDTH), -np.inf)  # under each weight

    def move(u: int, v: int, x: int, y: int, weight: int) -> bool:
        rests = np.append(d[:, x, y] - d[:, v, y], d[:, x, y] - d[:, v, x]).astype(phast.dtype)
        search = partial(_search, phast, corners[:, [v, x, y]].T.ravel(), rests, weight)
        found = np.array(control.map(search, shares))
        found = found[found[:, :, 0].argmax(axis=0), np.arange(WIDTH)]
        corners[:, u], d[:, u, [v, x, y]], d[:, [v, x, y], u] = found[:, 1], *[found[:, 2:]] * 2
        values = d[:, 0, 1] + d[:, 2, 3] - (d[:, 0, 2:] + d[:, 1, :1:-1]).max(axis=1)
        reached.append((int(values.max()), corners[values.argmax()].copy()))
        has_risen, scores[weight] = (found[:, 0] > scores[weight]).any(), found[:, 0]
        return bool(has_risen)

    climb(move, weights=(1, 0), most_moves=8)
    return max(reached, key=lambda best: best[0])


def _search(phast: Phast, sources: Array, rests: Array, weight: int, live: Live) -> Array:
    """For each of the 16: the best score, its vertex, and that one's distances to v, x and y."""
    found, scores = np.empty((WIDTH, 5), np.int64), np.full(WIDTH, -phast.far, phast.dtype)
    targets = live.vertex[live.runs[0] : live.runs[-1]]
    _find_fourths(phast.from_vertices(sources), targets, rests, weight, scores, found)
    found[:, 0] = scores
    return found


@kernel
def _find_fourths(
    own: PhastQuery, targets: Array, rests: Array, weight: int, scores: Array, found: Array
) -> None:
    for u in targets:
        at = search_down_to(own, u)
        from_v = load(own.downward, at)
        p = from_v - load(own.downward, at + WIDTH) + load(rests, 0)
        q = from_v - load(own.downward, at + 2 * WIDTH) + load(rests, WIDTH)
        # min(P, Q) is at most the diameter and max(P, Q) twice that, so the score fits its type.
        least = maximum(minimum(p, q), 0)
        score = least + least + (maximum(maximum(p, q), 0) if weight else least)
        better = score > load(scores, 0)
        while better:
            lane, better = lowest_bit(better), better & (better - 1)
            scores[lane], found[lane, 1] = score[lane], u
            for partner in range(3):
                found[lane, 2 + partner] = own.downward[at + partner * WIDTH + lane]
