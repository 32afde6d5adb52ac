"""Measuring a checkpoint's witness before the run builds on it."""

from contextlib import suppress

import numpy as np

from hyperdom._graph.blocks import Blocks
from hyperdom._graph.csr import Graph
from hyperdom._solvers.bounds import Bounds
from hyperdom._solvers.witness import twice_delta


def mend_saved_witness(graph: Graph, bounds: Bounds) -> None:
    """If it does not have the saved value, find the one that was meant, or else search again."""
    if not bounds.witness or (value := twice_delta(graph, bounds.witness)) == bounds.lower:
        return
    meant = _with_twins(graph, bounds)
    if meant and twice_delta(graph, meant) == bounds.lower:
        bounds.witness = meant
        return
    bounds.lower, bounds.upper, bounds.place = value, max(value, bounds.upper), None
    bounds.notes.append(
        "The checkpoint's witness did not have the saved lower bound. The search was repeated."
    )


def _with_twins(graph: Graph, bounds: Bounds) -> tuple[int, ...] | None:
    """A shard of release 0.3.0 could save its witness as if the block had lost no twins."""
    # The place may be that of another solver or another block, and then says nothing.
    with suppress(AttributeError, KeyError, IndexError):
        place = bounds.place.stored().values  # type: ignore[union-attr]
        kept, block = place["within"].stored().values["kept"], Blocks(graph).extract(place["block"])
        return tuple(block.ids[kept[block.ids.searchsorted(np.array(bounds.witness))]].tolist())
    return None
