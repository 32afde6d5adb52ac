"""A minimum vertex cut of a band of BFS layers, from a maximum set of disjoint paths across it."""

from typing import NamedTuple

from hyperdom._graph.csr import Graph
from hyperdom._runtime.jit import Array, inlined, subroutine

_SOURCE, _UNSEEN = -1, -2


class Flow(NamedTuple):
    """The paths, and a search for one more. Each vertex is split into an entry and an exit.

    From the entry of a vertex on a path, the search can only go back to its predecessor's exit.
    """

    before: Array  # int32 (n,): the predecessor on its path; itself if it is on none
    entered_from: Array  # int32 (n,)
    left_for: Array  # int32 (n,): the vertex whose entry let the search leave from this one
    root: Array  # int32 (n,): the root of the search tree that reached its exit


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
