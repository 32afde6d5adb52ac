"""Building hub labels by pruned landmark labelling."""

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._control import Control
from hyperdom._distances.hub_order import next_hubs
from hyperdom._distances.labels import Labels, append, empty_labels, make_room, repacked
from hyperdom._distances.pruned_search import Forest, PrunedSearches
from hyperdom._graph.csr import Graph
from hyperdom._jit import kernel

# Hubs that are searched together do not prune each other, so they must be few beside the earlier.
_EARLIER_PER_BATCHED = 64


def build_labels(graph: Graph, dtype: DTypeLike, control: Control) -> Labels:
    """Make every vertex a hub in turn, of those vertices that earlier hubs leave uncovered."""
    labels = repacked(empty_labels(graph.nodes, dtype), True, control)
    searches = PrunedSearches(graph, control)
    random = np.random.default_rng(0)
    is_hub = np.zeros(graph.nodes, bool)
    rank = 0
    while rank < graph.nodes:
        roots = random.permutation(np.flatnonzero(~is_hub))
        hubs = next_hubs(searches.forests(labels, roots), roots, graph.nodes, control)
        is_hub[hubs] = True
        while len(hubs):
            batch, hubs = np.split(hubs, [1 + rank // _EARLIER_PER_BATCHED])
            # The labels may move, so they are only extended once the whole batch is searched.
            for forest in [
                Forest(*map(np.copy, forest))
                for forests in searches.forests(labels, batch)
                for forest in forests
            ]:
                control.check()
                done, rank = _add_hubs(labels, forest, 0, rank)
                while done < len(forest.vertex):
                    labels = repacked(labels, True, control)
                    done, rank = _add_hubs(labels, forest, done, rank)
    return repacked(labels, False, control)


@kernel
def _add_hubs(labels: Labels, forest: Forest, done: int, hubs: int) -> tuple[int, int]:
    """Enter each tree's root into its vertices' labels, until space runs out.

    Labels name a hub by its rank, which keeps the busy part of a hub table in the CPU's cache.
    """
    while done < len(forest.vertex) and make_room(labels, forest.vertex[done]):
        hubs += forest.parent[done] < 0
        append(labels, forest.vertex[done], hubs - 1, forest.depth[done])
        done += 1
    return done, hubs
