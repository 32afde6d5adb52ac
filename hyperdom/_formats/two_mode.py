"""Two-mode data, in which the two ends of an edge are numbered apart: user 7 is not item 7."""

import re
from collections.abc import Hashable, Sequence

import numpy as np

from hyperdom._errors import Fault, option
from hyperdom._formats.tables.names import Modes, modes_of
from hyperdom._graph.csr import Ends, LabelledGraph, as_labels, from_positions, occurring
from hyperdom._runtime.jit import Array

KONECT_TWO_MODE = re.compile(r"^%[ \t]*+bip\b", re.MULTILINE)

_LEAST_VERTICES_A_SIDE = 4


def graph_of_modes(
    ends: Ends, bipartite: bool | None, names: Sequence[str], fault: Fault
) -> LabelledGraph:
    """`names` are those of the two columns, if they have any."""
    if bipartite is False:
        return ends.graph()
    sides = [occurring(ends.pairs[:, side], len(ends.ids)) for side in (0, 1)]
    in_both = np.flatnonzero(sides[0] & sides[1])
    if not len(in_both):
        return ends.graph()
    left, right = (ends.ids[side] for side in sides)
    if bipartite:
        first, second = (np.cumsum(sides[side])[ends.pairs[:, side]] - 1 for side in (0, 1))
        return two_sided(left.tolist(), right.tolist(), first, second, ends.lengths)

    modes = modes_of(*names) if names else Modes.UNKNOWN
    # Sides that are numbered apart meet in loops, by chance.
    apart = ends.ids.dtype != object and bool((ends.pairs[:, 0] == ends.pairs[:, 1]).any())
    apart = apart and modes != Modes.ONE and _count_from_one(left, right)
    columns = " and ".join(repr(name[:40]) for name in names) or "the two columns"
    shared = repr(ends.ids[in_both[:1]].tolist()[0])[:40]
    if (modes == Modes.TWO and ends.ids.dtype != object) or (apart and names):
        raise fault(
            f"{columns} seem to number different things, yet both have the id {shared}; keep them "
            f"apart with {option('bipartite', True)}, or merge with {option('bipartite', False)}"
        )
    if modes == Modes.TWO or (modes == Modes.UNKNOWN and names) or apart:
        return ends.graph().noted(
            f"An id that {columns} share, such as {shared}, is one vertex. If they hold different "
            f"things, use {option('bipartite', True)}."
        )
    return ends.graph()


def two_sided(
    left: Sequence[Hashable],
    right: Sequence[Hashable],
    tails: Array,
    heads: Array,
    lengths: Array | None = None,
) -> LabelledGraph:
    """The graph whose edges join `left[tails[i]]` and `right[heads[i]]`."""
    pairs = np.column_stack([tails, heads.astype(np.int64) + len(left)])
    if set(left).isdisjoint(right):
        return from_positions([*left, *right], pairs, lengths)
    ids = as_labels([f"left:{label}" for label in left] + [f"right:{label}" for label in right])
    note = "The graph has two modes, whose ids are kept apart as left:ID and right:ID."
    return Ends(ids, pairs, lengths).graph().noted(note)


def _count_from_one(*sides: Array) -> bool:
    """Whether each side has most numbers from 0 or 1 up to its largest."""
    return all(
        len(side) >= _LEAST_VERTICES_A_SIDE and side[0] in (0, 1) and len(side) > 0.9 * side[-1]
        for side in sides
    )
