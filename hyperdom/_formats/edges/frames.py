"""A frame as a graph."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hyperdom._errors import Fault, InputError, option
from hyperdom._formats.edges.doubts import with_advice
from hyperdom._formats.edges.matrix import matrix_in_frame
from hyperdom._formats.edges.roles import EdgeRoles, find_roles
from hyperdom._formats.matrices import for_numbers
from hyperdom._formats.object_values import by_value, expect_values, is_missing
from hyperdom._formats.tables.columns import plain
from hyperdom._formats.tables.frames import Frame
from hyperdom._formats.tables.request import given_columns
from hyperdom._formats.two_mode import graph_of_modes
from hyperdom._formats.weights import as_lengths, in_edge, other_columns_note
from hyperdom._graph.csr import Ends, LabelledGraph, ends_of_integers, ends_of_labels
from hyperdom._options import ReadOptions
from hyperdom._runtime.jit import Array

_SAMPLE_ROWS = 10_000


def from_frame(frame: Frame, fault: Fault, options: ReadOptions) -> LabelledGraph:
    columns, names = frame.columns, frame.texts
    if len(columns) < 2:
        raise fault(f"a table of edges needs two columns, not {len(columns)}")
    if not options.columns and options.format != "edges":
        if labelled := matrix_in_frame(frame, fault, options):
            return labelled
        if len(columns[0]) == 2 < len(columns) and not names and options.weight is None:
            rows = [np.concatenate([column[at : at + 1] for column in columns]) for at in (0, 1)]
            return from_frame(Frame(rows), fault, options)
    roles = _roles(frame, fault, options)
    (tail, head), weights = roles.ends, roles.weights
    ends, merged = _ends(columns[tail], columns[head], fault, merge=not options.bipartite)
    if weights is not None:
        at_edge = in_edge(fault, ends.ids[ends.pairs])
        ends = ends._replace(lengths=as_lengths(columns[weights], at_edge))
    labelled = graph_of_modes(ends, options.bipartite, roles.names, fault)
    if merged:
        labelled = labelled.noted(
            "A number and its text, such as 7 and '7', are one vertex. If the columns hold "
            f"different things, use {option('bipartite', True)}."
        )
    if len(columns) == 2:
        return labelled
    notes = [other_columns_note(), *roles.notes] if weights is None else []
    return labelled.noted(*notes).read_as(f"edge list, {roles.described()}", ends)


def _roles(frame: Frame, fault: Fault, options: ReadOptions) -> EdgeRoles:
    count, rows, weight = len(frame.columns), len(frame.columns[0]), options.weight
    names = list(map(str, frame.names))
    given = given_columns(options.columns, names, fault) if options.columns else None
    if given and max(given) >= count:
        raise fault(f"{option('columns')} names column {max(given) + 1}, of only {count}")
    if not given and str(weight) in ("1", "2") and names[:3] == ["0", "1", "2"]:
        raise fault(
            f"{option('weight')} counts columns from 1, so the one called {weight} is "
            f"{int(str(weight)) + 1}; if number {weight} is meant, give {option('columns')} too"
        )
    if not given and (not rows or (count == 2 and weight is None)):
        given = 0, 1
    sample = frame.sample(1 if given else _SAMPLE_ROWS)
    try:
        return find_roles(sample, given, options, fault)
    except InputError as refusal:
        raise with_advice(refusal, sample.rows, options) from None


def _ends(tails: Array, heads: Array, fault: Fault, merge: bool) -> tuple[Ends, bool]:
    """And whether any text was merged with a number."""
    numeric = all(side.dtype.kind in "iuf" for side in (tails, heads))
    for side in (tails, heads) if numeric else ():
        if side.dtype.kind == "f":
            # Beyond this, floats cannot tell neighbouring integers apart.
            largest = 2.0 ** (np.finfo(side.dtype).nmant + 1)
            exact = (side == np.floor(side)) & (np.abs(side) <= largest)
            if not exact.all():
                cause = f"the id {side[~exact][0]} in the edge array is not an exact integer"
                raise fault(f"{cause}; {for_numbers()}")
    if numeric and len(tails) and max(int(tails.max()), int(heads.max())) < 2**63:
        pairs = np.column_stack([tails.astype(np.int64), heads.astype(np.int64)])
        return ends_of_integers(pairs), False
    sides = [list(map(by_value, side.tolist())) for side in (tails, heads)]
    ids = _with_numbers_for_their_texts(sides) if merge else sides
    return ends_of_pairs(list(zip(*ids, strict=True)), fault), ids != sides


def ends_of_pairs(pairs: Sequence[tuple[Any, ...]], fault: Fault) -> Ends:
    """The ids must have passed `by_value`."""
    for number, pair in enumerate(pairs):
        if len(pair) != 2 or any(map(is_missing, pair)):
            raise fault(f"edge {number}, {pair!r:.80}, is not a pair of ids")
    try:
        ids = list(dict.fromkeys(end for pair in pairs for end in pair))
    except TypeError as error:
        raise fault(f"ids must be hashable ({error}); pass the edges of one graph") from None
    expect_values(ids, 2 * len(pairs), fault)
    return ends_of_labels(ids, pairs)


def _with_numbers_for_their_texts(sides: list[list[Any]]) -> list[list[Any]]:
    """One word in a column makes pandas read all of it as text, so "7" there is 7 in the other."""
    kinds = {type(value) for side in sides for value in side}
    if str not in kinds or not kinds & {int, float}:
        return sides
    numbers = {
        plain(str(value)): int(value)
        for side in sides
        for value in side
        if type(value) is int or (type(value) is float and value.is_integer())
    }
    texts = {value for side in sides for value in side if type(value) is str}
    same: dict[Any, Any] = {text: numbers.get(plain(text.strip()), text) for text in texts}
    if any(type(label) is int for label in same.values()):
        same |= {text: int(text) for text in texts if text.isdecimal() and len(text) < 19}
    same |= {number: number for number in numbers.values()}
    return [[same.get(v, v) if type(v) in (str, float) else v for v in side] for side in sides]
