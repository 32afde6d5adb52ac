"""Upper bounds that take a few searches."""

from typing import NamedTuple

import numpy as np

from hyperdom._graph.csr import Graph, find_arc
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel, subroutine
from hyperdom._solvers.bounds import Bounds

_MOST_SEARCHES = 200  # The clusters' diameters may take the work of this many whole searches.
_SMALL_CLUSTER = 16  # A cluster of up to this many vertices is measured from each of them.


class _Clusters(NamedTuple):
    members: Array  # int64 (n,): cluster by cluster, the largest first
    start: Array  # int64 (clusters + 1,)
    leader: Array  # int64 (n,): the same for all of a cluster
    distance: Array  # int32 (n,): -1 between searches
    queue: Array  # uint32 (n,)


def cap_by_diameter(bounds: Bounds, diameter: int) -> None:
    """δ ≤ ⌊diameter / 2⌋ (lemma G4)."""
    bounds.cap(diameter - diameter % 2)


def cap_by_depth(graph: Graph, depth: Array, bounds: Bounds) -> None:
    """From the distances to any one vertex: the parity (lemma G5), and a bound on the diameter."""
    bounds.even = _is_bipartite(graph, depth)
    bounds.cap(min(bounds.upper, 2 * int(depth.max())))


def cap_if_chordal(graph: Graph, bounds: Bounds) -> None:
    """A chordal graph has δ ≤ 1 (lemma G8)."""
    state = np.full((3, graph.nodes), -1, np.int32)
    entries = np.empty((graph.edges + 1, 2), np.int32)
    if _is_chordal(graph, state, entries):
        bounds.cap(2)


def cap_by_layering_partition(graph: Graph, depth: Array, bounds: Bounds, control: Control) -> None:
    """δ is at most the largest diameter of a cluster (lemma G6), which is small in a thin graph.

    A cluster of the layering partition (Chepoi and Dragan, 2000) is a class of vertices at one
    depth that are joined by paths that go no nearer to the root.
    """
    root, leader = np.arange(graph.nodes), np.empty(graph.nodes, np.int64)
    _join_clusters(graph, depth, np.argsort(-depth, kind="stable"), root, leader)
    members = np.lexsort((leader, -np.bincount(leader)[leader]))
    start = np.flatnonzero(np.diff(leader[members], prepend=-1, append=-1))
    scratch = np.full(graph.nodes, -1, np.int32), np.empty(graph.nodes, np.uint32)
    clusters, done, widest = _Clusters(members, start, leader, *scratch), 0, 0
    for _ in range(1 + _MOST_SEARCHES * len(graph.neighbours) // SLICE_WORK):
        control.check()
        done, widest = _measure_clusters(graph, clusters, done, widest, bounds.upper // 2)
        if done == len(start) - 1:
            return bounds.cap(2 * widest)
        if widest >= bounds.upper // 2:
            return


@kernel
def _is_bipartite(graph: Graph, depth: Array) -> bool:
    for u in range(len(depth)):
        for arc in range(graph.offsets[u], graph.offsets[u + 1]):
            if depth[graph.neighbours[arc]] == depth[u]:
                return False
    return True


@kernel
def _is_chordal(graph: Graph, state: Array, entries: Array) -> bool:
    """Maximum cardinality search (Tarjan and Yannakakis, 1984).

    It always visits the vertex with the most visited neighbours. The graph is chordal if those
    always form a clique, and that holds if the latest of them is joined to the others.
    """
    visited, seen_by, top = state[0], state[1], state[2]  # `top` has a stack for each count
    seen_by[:] = 0
    entries[0, 0], entries[0, 1], top[0] = 0, -1, 0
    most, used, time = 0, 1, 0
    while most >= 0:
        if top[most] < 0:
            most -= 1
            continue
        v, top[most] = entries[top[most], 0], entries[top[most], 1]
        if visited[v] >= 0:
            continue
        around = graph.neighbours[graph.offsets[v] : graph.offsets[v + 1]]
        latest = around[0]
        for w in around:
            if visited[w] > visited[latest]:
                latest = w
            elif visited[w] < 0:
                seen_by[w] += 1
                entries[used, 0], entries[used, 1], top[seen_by[w]] = w, top[seen_by[w]], used
                most, used = max(most, seen_by[w]), used + 1
        for w in around:
            must_be_joined = visited[w] >= 0 and w != latest
            if must_be_joined and graph.neighbours[find_arc(graph, latest, w)] != w:
                return False
        visited[v], time = time, time + 1
    return True


@kernel
def _join_clusters(graph: Graph, depth: Array, falling: Array, root: Array, leader: Array) -> None:
    """Union-find from the deepest layer up. A set's root is always in its shallowest layer."""
    first = 0
    for i in range(len(falling)):
        u = falling[i]
        for arc in range(graph.offsets[u], graph.offsets[u + 1]):
            if depth[graph.neighbours[arc]] >= depth[u]:
                root[_find(root, graph.neighbours[arc])] = _find(root, u)
        if i + 1 == len(falling) or depth[falling[i + 1]] < depth[u]:
            for v in falling[first : i + 1]:
                leader[v] = _find(root, v)
            first = i + 1


@inlined
def _find(root: Array, v: int) -> int:
    while root[v] != v:
        root[v] = root[root[v]]
        v = root[v]
    return v


@kernel
def _measure_clusters(
    graph: Graph, clusters: _Clusters, done: int, widest: int, useless: int
) -> tuple[int, int]:
    """Bound the clusters' diameters from `done` on, until one reaches `useless`."""
    work = 0
    while done < len(clusters.start) - 1 and widest < useless and work < SLICE_WORK:
        own = clusters.members[clusters.start[done] : clusters.start[done + 1]]
        width = 0
        for i in range(len(own)):
            radius, arcs = _radius(graph, clusters, own[i], len(own))
            work, width = work + arcs, max(width, radius)
            if 2 * radius <= widest or len(own) > _SMALL_CLUSTER:
                width = 2 * radius
                break
        done, widest = done + 1, max(widest, width)
    return done, widest


@subroutine
def _radius(graph: Graph, clusters: _Clusters, source: int, size: int) -> tuple[int, int]:
    """The distance to the farthest of the source's cluster, and the arcs tried."""
    distance, queue = clusters.distance, clusters.queue
    queue[0], distance[source] = source, 0
    head, tail, missing, arcs = 0, 1, size - 1, 1
    while missing:
        u = queue[head]
        head += 1
        for arc in range(graph.offsets[u], graph.offsets[u + 1]):
            v = graph.neighbours[arc]
            arcs += 1
            if distance[v] < 0:
                distance[v], queue[tail] = distance[u] + 1, v
                tail += 1
                missing -= clusters.leader[v] == clusters.leader[source]
    radius = distance[queue[tail - 1]]
    for i in range(tail):
        distance[queue[i]] = -1
    return radius, arcs
