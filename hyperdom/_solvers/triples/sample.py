"""A sample of a graph's distances, and the centre, potential and order that it gives.

The *sources* are 64 random vertices, and the *probes* up to 2,048, of which those are the first.
"""

from functools import cached_property

import numpy as np

from hyperdom import _costs as costs
from hyperdom._costs import Work
from hyperdom._distances.bfs import distances_from
from hyperdom._distances.columns import Columns
from hyperdom._distances.multi_source_bfs import SOURCES
from hyperdom._distances.orders import tree_order
from hyperdom._graph.csr import Graph
from hyperdom._runtime.arrays import narrowest
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array

# The estimates look at the distances from the sources to so many probes, and to their neighbours.
_MOST_PROBES, _MOST_ARCS = 2048, 30_000
_RUN = 256  # A shard owns runs of up to this many nearby vertices, whose rows share their searches.


class DistanceSample:
    def __init__(self, graph: Graph, control: Control, through: int | None = None) -> None:
        """`through` takes the place of the centre."""
        self.graph, self.control, degree = graph, control, graph.degrees()
        shuffled = np.random.default_rng(0).permutation(graph.nodes)
        sources = shuffled[:SOURCES]
        sum_bound = 4 * int(distances_from(graph, 0).max())
        columns = Columns(graph, narrowest(sum_bound), control)
        table = columns.of(sources).reshape(-1, SOURCES)[: graph.nodes, : len(sources)]

        self.mean: Array = table.mean(axis=1)  # float64 (n,): the mean distance to the sources
        central = int(np.where(self.mean == self.mean.min(), degree, -1).argmax())
        self.central, self.is_through = central if through is None else through, through is not None
        self.depth = distances_from(graph, self.central)  # int32 (n,)
        # For each source s, ecc(v) ≤ d(v,s) + ecc(s).
        self.diameter_bound = int((table + table.max(axis=0)).min(axis=1).max())
        self.by_branch = by_branch = tree_order(graph, self.depth)  # int64 (n,)
        # int64 (n,): the vertices by depth. Peeling takes them from the end.
        self.order: Array = by_branch[np.argsort(self.depth[by_branch], kind="stable")]
        self.rank: Array = np.empty_like(self.order)  # int64 (n,): the inverse
        self.rank[self.order] = np.arange(graph.nodes)
        self.rising_depth: Array = self.depth[self.order]  # int32 (n,)
        typical = distances_from(graph, self.order[graph.nodes // 2])
        self.row_work = costs.row_work(graph.search_size, typical)

        # int64 (n,): each vertex's run. A shard owns whole runs.
        self.run_of: Array = np.empty_like(self.order)
        self.run_of[by_branch] = np.arange(graph.nodes) // min(_RUN, 1 + graph.nodes // _RUN)

        affordable = int(np.searchsorted(degree[shuffled[:_MOST_PROBES]].cumsum(), _MOST_ARCS))
        self.probes = shuffled[: max(SOURCES, min(affordable, graph.nodes // 8))]  # sources first
        self.distance: Array = table[self.probes].astype(np.int32)  # (probes, sources)
        arcs, starts = graph.arcs_of(self.probes)
        neighbour = graph.neighbours[arcs]
        probe = np.repeat(np.arange(len(self.probes)), degree[self.probes])
        step = table[neighbour] - self.distance[probe]
        rank = self.rank[neighbour].astype(np.int32)
        # int32 (probes, sources): the earliest neighbour that is farther from the source, or n.
        self.farther: Array = np.minimum.reduceat(
            np.where(step > 0, rank[:, None], graph.nodes), starts[:-1]
        )
        earlier = rank < self.rank[self.probes][probe]
        # For each arc from a probe to an earlier neighbour: the probe, and which earlier sources
        # are behind it with that neighbour as the stand-in.
        self.arc_probe: Array = probe[earlier]  # int64 (arcs,)
        before = self.rank[sources] < self.rank[self.probes][self.arc_probe, None]
        self.behind: Array = (step[earlier] >= 0) & before  # bool (arcs, sources)
        self.strictly_behind: Array = (step[earlier] > 0) & before

    def shallow(self, lower: int) -> int:
        """How many first vertices are too near the centre to hold a diagonal above `lower`."""
        return int(np.searchsorted(self.rising_depth, lower // 2, "right"))

    def renumbered(self, vertex_of: Array) -> Graph:
        self.control.count(Work.ARC, 2 * self.graph.search_size)
        return self.graph.induced(vertex_of)

    @cached_property
    def by_depth(self) -> Graph:
        """The graph in the numbers of `order`."""
        return self.renumbered(self.order)

    @cached_property
    def long_distance(self) -> int:
        """A lower bound on the diameter."""
        return int(distances_from(self.graph, int(self.mean.argmax())).max())
