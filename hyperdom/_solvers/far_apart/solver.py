"""The far-apart solver's phases, and its scan of the pairs by falling distance."""

import math
from dataclasses import dataclass

import numpy as np

from hyperdom._distances.bfs import distances_from
from hyperdom._distances.eccentricities import eccentricities
from hyperdom._distances.far_pairs import Band
from hyperdom._distances.mates import index_mates
from hyperdom._distances.multi_source_bfs import SOURCES
from hyperdom._distances.nearby_order import nearby_order
from hyperdom._distances.rows import RowCache, row_type
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array
from hyperdom._runtime.lanes import tiled
from hyperdom._solvers.bounds import Bounds
from hyperdom._solvers.far_apart.pairs import far_apart_bands
from hyperdom._solvers.far_apart.scan import Known, known_from, new_scratch, scan_pairs
from hyperdom._solvers.incumbent import report_incumbent
from hyperdom._solvers.local_search import central_vertex, search_from_periphery
from hyperdom._solvers.place import Place
from hyperdom._solvers.solver import Solver

# Between two rounds the threads pool their bounds, and the place is marked.
ROUND_PAIRS = 16_384


@dataclass(frozen=True)
class FarApartPlace(Place):
    search, revision = "far-apart", 1

    vertex_of: Array  # int64 (n,): the block's own number for each vertex
    pairs_done: int


@dataclass
class FarApart(Solver):
    name = "far-apart"
    local_searches: int = 8
    cache_bytes: float = math.inf

    def solve_block(self, graph: Graph, bounds: Bounds, control: Control) -> None:
        resumed = bounds.resumed(FarApartPlace)
        with control.phase("climb"):
            central = central_vertex(graph, control)
            from_central = distances_from(graph, central)
            bounds.cap(2 * from_central.max())  # 2δ is at most the diameter (lemma G1).
            search_from_periphery(graph, central, self.local_searches, bounds, control)
        if bounds.closed:
            return
        with control.phase("renumber"):
            vertex_of = (
                resumed.vertex_of
                if resumed
                else nearby_order(graph, np.arange(graph.nodes), SOURCES, control)
            )
            graph = graph.induced(vertex_of)
        with control.phase("eccentricities"):
            eccentricity = eccentricities(graph, control)
            bounds.cap(eccentricity.max())

        dtype = row_type(int(eccentricity.max()))
        cache = RowCache(graph, dtype, self.cache_bytes, control)
        from_central = tiled(from_central[vertex_of], dtype)
        scan = _BandScan(cache, vertex_of, bounds, control)
        bands: list[Band] = []
        done = resumed.pairs_done if resumed else 0
        for band in far_apart_bands(graph, eccentricity, bounds, control):
            first_rank = sum(len(earlier.ends) for earlier in bands)
            bands.append(band)
            if done < first_rank + len(band.ends):
                with control.phase("mates"):
                    known = known_from(index_mates(graph.nodes, bands, control), from_central)
                scan.band(band, known, first_rank, max(0, done - first_rank))
                del known
            bounds.cap(band.shortest - 1)


@dataclass
class _BandScan:
    cache: RowCache
    vertex_of: Array  # int64 (n,): the block's own number for each vertex
    bounds: Bounds
    control: Control

    def band(self, band: Band, known: Known, first_rank: int, at: int) -> None:
        while at < len(band.ends):
            # A quadruple is tried at its later diagonal, and its 2τ is at most that distance.
            self.bounds.cap(band.distance[at])
            if self.bounds.closed:
                return
            ends = next(self.cache.in_parts(band.ends[at : at + ROUND_PAIRS]))
            with self.control.phase("scan"):
                self._round(ends, known, first_rank + at)
            at += len(ends)

    def _round(self, ends: Array, known: Known, rank: int) -> None:
        shared = (self.cache.rows, known, ends)
        nodes, lower = len(self.vertex_of), self.bounds.lower
        for scratch, *_ in self.control.in_slices(
            scan_pairs, len(ends), lambda: (new_scratch(nodes, lower), *shared)
        ):
            report_incumbent(scratch.incumbent, self.vertex_of, self.bounds)
        self.bounds.mark(FarApartPlace(None, self.vertex_of, rank + len(ends)))
