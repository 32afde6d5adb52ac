"""Building hub labels by pruned landmark labelling."""

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import SLICE_WORK, Array, kernel
from hyperdom._solvers.domination.hub_labels.labels import (
    Labels,
    append,
    empty_labels,
    make_room,
    repacked,
)
from hyperdom._solvers.domination.hub_labels.order import next_hubs
from hyperdom._solvers.domination.hub_labels.pruned_search import (
    PrunedTree,
    empty_tree,
    search_uncovered,
)

_SCRATCH_BYTES_PER_VERTEX = 100


def build_labels(graph: Graph, dtype: DTypeLike, control: Control) -> Labels:
    """Each vertex in turn becomes a hub of the vertices whose distance to it is not yet covered."""
    control.reserve(_SCRATCH_BYTES_PER_VERTEX * graph.nodes)
    labels = repacked(empty_labels(graph.nodes, dtype), True, control)
    tree = empty_tree(graph.nodes)
    random = np.random.default_rng(0)
    is_hub = np.zeros(graph.nodes, bool)
    while (rank := int(is_hub.sum())) < graph.nodes:
        roots = random.permutation(np.flatnonzero(~is_hub))
        hubs = next_hubs(graph, labels, roots, tree, control)
        done = 0
        while done < len(hubs):
            control.check()
            done, out_of_space = _add_hubs(graph, labels, hubs, done, rank, tree)
            if out_of_space:
                labels = repacked(labels, True, control)
        is_hub[hubs] = True
    return repacked(labels, False, control)


@kernel
def _add_hubs(
    graph: Graph, labels: Labels, hubs: Array, done: int, first_rank: int, tree: PrunedTree
) -> tuple[int, bool]:
    """Labels name a hub by its rank, which keeps the most used part of a hub table in the cache."""
    work = 0
    while done < len(hubs) and work < SLICE_WORK:
        size, search_work = search_uncovered(graph, labels, hubs[done], tree)
        for i in range(size):
            if not make_room(labels, tree.vertex[i]):
                return done, True
        for i in range(size):
            append(labels, tree.vertex[i], first_rank + done, tree.depth[i])
        done += 1
        work += search_work
    return done, False
