"""The vertices that may end a long pair, by searches from a dominating set (lemma T15)."""

import numpy as np

from hyperdom import _costs as costs
from hyperdom._costs import Work
from hyperdom._distances.columns import Columns
from hyperdom._distances.multi_source_bfs import SOURCES, source_groups
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array, kernel
from hyperdom._runtime.lanes import TILE, first_of_tile, load_tile

_LEAST_GAINS = (256, 64, 24, 16, 12, 9, 7, 5, 4, 3, 2, 1)


def remote_vertices(
    graph: Graph, columns: Columns, is_head: Array, least: int, control: Control
) -> Array | None:
    """A mask like `is_head`, with every vertex that is at least `least` from a head.

    None if searching from the heads themselves looks quicker.
    """
    is_open, is_chosen = np.zeros((2, graph.nodes), bool)
    is_open[: len(is_head)], heads = is_head, int(np.count_nonzero(is_head))
    for gain in _LEAST_GAINS:
        control.check()
        _choose(graph, gain, is_open, is_chosen)
    control.count(Work.ARC, len(_LEAST_GAINS) * graph.search_size / 2)
    chosen, is_remote, done = np.flatnonzero(is_chosen), np.zeros_like(is_head), 0

    def search(sources: Array) -> None:
        _mark_remote(columns.of(sources), len(sources), least - 1, is_remote)

    while done < len(chosen):
        if not costs.pays_to_dominate(heads, len(chosen), done, int(is_remote.sum())):
            return None
        if done:  # The plan has counted on a search from each head.
            control.outlook.drop_plan()
        control.note_step("dominating set", done / len(chosen))
        some = chosen[done : done + SOURCES * control.threads * min(8, 1 + done // 256)]
        control.map(search, source_groups(some))
        done += len(some)
    return is_remote


@kernel
def _choose(graph: Graph, least_gain: int, is_open: Array, is_chosen: Array) -> None:
    """Take each vertex that dominates so many vertices which are still open."""
    for v in range(len(is_open)):
        neighbours = graph.neighbours[graph.offsets[v] : graph.offsets[v + 1]]
        if len(neighbours) + 1 >= least_gain:
            gain = int(is_open[v])
            for w in neighbours:
                gain += is_open[w]
            if gain >= least_gain:
                is_chosen[v], is_open[v] = True, False
                for w in neighbours:
                    is_open[w] = False


@kernel
def _mark_remote(columns: Array, sources: int, least: int, is_remote: Array) -> None:
    for v in range(len(is_remote)):
        if (load_tile(columns, v * TILE) >= least) & first_of_tile(sources):
            is_remote[v] = True
