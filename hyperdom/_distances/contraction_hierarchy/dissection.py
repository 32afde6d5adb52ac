"""Nested dissection: cut the graph along a BFS layer, and each side likewise.

A wide layer gives way to a minimum vertex cut of the band round it, from a maximum set of disjoint
paths across that.
"""

from typing import NamedTuple

import numpy as np

from hyperdom._costs import Work
from hyperdom._graph.csr import Graph, expect_visit
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel, subroutine

LEAF = 24  # A part of up to this many vertices is not cut further.
# A part above this size gets a second search, which finds a longer axis to cut across.
_LARGE = 2000
_WIDE = 40  # A separator of this many vertices or more is replaced by a minimum cut.
_BAND = 12  # That cut is sought among 1/12 of the part's vertices on either side.
_SOURCE, _UNSEEN, _TAKEN = -1, -2, -4


class Flow(NamedTuple):
    """The paths, and a search for one more. Each vertex is split into an entry and an exit.

    From the entry of a vertex on a path, the search can only go back to its predecessor's exit.
    """

    before: Array  # int32 (n,): the predecessor on its path; itself if it is on none
    entered_from: Array  # int32 (n,)
    left_for: Array  # int32 (n,): the vertex whose entry let the search leave from this one
    root: Array  # int32 (n,): the root of the search tree that reached its exit


class SeparatorTree(NamedTuple):
    """Each node is a separator or a leaf. Nodes and vertices are both numbered in preorder.

    An edge joins two vertices of one node, or of a node and its ancestor. Along a path from the
    root the vertices fill consecutive *slots*, so a slot names one ancestor.
    """

    first: Array  # int32 (nodes + 1,): the node's vertices start here; it may have none
    parent: Array  # int32 (nodes,): -1 for the root
    after: Array  # int32 (nodes,): the first node beyond its subtree
    slot: Array  # int32 (nodes,): of its first vertex
    node_of: Array  # int32 (n,)


class Dissection(NamedTuple):
    vertex_of: Array  # uint32 (n,): the graph's own number for each vertex of the tree
    tree: SeparatorTree
    levels: list[Array]  # the nodes at each depth, rising

    @property
    def elimination_steps(self) -> float:
        return float((np.diff(self.tree.first).astype(float) ** 3).sum())

    @property
    def slots(self) -> int:
        return int((self.tree.slot + np.diff(self.tree.first)).max())


class _Parts(NamedTuple):
    order: Array  # uint32 (n,): part by part
    seeds: Array  # uint32 (n,): the candidates for the next component's root, from the back
    queue: Array  # uint32 (n,)
    layer: Array  # int32 (n,): twice the depth, plus 1 with a deeper neighbour
    flow: Flow
    # int64 (parts, 4): in `order`, where a part's separator and two sides start, and its end.
    cuts: Array


def dissect(graph: Graph, control: Control) -> Dissection:
    control.reserve(48 * graph.nodes)
    order = np.arange(graph.nodes, dtype=np.uint32)
    scratch = np.empty_like(order), np.empty_like(order), np.empty(graph.nodes, np.int32)
    flow = Flow(*np.empty((4, graph.nodes), np.int32))
    spans, above, slot = np.array([[0, graph.nodes]]), np.array([-1]), np.array([0])
    found, count = [], 0
    while len(spans):
        parts = _Parts(order, *scratch, flow, spans[:, [0, 1, 1, 1]].copy())
        control.in_slices(_cut_parts, len(spans), lambda parts=parts: (graph, parts))  # type: ignore[misc]
        control.count(Work.SEPARATED, np.diff(spans).sum())
        found.append((spans, above, slot))
        cuts, count = parts.cuts, count + len(spans)
        sides = cuts[:, [1, 2, 2, 3]].reshape(-1, 2)
        used = np.flatnonzero(sides[:, 0] < sides[:, 1])
        above, slot = count - len(spans) + used // 2, (slot + cuts[:, 1] - cuts[:, 0])[used // 2]
        spans = sides[used]

    spans, above, slot = map(np.concatenate, zip(*found, strict=True))
    preorder = np.argsort(spans[:, 0], kind="stable")
    number = np.full(count + 1, -1)
    number[preorder] = np.arange(count)
    first = np.append(spans[preorder, 0], graph.nodes)
    fields = first, number[above[preorder]], first.searchsorted(spans[preorder, 1]), slot[preorder]
    node_of = np.repeat(np.arange(count, dtype=np.int32), np.diff(first))
    levels = np.split(number[:-1], np.cumsum([len(level[0]) for level in found[:-1]], dtype=int))
    first, parent, after, slot = (field.astype(np.int32) for field in fields)
    return Dissection(order, SeparatorTree(first, parent, after, slot, node_of), levels)


@kernel
def _cut_parts(graph: Graph, parts: _Parts, at: int, end: int) -> int:
    work = 0
    while at < end and work < SLICE_WORK:
        cut = parts.cuts[at]
        size = cut[3] - cut[0]
        if size > LEAF:
            work += _cut(graph, parts, cut)
        _take(parts, cut[0], cut[1])
        at, work = at + 1, work + size
    return at


@subroutine
def _cut(graph: Graph, parts: _Parts, cut: Array) -> int:
    """Returns the work done."""
    first, stop, arcs = cut[0], cut[3], 0
    for i in range(first, stop):
        parts.queue[i] = parts.order[i]
    # A second search starts where the first has ended, and so runs along the part's long axis.
    for _ in range(1 + (stop - first > _LARGE)):
        arcs = _search(graph, parts, first, stop)
    if 2 * arcs <= (stop - first) ** 2:  # A part that is nearly a clique has no small separator.
        separator = _best_layer(parts, first, stop)
        _improve(graph, parts, first, stop, separator)
        _arrange(parts, cut, separator)
    return 4 * arcs


@subroutine
def _search(graph: Graph, parts: _Parts, first: int, stop: int) -> int:
    """Search the part's components in turn, in ever deeper layers. Returns the arcs tried."""
    queue, layer = parts.queue, parts.layer
    for i in range(first, stop):
        parts.seeds[i], layer[queue[i]] = queue[i], _UNSEEN
    tail, seed, deeper, arcs = first, stop - 1, 0, 0
    for head in range(first, stop):
        if head == tail:
            while layer[parts.seeds[seed]] != _UNSEEN:
                seed -= 1
            queue[tail], layer[parts.seeds[seed]], tail = parts.seeds[seed], deeper, tail + 1
        u, leads_on = queue[head], False
        deeper = layer[u] + 2
        for arc in range(graph.offsets[u], graph.offsets[u + 1]):
            v = graph.neighbours[arc]
            if layer[v] == _UNSEEN:
                queue[tail], layer[v], tail = v, deeper, tail + 1
                expect_visit(graph, v)
            leads_on |= layer[v] == deeper
            arcs += 1
        layer[u] += leads_on
    return arcs


@subroutine
def _best_layer(parts: _Parts, first: int, stop: int) -> int:
    """The layer whose separator is smallest relative to the smaller side.

    The separator consists of the layer's vertices that have a deeper neighbour.
    """
    best, size, separator = (np.inf, 0), stop - first, 0
    for i in range(first, stop - 1):
        layer = parts.layer[parts.queue[i]]
        separator += layer & 1
        if parts.layer[parts.queue[i + 1]] >> 1 == layer >> 1:
            continue
        left, right = i + 1 - first - separator, stop - i - 1
        # A layer with most of the vertices hangs from hubs. Cutting those out is unbalanced, but
        # the rest may fall apart.
        at_hubs = parts.layer[parts.queue[first + 3 * size // 4]] >> 1 == (layer >> 1) + 1
        if 4 * left <= 3 * size and (4 * right <= 3 * size or at_hubs):
            merit = (separator + 1) / (min(left, right) + 1)
            if merit < best[0]:
                best = merit, layer | 1
        separator = 0
    return best[1]


@subroutine
def _improve(graph: Graph, parts: _Parts, first: int, stop: int, separator: int) -> None:
    """Replace a layer by a minimum cut near it: far smaller on roads, and straighter on meshes."""
    queue, layer, start, end, size = parts.queue, parts.layer, stop, first, 0
    for i in range(first, stop):
        if layer[queue[i]] == separator:
            start, end, size = min(start, i), i, size + 1
    reach = min((stop - first) // _BAND, _BAND * size)
    if size < _WIDE or reach < size:
        return
    start, end = max(first, start - reach), min(stop - 1, end + reach)
    while start > first and layer[queue[start - 1]] >> 1 == layer[queue[start]] >> 1:
        start -= 1
    while end + 1 < stop and layer[queue[end + 1]] >> 1 == layer[queue[end]] >> 1:
        end += 1
    if layer[queue[start]] >> 1 < layer[queue[end]] >> 1:
        cut_band(graph, queue[start : end + 1], layer, parts.flow, parts.seeds[first:], separator)


@subroutine
def _arrange(parts: _Parts, cut: Array, separator: int) -> None:
    """Order the part as separator, first side, second side.

    Each side ends next to the separator, so that its own cut will run across this one.
    """
    at, back = cut[0], cut[3]
    for i in range(cut[0], cut[3]):
        v = parts.queue[i]
        if parts.layer[v] == separator:
            parts.order[at], at = v, at + 1
        elif parts.layer[v] > separator:
            parts.order[back - 1], back = v, back - 1
    cut[1], cut[2] = at, back
    for i in range(cut[0], cut[3]):
        if parts.layer[parts.queue[i]] < separator:
            parts.order[at], at = parts.queue[i], at + 1


@inlined
def _take(parts: _Parts, first: int, stop: int) -> None:
    """Finish a node. Its vertices are shuffled, so that each has earlier ones nearby.

    Paths through those make most of its shortcuts needless.
    """
    order, state = parts.order, first
    for i in range(first, stop):
        parts.layer[order[i]] = _TAKEN
        state = (state * 48271 + 11) % (2**31 - 1)
        j = first + state % (i + 1 - first)
        order[i], order[j] = order[j], order[i]


@subroutine
def cut_band(graph: Graph, band: Array, layer: Array, flow: Flow, queue: Array, cut: int) -> None:
    """Give the cut's vertices the layer `cut`, and the others one below or above.

    The band is in the order of its layers. `layer` holds twice the depth, and a flag.
    """
    for v in band:
        flow.before[v] = v
    while _add_paths(graph, band, layer, flow, queue):
        pass
    for v in band:
        in_cut = flow.left_for[v] == _UNSEEN and flow.entered_from[v] != _UNSEEN
        layer[v] = cut if in_cut else cut + 1 if flow.left_for[v] == _UNSEEN else cut - 1


@inlined
def _add_paths(graph: Graph, band: Array, layer: Array, flow: Flow, queue: Array) -> bool:
    """Grow disjoint trees from the first layer's free vertices. Each may add one path."""
    first, last, head, tail, added = layer[band[0]] >> 1, layer[band[-1]] >> 1, 0, 0, False
    for v in band:
        flow.entered_from[v] = _SOURCE if layer[v] >> 1 == first else _UNSEEN
        flow.left_for[v] = _UNSEEN
        if layer[v] >> 1 == first and flow.before[v] == v:
            queue[tail], flow.left_for[v], flow.root[v], tail = v, v, v, tail + 1
    while head < tail:
        u, head = queue[head], head + 1
        if flow.before[flow.root[u]] == _SOURCE:
            continue
        # Entering u itself steps back along its path.
        for arc in range(graph.offsets[u], graph.offsets[u + 1] + 1):
            w = graph.neighbours[arc] if arc < graph.offsets[u + 1] else u
            if layer[w] >> 1 <= first or flow.entered_from[w] != _UNSEEN:
                continue
            flow.entered_from[w], behind = u, flow.before[w]
            if behind == w and layer[w] >> 1 == last:
                _augment(flow, w)
                added = True
                break
            queue[tail], flow.left_for[behind], flow.root[behind] = behind, w, flow.root[u]
            tail += 1
    return added


@inlined
def _augment(flow: Flow, w: int) -> None:
    """Augment the flow along the search's path to w."""
    while w != _SOURCE:
        u = flow.before[w] = flow.entered_from[w]
        w = u if u == _SOURCE else flow.left_for[u]
