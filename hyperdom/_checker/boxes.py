"""The check by rounds of boxes, for graphs of any size."""

from concurrent.futures import Executor
from itertools import combinations_with_replacement, count, product

import numpy as np
from numba import njit

from hyperdom._checker import Array, Hints, Refuted, expect
from hyperdom._checker.blocks import LANES, Block

# The pairs of corners u, v, x, y that have vectors: the diagonals, and the sides in P and in Q.
_PAIRS = np.array([[(0, 1), (2, 3)], [(0, 2), (1, 3)], [(0, 3), (1, 2)]])
_CORNERS, _CHILDREN = np.arange(4), np.array(list(product(range(2), repeat=4)))
_MOST_FIRST_CELLS, _BOXES_AT_ONCE = 40, 512
_NONE = -(2**59)  # the maximum of no terms; it outweighs those of three other corners


def check_boxes(block: Block, hints: Hints, limit: int, pool: Executor) -> None:
    """Each round must hold all that the one before has left open, and the last leave nothing."""
    last = None
    for number in count(1):
        try:
            current = _Round(block, hints.below(number))
            current.expect_what_is_open(last)
            current.fill_vectors(pool)
        except Refuted as refuted:
            raise Refuted(f"in round {number}, {refuted}") from None
        if not (last := current).leaves_open(limit, pool):
            return


class _Round:
    def __init__(self, block: Block, hints: Hints) -> None:
        self.block, self.hints = block, hints
        self.centres = hints.integers("centres", (), 0, block.size - 1)
        self.cells = len(self.centres)
        # Cell c has the halves 2c and 2c + 1, and -1 marks a vertex in no cell.
        self.half_of = hints.integers("halves", (), -1, 2 * self.cells - 1)
        expect(len(self.half_of) == block.size, "the halves are of another block")
        self.boxes = hints.integers("boxes", (4,), 0, self.cells - 1)
        self.members = np.argsort(self.half_of, kind="stable")
        self.starts = self.half_of[self.members].searchsorted(np.arange(2 * self.cells + 1))

    def expect_what_is_open(self, last: "_Round | None") -> None:
        cells = self.half_of[last.live if last else np.s_[:]] // 2
        expect(cells >= 0, "a live vertex is in no cell")
        if last:
            cell_of, halves = np.empty(2 * last.cells, np.int64), last.half_of[last.live]
            cell_of[halves] = cells
            expect(cell_of[halves] == cells, "the live vertices of a half are in two cells")
            wanted = cell_of[last.children]
        else:
            expect(self.cells <= _MOST_FIRST_CELLS, "there are too many cells")
            diagonals = combinations_with_replacement(range(self.cells), 2)
            wanted = np.array(list(combinations_with_replacement(diagonals, 2)))
        listed = set(map(tuple, self.boxes.tolist()))
        for box in wanted.reshape(-1, 4).tolist():
            if tuple(box) not in listed:
                raise Refuted(f"the box of the cells {box} is open, but not listed")

    def _of(self, cell: int) -> Array:
        return self.members[self.starts[2 * cell] : self.starts[2 * cell + 2]]

    def _vectors(self, pair: int | np.integer) -> tuple[Array, Array, Array, Array]:
        """The members of its cells A and B, and views of their numbers."""
        of_a, of_b = map(self._of, self.pairs[pair, 1:])
        own = self.values[self.first_value[pair] : self.first_value[pair + 1]]
        return of_a, of_b, own[: len(of_a)], own[len(of_a) :]

    def _lay_out(self) -> None:
        """`pairs` has 0 for upper or 1 for lower vectors, and then their cells A ≤ B."""
        ends, sizes = self.boxes[:, _PAIRS], np.diff(self.starts[::2])
        kind, shape = np.array([[0], [1], [1]]), (2, self.cells, self.cells)
        keys = np.ravel_multi_index((kind, ends.min(axis=3), ends.max(axis=3)), shape)
        keys, pair_of = np.unique(keys, return_inverse=True)
        self.pairs = np.column_stack(np.unravel_index(keys, shape))
        self.first_value = np.append(0, sizes[self.pairs[:, 1:]].sum(axis=1).cumsum())
        self.values = np.full(self.first_value[-1], -self.block.diameter, self.block.dtype)
        # For each box and corner: where its numbers for the diagonal, for P and for Q start.
        self.at = np.empty((len(self.boxes), 4, 3), np.int64)
        for term, i, end in product(range(3), range(2), range(2)):
            pair, is_b = pair_of[:, term, i], (ends[:, term, i, 0] > ends[:, term, i, 1]) != end
            start = self.first_value[pair] + is_b * sizes[self.pairs[pair, 1]]
            self.at[:, _PAIRS[term, i, end], term] = start

    def fill_vectors(self, pool: Executor) -> None:
        self._lay_out()
        # A line has the cells A and B of upper vectors, a portal for B, and that one's offset.
        last, reach = self.cells - 1, self.block.diameter
        most = last, last, self.block.size - 1, reach
        self.portals = self.hints.integers("portals", (4,), (0, 0, 0, -reach), most)
        list(pool.map(self._fill_betas, range(self.cells)))
        list(pool.map(self._fill_alphas, range(self.cells)))

    def _fill_betas(self, a: int) -> None:
        if len(pairs := np.flatnonzero(self.pairs[:, 1] == a)):
            from_centre = self.block.distances([(self.centres[a], 0)])[:, 0]
            for _, of_b, _, beta in map(self._vectors, pairs):
                beta[:] = from_centre[of_b]

    def _fill_alphas(self, b: int) -> None:
        pairs, lines = np.flatnonzero(self.pairs[:, 2] == b), self.portals[self.portals[:, 1] == b]
        upper = {self.pairs[i, 1]: self._vectors(i) for i in pairs if not self.pairs[i, 0]}
        lower = [self._vectors(i) for i in pairs if self.pairs[i, 0]]
        portals, is_served = np.unique(lines[:, 2]), dict.fromkeys(upper, np.False_)
        lanes = [(of_b, -beta) for _, of_b, _, beta in lower] + [(g, 0) for g in portals]
        for first in range(0, len(lanes), LANES):
            for lane, row in enumerate(self.block.distances(lanes[first : first + LANES]).T, first):
                if lane < len(lower):
                    of_a, _, alpha, _ = lower[lane]
                    alpha[:] = row[of_a]
                    continue
                to_b = row[self._of(b)]
                for a, _, _, offset in lines[lines[:, 2] == portals[lane - len(lower)]].tolist():
                    if a in upper:
                        of_a, _, alpha, beta = upper[a]
                        np.maximum(alpha, row[of_a] - offset, out=alpha)
                        is_served[a] = is_served[a] | (to_b + offset <= beta)
        for a in upper:
            expect(is_served[a], f"a member of cell {b} has no portal towards cell {a}")

    def leaves_open(self, limit: int, pool: Executor) -> bool:
        """Whether any `children` may beat the limit. Those and their `live` vertices are kept."""
        is_live = np.zeros(len(self.members), bool)

        def children_of(first: int) -> Array:
            boxes, at = (own[first : first + _BOXES_AT_ONCE] for own in (self.boxes, self.at))
            maxima, marks = np.full((len(boxes), 4, 2, 3), _NONE), np.zeros_like(is_live)
            _scan(self.values, self.starts, boxes, at, maxima, marks[:0])
            own = maxima[:, _CORNERS, _CHILDREN]
            spare = own.sum(axis=2) - (limit, limit, 2 * limit + 1)
            box, child = np.nonzero((spare > 0).all(axis=2) & ~_are_mirror_images(boxes))
            needed, halves = np.full(maxima.shape, -_NONE), _CHILDREN[child]
            asked = own[box, child] - spare[box, child, None]
            np.minimum.at(needed, (box[:, None], _CORNERS, halves), asked)
            _scan(self.values, self.starts, boxes, at, needed, marks)
            is_live[marks] = True
            return 2 * boxes[box] + halves

        children = np.vstack(list(pool.map(children_of, range(0, len(self.boxes), _BOXES_AT_ONCE))))
        live = self.members[is_live]
        self.children: Array = children[np.isin(children, self.half_of[live]).all(axis=1)]
        self.live: Array = live[np.isin(self.half_of[live], self.children)]
        return bool(len(self.children))


def _are_mirror_images(boxes: Array) -> Array:
    """For each box, the children that have the same halves as an earlier one, in another order."""
    (cu, cv, cx, cy), (u, v, x, y) = boxes.T[:, :, None], _CHILDREN.T
    is_swapped = (cu == cx) & (cv == cy) & (2 * u + v > 2 * x + y)
    return (cu == cv) & (u > v) | (cx == cy) & (x > y) | is_swapped


@njit(nogil=True)
def _scan(
    values: Array, starts: Array, boxes: Array, at: Array, terms: Array, marks: Array
) -> None:
    """Raise each half's `terms` to its largest p, q and p + q, or mark the members above them."""
    for box, corner, half in np.ndindex(len(boxes), 4, 2):
        cell, own = 2 * boxes[box, corner], terms[box, corner, half]
        first, size = starts[cell + half], starts[cell + half + 1] - starts[cell + half]
        upper = values[at[box, corner, 0] + first - starts[cell] :]
        in_p = values[at[box, corner, 1] + first - starts[cell] :]
        in_q = values[at[box, corner, 2] + first - starts[cell] :]
        of_p, of_q, of_sum, marked = own[0], own[1], own[2], marks[first:]
        for i in range(size if len(marks) and of_p < -_NONE else 0):
            p, q = upper[i] - in_p[i], upper[i] - in_q[i]
            marked[i] |= (p > of_p) & (q > of_q) & (p + q > of_sum)
        for i in range(0 if len(marks) else size):
            p, q = upper[i] - in_p[i], upper[i] - in_q[i]
            of_p, of_q, of_sum = max(of_p, p), max(of_q, q), max(of_sum, p + q)
        own[0], own[1], own[2] = of_p, of_q, of_sum
