"""Hub labels, by pruned landmark labelling (Akiba, Iwata and Yoshida, 2013).

Every vertex has a list of hubs with its distance to each, such that any two vertices share a hub
on a shortest path between them.

Degree says nothing about good hubs on roads, grids and meshes. So, after Delling, Goldberg, Pajor
and Werneck (2014), we sample trees of shortest paths that no hub covers yet, and greedily take the
vertices that lie on most of them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._graph.csr import Graph, expect_visit
from hyperdom._runtime.arrays import tile_zeros
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel, subroutine
from hyperdom._runtime.lanes import WIDTH, load, minimum, prefetch, store

_FAR = 2**30  # It exceeds any distance, and adding one to it stays within int32.

_REPACK_STEP = 20_000  # This many vertices are copied between two checks.

_LOOKAHEAD = 2

_SCRATCH_BYTES_PER_VERTEX = 100

_SAMPLE_FACTOR = 4  # A sample has this many tree nodes for each vertex of the graph.
_COVERED_SHARE = 0.7  # Hubs are taken until they cover this share of its paths; the rest is noise.

_NODE = np.dtype(
    [
        ("vertex", np.int32),
        ("depth", np.int32),
        ("parent", np.int32),
        ("first_child", np.int32),  # children are consecutive
        ("twin", np.int32),  # the previous node of the same vertex
        # The sum of 1 / depth over the uncovered subtree. Times the node's depth, it counts each
        # path by how far along it the node lies, so that being near a root is no merit.
        ("weight", np.float32),
    ]
)


class Labels(NamedTuple):
    """The label of v is at start[v] : end[v] of `hub` and `distance`, and may grow to limit[v]."""

    start: Array  # int64 (n,)
    end: Array  # int64 (n,)
    limit: Array  # int64 (n + 1,): its last entry is where the free space behind all labels begins
    hub: Array  # uint32 (entries,)
    distance: Array  # lane (entries,)


def _empty_labels(nodes: int, dtype: DTypeLike) -> Labels:
    start, end, limit = (np.zeros(size, np.int64) for size in (nodes, nodes, nodes + 1))
    return Labels(start, end, limit, np.empty(0, np.uint32), np.empty(0, dtype))


@inlined
def _distance_to(labels: Labels, v: int, table: Array) -> int:
    """The distance from the vertex whose label is in `table`; _FAR or more without a common hub."""
    best = np.int32(_FAR)
    for i in _entries(labels, v):
        best = min(best, np.int32(table[labels.hub[i]] + labels.distance[i]))
    return best  # type: ignore[return-value]


def lane_table(labels: Labels) -> Array:
    """Scratch space for `fill_distances`: each hub's distances from WIDTH sources.

    Between calls every entry is infinite. An extra last row always is, to reset the others from.
    """
    table = tile_zeros((len(labels.start) + 1) * WIDTH, labels.distance.dtype)
    table[:] = np.iinfo(table.dtype).max // 2
    return table


@subroutine
def fill_distances(
    labels: Labels, sources: Array, targets: Array, rows: Array, table: Array
) -> int:
    """Give each of up to WIDTH sources a row of its distances. Returns the label entries read.

    Twice a distance must fit the labels' type.
    """
    work, far = 0, load(table, len(table) - WIDTH)
    for v in targets[:WIDTH]:
        _expect_query(labels, v)
    for lane, v in enumerate(sources):
        work += 2 * _label_size(labels, v)
        for i in _entries(labels, v):
            table[np.uint64(np.int64(labels.hub[i]) * WIDTH + lane)] = labels.distance[i]
    for column, v in enumerate(targets):
        work += _label_size(labels, v)
        best = far
        for i in _entries(labels, v):
            best = minimum(best, load(table, np.int64(labels.hub[i]) * WIDTH) + labels.distance[i])
        for lane in range(len(sources)):
            rows[lane * len(targets) + column] = best[lane]
    for v in sources:
        for i in _entries(labels, v):
            store(table, np.int64(labels.hub[i]) * WIDTH, far)
    return work


@inlined
def _entries(labels: Labels, v: int) -> range:
    return range(np.uint64(labels.start[v]), np.uint64(labels.end[v]))


@inlined
def _expect_query(labels: Labels, v: int) -> None:
    """Start fetching v's label from memory."""
    for i in range(labels.start[v], labels.end[v], 16):
        prefetch(labels.hub, i)
        prefetch(labels.distance, i)


@inlined
def _label_size(labels: Labels, v: int) -> int:
    return labels.end[v] - labels.start[v]


@inlined
def _make_room(labels: Labels, v: int) -> bool:
    """Let v's label take one more entry, moving it if need be. False if space has run out."""
    if labels.end[v] < labels.limit[v]:
        return True
    size, free = _label_size(labels, v), labels.limit[-1]
    limit = free + size + size // 2 + 8
    if limit > len(labels.hub):
        return False
    _copy(labels, labels.start[v], labels, free, size)
    labels.start[v], labels.end[v] = free, free + size
    labels.limit[v] = labels.limit[-1] = limit
    return True


def _repacked(labels: Labels, growing: bool, control: Control) -> Labels:
    """Copy the labels into vertex order without gaps, or with room to grow."""
    sizes = labels.end - labels.start
    room = sizes + sizes // 4 + 16 if growing else sizes
    used = int(room.sum())
    capacity = used + used // 4 if growing else used
    control.reserve(capacity * (labels.hub.itemsize + labels.distance.itemsize))
    limit = np.append(np.cumsum(room), used)
    start = limit[:-1] - room
    hub, distance = np.empty(capacity, np.uint32), np.empty(capacity, labels.distance.dtype)
    packed = Labels(start, start + sizes, limit, hub, distance)
    for first in range(0, len(sizes), _REPACK_STEP):
        control.check()
        _copy_labels(labels, packed, first, min(first + _REPACK_STEP, len(sizes)))
    return packed


@kernel
def _copy_labels(source: Labels, target: Labels, first: int, last: int) -> None:
    for v in range(first, last):
        _copy(source, source.start[v], target, target.start[v], _label_size(source, v))


@inlined
def _copy(source: Labels, start: int, target: Labels, to: int, size: int) -> None:
    for i in range(size):
        target.hub[to + i] = source.hub[start + i]
        target.distance[to + i] = source.distance[start + i]


class PrunedTree(NamedTuple):
    """The result of a pruned search, in search order, and its scratch space."""

    vertex: Array  # uint32 (n,)
    depth: Array  # int32 (n,)
    parent: Array  # int32 (n,): a position in these arrays
    queue: Array  # uint32 (n,)
    queue_parent: Array  # int32 (n,)
    queued: Array  # bool (n,)
    table: Array  # int32 (n,): the root's distance to each of its hubs, and else _FAR


def _empty_tree(nodes: int) -> PrunedTree:
    types = (np.uint32, np.int32, np.int32, np.uint32, np.int32, np.bool_)
    vertex, depth, parent, queue, queue_parent, queued = (np.zeros(nodes, kind) for kind in types)
    table = np.full(nodes, _FAR, np.int32)
    return PrunedTree(vertex, depth, parent, queue, queue_parent, queued, table)


@subroutine
def _search_uncovered(graph: Graph, labels: Labels, root: int, tree: PrunedTree) -> tuple[int, int]:
    """Find the vertices whose distance to `root` the labels do not give yet.

    The search stops at a covered vertex: a hub lies on a shortest path to it, and so on one to
    everything behind it. Returns the size of the tree and the work done.
    """
    # With the root's label spread over the table, a query is one pass over the other label.
    for entry in _entries(labels, root):
        tree.table[labels.hub[entry]] = labels.distance[entry]
    tree.queue[0], tree.queue_parent[0], tree.queued[root] = root, -1, True
    head, tail, size, work = 0, 1, 0, 0
    while head < tail:
        u, parent = tree.queue[head], tree.queue_parent[head]
        head += 1
        if head + _LOOKAHEAD < tail:
            _expect_query(labels, tree.queue[head + _LOOKAHEAD])
        depth = tree.depth[parent] + 1 if parent >= 0 else 0
        work += 8 + _label_size(labels, u)
        if _distance_to(labels, u, tree.table) <= depth:
            continue
        tree.vertex[size], tree.depth[size], tree.parent[size] = u, depth, parent
        for arc in range(graph.offsets[u], graph.offsets[u + 1]):
            v = graph.neighbours[arc]
            work += 1
            if not tree.queued[v]:
                tree.queue[tail], tree.queue_parent[tail], tree.queued[v] = v, size, True
                tail += 1
                expect_visit(graph, v)
        size += 1
    for i in range(tail):
        tree.queued[tree.queue[i]] = False
    for entry in _entries(labels, root):
        tree.table[labels.hub[entry]] = _FAR
    return size, work


def build_labels(graph: Graph, dtype: DTypeLike, control: Control) -> Labels:
    """Each vertex in turn becomes a hub of the vertices whose distance to it is not yet covered."""
    control.reserve(_SCRATCH_BYTES_PER_VERTEX * graph.nodes)
    labels = _repacked(_empty_labels(graph.nodes, dtype), True, control)
    tree = _empty_tree(graph.nodes)
    random = np.random.default_rng(0)
    is_hub = np.zeros(graph.nodes, bool)
    while (rank := int(is_hub.sum())) < graph.nodes:
        roots = random.permutation(np.flatnonzero(~is_hub))
        hubs = _next_hubs(graph, labels, roots, tree, control)
        done = 0
        while done < len(hubs):
            control.check()
            done, out_of_space = _add_hubs(graph, labels, hubs, done, rank, tree)
            if out_of_space:
                labels = _repacked(labels, True, control)
        is_hub[hubs] = True
    return _repacked(labels, False, control)


@kernel
def _add_hubs(
    graph: Graph, labels: Labels, hubs: Array, done: int, first_rank: int, tree: PrunedTree
) -> tuple[int, bool]:
    """Labels name a hub by its rank, which keeps the most used part of a hub table in the cache."""
    work = 0
    while done < len(hubs) and work < SLICE_WORK:
        size, search_work = _search_uncovered(graph, labels, hubs[done], tree)
        for i in range(size):
            if not _make_room(labels, tree.vertex[i]):
                return done, True
        for i in range(size):
            at = labels.end[tree.vertex[i]]
            labels.hub[at], labels.distance[at] = first_rank + done, tree.depth[i]
            labels.end[tree.vertex[i]] += 1
        done += 1
        work += search_work
    return done, False


class _Sample(NamedTuple):
    nodes: Array  # _NODE (k,)
    last_node: Array  # int32 (n,)
    score: Array  # float64 (n,)
    pending: Array  # int32 (n,)


def _next_hubs(
    graph: Graph, labels: Labels, roots: Array, tree: PrunedTree, control: Control
) -> Array:
    """Some of `roots`, best first. They are the vertices that are not hubs yet, shuffled."""
    wanted = _SAMPLE_FACTOR * graph.nodes
    control.reserve((wanted + graph.nodes) * _NODE.itemsize)
    sample = _Sample(
        nodes=np.empty(wanted + graph.nodes, _NODE),
        last_node=np.full(graph.nodes, -1, np.int32),
        score=np.zeros(graph.nodes),
        pending=np.empty(graph.nodes, np.int32),
    )
    trees = size = 0
    while trees < len(roots) and size < wanted:
        control.check()
        trees, size = _grow(graph, labels, roots, tree, sample, trees, size, wanted)
    heap = roots[np.argsort(-sample.score[roots], kind="stable")]
    if trees == len(roots):  # the trees are tiny by now, and the order matters little
        return heap

    # A sorted array is a heap. Scores only fall, so a stale key is mended when it is on top.
    keys = sample.score[heap]
    hubs = np.empty_like(roots)
    count, to_cover = 0, _COVERED_SHARE * (size - trees)
    while to_cover > 0 and count < len(hubs):
        control.check()
        count, to_cover = _choose(sample, size, heap, keys, hubs, count, to_cover)
    return hubs[:count]


@kernel
def _grow(
    graph: Graph,
    labels: Labels,
    roots: Array,
    tree: PrunedTree,
    sample: _Sample,
    trees: int,
    size: int,
    wanted: int,
) -> tuple[int, int]:
    work = 0
    while trees < len(roots) and size < wanted and work < SLICE_WORK:
        tree_size, tree_work = _search_uncovered(graph, labels, roots[trees], tree)
        _add_tree(sample, size, tree, tree_size)
        trees, size, work = trees + 1, size + tree_size, work + tree_work
    return trees, size


@inlined
def _add_tree(sample: _Sample, first: int, tree: PrunedTree, size: int) -> None:
    for i in range(size):
        node = sample.nodes[first + i]
        node.vertex, node.depth = tree.vertex[i], tree.depth[i]
        node.parent = first + tree.parent[i] if i else -1
        node.first_child = first + i
        node.weight = 1 / node.depth if i else 0
        node.twin = sample.last_node[node.vertex]
        sample.last_node[node.vertex] = first + i
    for i in range(first + size - 1, first, -1):
        node = sample.nodes[i]
        sample.score[node.vertex] += node.weight * node.depth
        parent = sample.nodes[node.parent]
        parent.weight += node.weight
        parent.first_child = i


@kernel
def _choose(
    sample: _Sample, size: int, heap: Array, keys: Array, hubs: Array, count: int, to_cover: float
) -> tuple[int, float]:
    work = 0
    while to_cover > 0 and count < len(hubs) and work < SLICE_WORK:
        v = heap[0]
        if keys[0] > sample.score[v]:
            keys[0] = sample.score[v]
        else:
            hubs[count], keys[0] = v, -np.inf
            count += 1
            at = sample.last_node[v]
            while at >= 0:
                covered = _cover(sample, size, at)
                to_cover -= covered
                work += 8 * covered + sample.nodes[at].depth
                at = sample.nodes[at].twin
        _sift_down(heap, keys)
        work += 32
    return count, to_cover


@subroutine
def _cover(sample: _Sample, size: int, at: int) -> int:
    """Take the paths through a node out of the sample, and count them. Their weight becomes -1."""
    nodes = sample.nodes
    weight, above = nodes[at].weight, nodes[at].parent
    if weight < 0:
        return 0
    while above >= 0:
        nodes[above].weight = max(nodes[above].weight - weight, 0)
        sample.score[nodes[above].vertex] -= weight * nodes[above].depth
        above = nodes[above].parent
    sample.pending[0], pending, covered = at, 1, 0
    while pending:
        pending -= 1
        at = sample.pending[pending]
        sample.score[nodes[at].vertex] -= nodes[at].weight * nodes[at].depth
        nodes[at].weight = -1
        covered += 1
        child = nodes[at].first_child
        while child < size and nodes[child].parent == at:
            if nodes[child].weight >= 0:
                sample.pending[pending] = child
                pending += 1
            child += 1
    return covered


@inlined
def _sift_down(heap: Array, keys: Array) -> None:
    at, child = 0, 1
    while child < len(heap):
        if child + 1 < len(heap) and keys[child + 1] > keys[child]:
            child += 1
        if keys[child] <= keys[at]:
            break
        heap[at], heap[child] = heap[child], heap[at]
        keys[at], keys[child] = keys[child], keys[at]
        at, child = child, 2 * child + 1
