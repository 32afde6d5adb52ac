"""Ruling out long pairs without a search, by d(a, b) ≤ d(a, h) + d(h, b) (lemma T14)."""

import numpy as np

from hyperdom import _costs as costs
from hyperdom._costs import Work
from hyperdom._distances.columns import Columns
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, inlined, kernel, thread_zeros
from hyperdom._runtime.lanes import TILE, load_tile, tile_zeros, tiled_size

HUBS = 4 * TILE  # so many vertices of the highest degrees


def has_hubs(graph: Graph) -> bool:
    degree = graph.degrees()
    return graph.nodes >= HUBS and degree.max() >= costs.HUB_SKEW * degree.mean()


def rows_of_hubs(graph: Graph, columns: Columns, control: Control) -> Array | None:
    """By falling degree. None if no degree stands out, or if they would take much of the memory."""
    width = tiled_size(graph.nodes)
    if not has_hubs(graph) or 4 * HUBS * width * columns.dtype.itemsize > control.spare_bytes():
        return None
    hubs = np.argsort(-graph.degrees(), kind="stable")[:HUBS]
    rows = tile_zeros(HUBS * width, columns.dtype)
    groups = np.arange(HUBS).reshape(-1, TILE)
    control.map(lambda own: columns.fill_rows(hubs[own], width, rows, own * width), groups)
    return rows.reshape(HUBS, width)


def may_be_far(rows: Array, sources: Array, among: int, least: int, control: Control) -> Array:
    """Which sources may be at least `least` from one of the first `among` vertices."""
    # A source's partners are the vertices whose path to it through the first hub is long enough.
    depth = rows[0, :among].astype(np.int64)
    deepest = np.argsort(-depth, kind="stable")
    partners = np.searchsorted(-depth[deepest], depth[sources] - least, "right")
    columns = np.resize(deepest[: partners.max()], tiled_size(partners.max())).reshape(-1, TILE)
    control.reserve(columns.size * len(rows) * rows.itemsize)
    tiles, far = np.empty((len(columns), len(rows), TILE), rows.dtype), np.zeros(len(sources), bool)
    control.map(lambda hub: np.copyto(tiles[:, hub], rows[hub][columns]), range(len(rows)))

    def arguments() -> tuple[object, ...]:
        lists = thread_zeros(2 * len(rows), np.int64).reshape(2, -1)
        return rows, tiles.ravel(), sources, partners, least, lists, far

    control.in_slices(_mark_far, len(sources), arguments)
    control.count(Work.HUB_TILE, partners.sum() / TILE + len(sources) * least * len(rows))
    return far


@kernel
def _mark_far(
    rows: Array,
    tiles: Array,
    sources: Array,
    partners: Array,
    least: int,
    lists: Array,
    far: Array,
    at: int,
    end: int,
) -> int:
    work = 0
    while at < end and work < 4 * SLICE_WORK:
        count = _nearest_first(rows, sources[at], least, lists)
        for tile in range(-(-partners[at] // TILE)):
            left, i = -1, 0
            while left and i < count:
                hub = lists[1, i]
                left &= load_tile(tiles, (tile * len(rows) + hub) * TILE) >= least - lists[0, hub]
                i += 1
            work += i
            if left:
                far[at] = True
                break
        at, work = at + 1, work + least * len(rows)
    return at


@inlined
def _nearest_first(rows: Array, source: int, least: int, lists: Array) -> int:
    """`lists` gets each hub's distance, and then the hubs that are near enough to matter."""
    count = 0
    for hub in range(len(rows)):
        lists[0, hub] = rows[hub, source]
    for length in range(least):
        for hub in range(len(rows)):
            if lists[0, hub] == length:
                lists[1, count], count = hub, count + 1
    return count
