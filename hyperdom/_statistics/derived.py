"""Inputs that are made from another: its null models, and the balls round its vertices."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from hyperdom._errors import InputError, option
from hyperdom._graph.csr import Graph, LabelledGraph, starts_of
from hyperdom._metric.graphs import GraphSpace
from hyperdom._metric.measures import BOOLEAN
from hyperdom._metric.points import PointSpace
from hyperdom._metric.slices import slices
from hyperdom._metric.space import Space
from hyperdom._runtime.jit import Array, inlined, kernel

_TRIES_PER_EDGE = 20
_NOT_GAUSSIAN = ("precomputed", "poincare", "lorentz", "haversine", "jensenshannon", *BOOLEAN)


def null_models(space: Space, count: int, seed: int) -> Iterator[Any]:
    randoms = (np.random.default_rng([seed, number]) for number in range(count))
    if isinstance(space, GraphSpace):
        return (_rewired(space.labelled, random) for random in randoms)
    assert isinstance(space, PointSpace)
    if space.metric in _NOT_GAUSSIAN:
        raise InputError(f"Gaussian points are no null model for {option('metric', space.metric)}")
    points = space.numbers.values.astype(float)
    mean = points.mean(axis=0)
    factor = np.linalg.qr(points - mean, mode="r") / max(1, len(points) - 1) ** 0.5
    return (mean + own.standard_normal((len(points), len(factor))) @ factor for own in randoms)


def _rewired(labelled: LabelledGraph, random: np.random.Generator) -> LabelledGraph:
    graph, arcs = labelled.graph, len(labelled.graph.neighbours)
    tails = np.arange(graph.nodes, dtype=np.uint32).repeat(graph.degrees())
    heads, back = graph.neighbours.copy(), graph.arc_positions(graph.neighbours, tails)
    for part in slices(_TRIES_PER_EDGE * graph.edges, 1):
        tries = random.integers(arcs, size=(part.stop - part.start, 2))
        _swap_ends(Graph(graph.offsets, heads), tails, back, tries)
    order, lengths = np.lexsort((heads, tails)), labelled.lengths
    if lengths is not None:  # Both arcs of an edge take the length that the earlier one had.
        lengths = random.permutation(lengths[tails < graph.neighbours])
        is_first = np.arange(arcs) < back
        lengths = lengths[(is_first.cumsum() - 1)[np.minimum(np.arange(arcs), back)]][order]
    return LabelledGraph(Graph(graph.offsets, heads[order]), labelled.ids, lengths=lengths)


@kernel
def _swap_ends(graph: Graph, tails: Array, back: Array, tries: Array) -> None:
    """Turn the arcs ab and cd into ad and cb, unless that makes a loop or a repeat."""
    heads = graph.neighbours
    for row in tries:
        i, j = row[0], row[1]
        a, b, c, d = tails[i], heads[i], tails[j], heads[j]
        if a != d and c != b and not _are_joined(graph, a, d) and not _are_joined(graph, c, b):
            at_b, at_d = back[i], back[j]
            heads[i], heads[j], heads[at_b], heads[at_d] = d, b, c, a
            back[i], back[at_d], back[j], back[at_b] = at_d, i, at_b, j


@inlined
def _are_joined(graph: Graph, u: int, v: int) -> bool:
    if graph.offsets[u + 1] - graph.offsets[u] > graph.offsets[v + 1] - graph.offsets[v]:
        u, v = v, u
    return v in graph.neighbours[graph.offsets[u] : graph.offsets[u + 1]]


class Neighbourhoods(Mapping[Any, Any]):
    """Each ball is made when it is asked for."""

    def __init__(self, space: Space, hops: int, weight: str | int | None) -> None:
        if not isinstance(space, GraphSpace):
            raise InputError(f"neighbourhoods are those of a graph; leave out {option('metric')}")
        self._whole, self._hops, self._weight = space.labelled, hops, weight
        self._vertex = {label: v for v, label in enumerate(space.ids.tolist())}

    def __len__(self) -> int:
        return len(self._vertex)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._vertex)

    def __getitem__(self, label: Any) -> Any:
        return as_networkx(self._ball(self._vertex[label]), self._weight)

    def balls(self) -> Iterator[tuple[Any, LabelledGraph]]:
        return ((label, self._ball(v)) for label, v in self._vertex.items())

    def _ball(self, centre: int) -> LabelledGraph:
        """Its time depends on the ball alone, unlike that of `Graph.induced`."""
        whole, members = self._whole, np.array([centre], np.uint32)
        for hop in range(self._hops + 1):
            arcs, starts = whole.graph.arcs_of(members)
            heads = whole.graph.neighbours[arcs]
            if hop == self._hops or len(wider := np.union1d(members, heads)) == len(members):
                break
            members = wider
        position = members.searchsorted(heads).astype(np.uint32)
        kept = members.take(position, mode="clip") == heads
        ball = Graph(starts_of(kept)[starts].astype(np.uint32), position[kept])
        lengths = None if whole.lengths is None else whole.lengths[arcs[kept]]
        return LabelledGraph(ball, whole.ids[members], lengths=lengths)


def as_networkx(labelled: LabelledGraph, weight: str | int | None) -> Any:
    import networkx as nx

    graph, pairs = nx.empty_graph(labelled.ids.tolist()), labelled.graph.edge_array()
    ends = labelled.ids[pairs].T.tolist()
    if labelled.lengths is None:
        graph.add_edges_from(zip(*ends, strict=True))
    else:
        lengths = labelled.lengths[labelled.graph.arc_positions(*pairs.T)].tolist()
        graph.add_weighted_edges_from(zip(*ends, lengths, strict=True), weight)
    return graph
