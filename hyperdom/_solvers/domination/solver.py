"""The phases of the algorithm, in order."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._control import Control
from hyperdom._distances.bfs import distances_from
from hyperdom._distances.eccentricities import eccentricities
from hyperdom._distances.labelling import build_labels
from hyperdom._distances.matrix import distance_matrix
from hyperdom._graph.csr import Graph, from_edges
from hyperdom._solvers.bounds import Bounds
from hyperdom._solvers.domination.block_cache import new_cache
from hyperdom._solvers.domination.hierarchy import Hierarchy, build_hierarchy, default_dom_dist
from hyperdom._solvers.domination.passes import Search
from hyperdom._solvers.domination.pruning import describe_cells, lane_type
from hyperdom._solvers.domination.radii import (
    DEFAULT_RATIO,
    checked_radii,
    checked_ratio,
    radius_sequence,
)
from hyperdom._solvers.domination.top_scan import index_top
from hyperdom._solvers.domination.worker import new_worker

_CACHE_BYTES = 320 * 2**20  # for each thread


class Domination:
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
        self._counts: Any = 0  # rows of cells, considered and explored; a column for each level
        self._first_pass_considered = 0

    def compile(self) -> None:
        # On this cycle 2δ is below the diameter, so no phase is skipped.
        cycle = from_edges(13, np.array([(v, (v + 1) % 13) for v in range(13)]))
        rehearsal = Domination((2, 1, 0), force_wide=self._force_wide)
        rehearsal.solve_block(cycle, Bounds(0, 6), Control())

    def solve_block(self, graph: Graph, bounds: Bounds, control: Control) -> None:
        with control.phase("eccentricities"):
            # 2δ ≤ diameter (Lemma 2), and the diameter is at most twice any eccentricity.
            bounds.cap(2 * distances_from(graph, 0).max())
            eccentricity = eccentricities(graph, control)
            bounds.cap(eccentricity.max())
        if bounds.closed:
            return
        with control.phase("hierarchy"):
            if not self._radii:
                self._radii = radius_sequence(default_dom_dist(graph, control), self._ratio)
            hierarchy = build_hierarchy(graph, self._radii, control)
            # Numbering the vertices cell by cell keeps searches and labels in the CPU's cache.
            vertex_of = hierarchy.centre[-graph.nodes :]
            from_central = distances_from(graph, int(eccentricity.argmin()))[vertex_of]
            graph, eccentricity = graph.renumbered(vertex_of), eccentricity[vertex_of]
            hierarchy = hierarchy._replace(centre=np.argsort(vertex_of)[hierarchy.centre])

        dtype = self._lane_type(int(eccentricity.max()), hierarchy, control)
        cells = describe_cells(hierarchy, eccentricity, from_central, dtype)
        size = hierarchy.level_sizes[0]
        with control.phase("top_distances"):
            matrix = distance_matrix(graph, cells.centre[:size], dtype, control)
            top = index_top(matrix, size, control)
        widest = int(np.diff(cells.first_child).max(initial=size))
        workers = [new_worker(len(self._radii), widest) for _ in range(control.threads)]
        try:
            self._search(graph, Search(cells, top, workers, vertex_of, bounds, control), widest)
        finally:
            considered = sum(worker.considered for worker in workers)
            explored = sum(worker.explored for worker in workers)
            self._counts += np.array([hierarchy.level_sizes, considered, explored])

    def report(self) -> dict[str, Any]:
        counts = np.broadcast_to(self._counts, (3, len(self._radii))).T.tolist()
        return {
            "parameters": {
                "dom_dist": self._radii[0] if self._radii else None,
                "ratio": None if self._explicit else self._ratio,
                "radii": list(self._radii),
            },
            "levels": [
                {"radius": radius, "cells": cells, "considered": considered, "explored": explored}
                for radius, (cells, considered, explored) in zip(self._radii, counts, strict=True)
            ],
            "first_pass_considered": self._first_pass_considered,
        }

    def _lane_type(self, diameter: int, hierarchy: Hierarchy, control: Control) -> DTypeLike:
        if self._force_wide:
            return np.int32
        dtype = lane_type(diameter, int(hierarchy.radius.max()))
        if dtype == np.int32:
            with control.compiling():
                Domination(force_wide=True).compile()
        return dtype

    def _search(self, graph: Graph, search: Search, widest: int) -> None:
        control = search.control
        try:
            with control.phase("first_pass"):
                pairs = search.first_pass()
        finally:
            self._first_pass_considered += sum(int(w.considered[0]) for w in search.workers)
        if search.bounds.closed:
            return
        with control.phase("hub_labels"):
            labels = build_labels(graph, search.top.distance.dtype, control)
        with control.phase("second_pass"):
            all_blocks = 64 * graph.nodes**2
            share = control.spare_bytes() / 2 / control.threads
            size = int(max(0, min(self._cache_bytes, all_blocks, share)))
            search.second_pass(pairs, [new_cache(labels, size, widest) for _ in search.workers])
