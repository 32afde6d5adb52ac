"""PHAST (Delling, Goldberg, Nowatzyk and Werneck, 2011) for 64 sources at once.

Some shortest path between any two vertices first goes up the hierarchy and then down (lemma C10).
So a query searches up from its sources and then down to its targets, and visits only the ancestors
of both. The downward search keeps one tile for each slot, and all of those fit in the CPU's cache.
"""

import threading
from typing import NamedTuple

import numpy as np

from hyperdom._costs import Work
from hyperdom._distances.contraction_hierarchy.contraction import Shortcuts, slot_of
from hyperdom._distances.contraction_hierarchy.dissection import Dissection, SeparatorTree
from hyperdom._runtime.arrays import thread_zeros, tile_zeros
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, inlined, kernel, subroutine
from hyperdom._runtime.lanes import TILE, load_tile, minimum, store, where


class PhastQuery(NamedTuple):
    """Each thread has one. A vertex's tile holds its distance in each of the searches."""

    tree: SeparatorTree
    shortcuts: Shortcuts
    far: int  # the distance in a lane that no source has reached
    upward: Array  # lane (k × TILE,): the tiles of the sources' ancestors, after the upward search
    upward_at: Array  # int32 (nodes,): a node's first tile in `upward`; -1 if it has none
    marked: Array  # int32 (nodes,): the nodes that have tiles there
    downward: Array  # lane (slots × TILE,): the final tiles, on the path to the current node
    place: Array  # int32 (slots,): during the upward search, that path's tiles in `upward`
    path: Array  # int32 (levels,)
    cursor: Array  # int64 (3,): the current node, the nodes marked, the shortcuts relaxed


class Phast:
    def __init__(self, dissection: Dissection, shortcuts: Shortcuts, control: Control) -> None:
        self._tree, self._shortcuts, self._control = dissection.tree, shortcuts, control
        self._slots, self._levels = dissection.slots, len(dissection.levels)
        self.dtype = shortcuts.length.dtype
        self.far = int(np.iinfo(self.dtype).max // 2)
        self._own = threading.local()

    def start(self, sources: Array) -> tuple[PhastQuery, Array]:
        """This thread's query, and each source's place in `upward`, to set before `search_up`."""
        self._control.check()
        own = getattr(self._own, "current", None) or self._new_query()
        # These are from the thread's previous query.
        self._control.count(Work.SHORTCUT, own.cursor[2])
        own.cursor[2], places = 0, np.empty(len(sources), np.int64)
        size = _mark(own, sources, places) * TILE
        if size > len(own.upward):
            self._control.reserve(2 * size * self.dtype.itemsize)
            own = own._replace(upward=tile_zeros(size + size // 2, self.dtype))
        own.upward[:size] = own.far
        self._own.current = own
        return own, places

    def from_vertices(self, sources: Array) -> PhastQuery:
        """A query with one source a lane, after its upward search. Spare lanes repeat sources."""
        own, places = self.start(sources)
        own.upward[np.resize(places, TILE) + np.arange(TILE)] = 0
        search_up(own)
        return own

    def between(self, targets: Array, matrix: Array, sources: Array | None = None) -> Array:
        """Fill in a row for each target, and return the matrix. By default they are the sources."""
        order, sources = np.argsort(targets), targets if sources is None else sources

        def fill(first: int) -> None:
            own = self.from_vertices(sources[first : first + TILE])
            _read_columns(own, targets, first, order, matrix)

        self._control.map(fill, range(0, len(sources), TILE))
        return matrix

    def _new_query(self) -> PhastQuery:
        nodes = len(self._tree.parent)
        return PhastQuery(
            self._tree,
            self._shortcuts,
            self.far,
            upward=tile_zeros(TILE, self.dtype),
            upward_at=np.full(nodes, -1, np.int32),
            marked=np.empty(nodes, np.int32),
            downward=tile_zeros(self._slots * TILE, self.dtype),
            place=thread_zeros(self._slots, np.int32),
            path=thread_zeros(self._levels, np.int32),
            cursor=thread_zeros(3, np.int64),
        )


def search_up(own: PhastQuery) -> None:
    own.marked[: own.cursor[1]].sort()
    _search_up(own)


@kernel
def _mark(own: PhastQuery, sources: Array, places: Array) -> int:
    """Make room for the sources' ancestors, and return the number of their tiles."""
    tree, count, tiles = own.tree, 0, 0
    for node in own.marked[: own.cursor[1]]:
        own.upward_at[node] = -1
    for i in range(len(sources)):
        node = home = tree.node_of[sources[i]]
        while node >= 0 and own.upward_at[node] < 0:
            own.marked[count], own.upward_at[node] = node, tiles
            count, tiles = count + 1, tiles + tree.first[node + 1] - tree.first[node]
            node = tree.parent[node]
        places[i] = (own.upward_at[home] + sources[i] - tree.first[home]) * TILE
    own.cursor[0], own.cursor[1] = -1, count
    return tiles


@inlined
def _move_to(own: PhastQuery, node: int) -> int:
    """Make this the current node. List in `path` its ancestors that are new, and count them."""
    current, count, own.cursor[0] = own.cursor[0], 0, node
    while node >= 0 and not node <= current < own.tree.after[node]:
        own.path[count], node, count = node, own.tree.parent[node], count + 1
    return count


@kernel
def _search_up(own: PhastQuery) -> None:
    tree, shortcuts, upward = own.tree, own.shortcuts, own.upward
    for node in own.marked[: own.cursor[1]][::-1]:
        for new in own.path[: _move_to(own, node)]:
            for i in range(tree.first[new + 1] - tree.first[new]):
                own.place[tree.slot[new] + i] = own.upward_at[new] + i
        for v in range(tree.first[node + 1] - 1, tree.first[node] - 1, -1):
            tile = load_tile(upward, (own.upward_at[node] + v - tree.first[node]) * TILE)
            if ~(tile >= own.far):
                own.cursor[2] += shortcuts.start[v + 1] - shortcuts.start[v]
                for i in range(np.uint64(shortcuts.start[v]), np.uint64(shortcuts.start[v + 1])):
                    at = own.place[shortcuts.slot[i]] * TILE
                    store(upward, at, minimum(load_tile(upward, at), tile + shortcuts.length[i]))
    own.cursor[0] = -1


@inlined
def search_down_to(own: PhastQuery, v: int) -> int:
    """Where in `downward` the vertex's final tile is, until the next call."""
    if own.tree.node_of[v] != own.cursor[0]:
        _search_down(own, own.tree.node_of[v])
    return slot_of(own.tree, v) * TILE


@subroutine
def _search_down(own: PhastQuery, target: int) -> None:
    tree, shortcuts, downward = own.tree, own.shortcuts, own.downward
    unreached = where(-1, own.far, load_tile(downward, 0))
    for step in range(_move_to(own, target) - 1, -1, -1):
        node = own.path[step]
        starts, upward_at = shortcuts.start[tree.first[node] :], own.upward_at[node]
        own.cursor[2] += starts[tree.first[node + 1] - tree.first[node]] - starts[0]
        for j in range(tree.first[node + 1] - tree.first[node]):
            tile = unreached if upward_at < 0 else load_tile(own.upward, (upward_at + j) * TILE)
            for i in range(np.uint64(starts[j]), np.uint64(starts[j + 1])):
                via = load_tile(downward, shortcuts.slot[i] * TILE) + shortcuts.length[i]
                tile = minimum(tile, via)
            store(downward, (tree.slot[node] + j) * TILE, tile)


@kernel
def _read_columns(
    own: PhastQuery, vertices: Array, first: int, order: Array, matrix: Array
) -> None:
    for target in order:
        at = search_down_to(own, vertices[target])
        for lane in range(min(TILE, matrix.shape[1] - first)):
            matrix[target, first + lane] = own.downward[at + lane]
