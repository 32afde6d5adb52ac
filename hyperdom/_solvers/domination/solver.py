"""The phases of the algorithm, in order."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hyperdom._distances.bfs import distances_from
from hyperdom._distances.eccentricities import eccentricities
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._runtime.lanes import WIDTH
from hyperdom._solvers.bounds import Bounds, numbering_of
from hyperdom._solvers.domination.block_cache import new_cache
from hyperdom._solvers.domination.hierarchy import build_hierarchy, default_dom_dist
from hyperdom._solvers.domination.hub_labels import build_labels
from hyperdom._solvers.domination.passes import DominationPlace, Passes
from hyperdom._solvers.domination.pruning import describe_cells, lane_type
from hyperdom._solvers.domination.radii import (
    DEFAULT_RATIO,
    checked_radii,
    checked_ratio,
    radius_sequence,
)
from hyperdom._solvers.domination.top_level import PAIR, index_top, top_distances
from hyperdom._solvers.domination.worker import Worker, new_worker
from hyperdom._solvers.local_search import central_vertex, search_from_periphery
from hyperdom._solvers.solver import Solver

_CACHE_BYTES = 320 * 2**20  # for each thread
_LOCAL_SEARCHES = 16
_COUNTS = ("cells", "considered", "explored")


class Domination(Solver):
    """Without `radii` or `dom_dist`, the first block decides them. Counts add up over blocks."""

    name = "domination"

    def __init__(
        self,
        radii: Sequence[int] | None = None,
        dom_dist: int | None = None,
        ratio: float | None = None,
        cache_bytes: int = _CACHE_BYTES,
        force_wide: bool = False,
    ) -> None:
        self._ratio = checked_ratio(DEFAULT_RATIO if ratio is None else ratio)
        self._explicit = bool(radii)
        self._radii = checked_radii(radii) if radii else ()
        if dom_dist is not None:
            self._radii = radius_sequence(dom_dist, self._ratio)
        self._cache_bytes = cache_bytes
        self._force_wide = force_wide
        self._counts: Any = 0  # a row for each of _COUNTS, a column for each level
        self._first_pass_considered = 0
        self._workers: list[Worker] = []  # The workers' own counts are not in those two totals yet.

    def solve_block(self, graph: Graph, bounds: Bounds, control: Control) -> None:
        with control.phase("eccentricities"):
            # 2δ ≤ diameter (Lemma 2), and the diameter is at most twice any eccentricity.
            bounds.cap(2 * distances_from(graph, 0).max())
            eccentricity = eccentricities(graph, control)
            bounds.cap(eccentricity.max())
        if bounds.closed:
            return
        if not self._radii:
            with control.phase("climb"):
                search_from_periphery(
                    graph, central_vertex(graph, control), _LOCAL_SEARCHES, bounds, control
                )
                dom_dist = default_dom_dist(graph, bounds.lower, control)
            self._radii = radius_sequence(dom_dist, self._ratio)
        with control.phase("hierarchy"):
            hierarchy = build_hierarchy(graph, self._radii, control)
            # Numbering the vertices cell by cell keeps searches and labels in the CPU's cache.
            vertex_of = hierarchy.centre[-graph.nodes :]
            from_central = distances_from(graph, int(eccentricity.argmin()))[vertex_of]
            graph, eccentricity = graph.induced(vertex_of), eccentricity[vertex_of]
            hierarchy = hierarchy._replace(centre=np.argsort(vertex_of)[hierarchy.centre])

        diameter = int(eccentricity.max())
        dtype = np.int32 if self._force_wide else lane_type(diameter, int(hierarchy.radius.max()))
        cells = describe_cells(hierarchy, eccentricity, from_central, dtype)
        size = hierarchy.level_sizes[0]
        with control.phase("top_distances"):
            matrix = top_distances(
                graph, cells.centre[:size], from_central, diameter, dtype, control
            )
            top = index_top(matrix, size, control)
        widest = int(np.diff(cells.first_child).max(initial=size))
        workers = [new_worker(len(self._radii), widest) for _ in range(control.threads)]
        numbering = numbering_of(vertex_of, hierarchy.centre, hierarchy.first_child)
        if bounds.place is None:
            self._counts += np.outer([1, 0, 0], hierarchy.level_sizes)
        start = DominationPlace(numbering, np.empty(0, PAIR))
        place = bounds.resumed(DominationPlace, numbering) or start
        bounds.mark(place)
        passes = Passes(cells, top, workers, vertex_of, bounds, control, numbering)
        self._workers = workers
        try:
            self._search(graph, passes, widest, place)
        finally:
            self.restore(self.report())  # The workers' counts go into the totals.
            self._workers = []

    def report(self) -> dict[str, Any]:
        counts = np.zeros((3, len(self._radii)), np.int64) + self._counts
        in_first_pass = self._first_pass_considered
        for worker in self._workers:
            counts[1:] += [worker.considered, worker.explored]
            in_first_pass += int(worker.state["first_pass"][0])
        return {
            "parameters": {
                "dom_dist": self._radii[0] if self._radii else None,
                "ratio": None if self._explicit else self._ratio,
                "radii": list(self._radii),
            },
            "levels": [
                {"radius": radius, **dict(zip(_COUNTS, level, strict=True))}
                for radius, level in zip(self._radii, counts.T.tolist(), strict=True)
            ],
            "first_pass_considered": in_first_pass,
        }

    def restore(self, report: dict[str, Any]) -> None:
        self._radii = tuple(report["parameters"]["radii"])
        rows = [[level[key] for level in report["levels"]] for key in _COUNTS]
        self._counts = np.array(rows) if self._radii else 0
        self._first_pass_considered = report["first_pass_considered"]

    def _search(self, graph: Graph, passes: Passes, widest: int, resumed: DominationPlace) -> None:
        control, pairs = passes.control, resumed.pairs
        if resumed.stacks is None:
            with control.phase("first_pass"):
                pairs = passes.first_pass(resumed)
        if passes.bounds.closed:
            return
        with control.phase("hub_labels"):
            labels = build_labels(graph, passes.top.distance.dtype, control)
        with control.phase("second_pass"):
            all_blocks = 64 * graph.nodes**2
            table_bytes = graph.nodes * WIDTH * labels.distance.itemsize
            control.reserve(control.threads * table_bytes)
            share = (control.spare_bytes() / control.threads - table_bytes) / 2
            size = int(max(0, min(self._cache_bytes, all_blocks, share)))
            caches = [new_cache(labels, size, widest) for _ in passes.workers]
            passes.second_pass(pairs, resumed.stacks or [], caches)
