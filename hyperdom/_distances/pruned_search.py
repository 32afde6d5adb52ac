"""The search of pruned landmark labelling (Akiba, Iwata and Yoshida, 2013)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hyperdom._control import Control
from hyperdom._distances import labels as hub_labels
from hyperdom._distances.labels import Labels
from hyperdom._graph.csr import Graph, expect_visit
from hyperdom._jit import SLICE_WORK, Array, kernel, subroutine

_LOOKAHEAD = 2


class Forest(NamedTuple):
    """Trees one after the other, each in search order."""

    vertex: Array
    depth: Array
    parent: Array  # a position in these arrays; -1 at a root


class _Scratch(NamedTuple):
    forest: Forest
    queue: Array
    queue_parent: Array
    queued: Array
    table: Array


class PrunedSearches:
    def __init__(self, graph: Graph, control: Control) -> None:
        self._graph, self._control = graph, control
        control.reserve(40 * graph.nodes * control.threads)
        self._scratch = [_new_scratch(graph.nodes) for _ in range(control.threads)]

    def forests(self, labels: Labels, roots: Array) -> Iterator[list[Forest]]:
        """For each root, the vertices whose distance to it the labels do not give.

        Each item is one slice of every thread's work, and lasts until the next is asked for.
        """
        step = min(self._control.threads, len(roots))

        def grow(thread: int) -> Forest:
            scratch = self._scratch[thread]
            next_root[thread], size = _grow(
                self._graph, labels, roots, scratch, next_root[thread], step
            )
            return Forest(*(column[:size] for column in scratch.forest))

        next_root = list(range(step))
        while min(next_root) < len(roots):
            self._control.check()
            yield self._control.map(grow, range(step))


def _new_scratch(nodes: int) -> _Scratch:
    forest = Forest(*(np.empty(2 * nodes, kind) for kind in (np.uint32, np.int32, np.int32)))
    queue, queue_parent, queued = (np.zeros(nodes, kind) for kind in (np.uint32, np.int32, bool))
    return _Scratch(forest, queue, queue_parent, queued, hub_labels.hub_table(nodes))


@kernel
def _grow(
    graph: Graph, labels: Labels, roots: Array, scratch: _Scratch, at: int, step: int
) -> tuple[int, int]:
    size = work = 0
    while at < len(roots) and size < len(scratch.queue) and work < SLICE_WORK:
        size, tree_work = _search_uncovered(graph, labels, roots[at], scratch, size)
        work += tree_work
        at += step
    return at, size


@subroutine
def _search_uncovered(
    graph: Graph, labels: Labels, root: int, scratch: _Scratch, size: int
) -> tuple[int, int]:
    """Add one tree to the forest. Returns the forest's new size and the work done.

    The search stops at a covered vertex: a hub lies on a shortest path to it, and so on one to
    everything behind it.
    """
    forest, queue, queue_parent, queued, table = scratch
    hub_labels.open_label(labels, root, table)
    queue[0], queue_parent[0], queued[root] = root, -1, True
    head, tail, work = 0, 1, 0
    while head < tail:
        u, parent = queue[head], queue_parent[head]
        head += 1
        if head + _LOOKAHEAD < tail:
            hub_labels.expect_query(labels, queue[head + _LOOKAHEAD])
        depth = forest.depth[parent] + 1 if parent >= 0 else 0
        work += 8 + hub_labels.label_size(labels, u)
        if hub_labels.distance_to(labels, u, table) <= depth:
            continue
        forest.vertex[size], forest.depth[size], forest.parent[size] = u, depth, parent
        for arc in range(graph.offsets[u], graph.offsets[u + 1]):
            v = graph.neighbours[arc]
            work += 1
            if not queued[v]:
                queue[tail], queue_parent[tail], queued[v] = v, size, True
                tail += 1
                expect_visit(graph, v)
        size += 1
    for i in range(tail):
        queued[queue[i]] = False
    hub_labels.close_label(labels, root, table)
    return size, work
